"""How far a run has come through its plan, by the readings' own clock.

A stage's time counts only between two readings that are both at its load, and a gap pauses it. A
polarization point, the exercise and the hot stage start again after too long a break
(`Stage.longest_break_s`). A skipped stage stays missing, and can be done at the end.
"""

import math
from collections import deque
from enum import Enum, StrEnum, auto
from statistics import median

import numpy as np

from engine.domain.module_codes import AT_WORK, ModuleState
from engine.guided.plans import Plan, Purpose, Stage, stage_at
from engine.live.history import Samples
from engine.records.running import LONGEST_STEP_S, SHORTEST_STOP_S

_GAP_S, _GAP_MESSAGES = 2.0, 4
_SMOOTHING_S = 1.0
_RUNNING_CELL_V = 0.3  # for a layout that has no state
_CHANNELS = ("current", "voltage", "state_code")


class Standing(StrEnum):
    """How the module's present state compares with what the stage asks for."""

    NO_READINGS = auto()
    NOT_STARTED = auto()
    STOPPED = auto()
    SHUTTING_DOWN = auto()
    TOO_LOW = auto()
    AT_LOAD = auto()
    TOO_HIGH = auto()


class Outcome(Enum):
    TO_DO = auto()
    HELD = auto()
    SKIPPED = auto()
    OUT_OF_REACH = auto()


class Progress:
    """A stage's time runs only between two readings that are both at its load."""

    def __init__(self, plan: Plan, period_s: float = 0.2) -> None:
        self.plan, self.stages = plan, list(plan.stages)
        self.outcomes = [Outcome.TO_DO] * len(self.stages)
        self.held_s = 0.0  # time counted towards the present stage
        self.restarted = False  # a break reset the stage's time
        self.current_a = self.voltage_v = math.nan
        self.top_a = plan.highest_a  # lower once the load has proved unable to reach it
        self._gap_s = max(_GAP_S, _GAP_MESSAGES * period_s)
        self._recent: deque[tuple[float, float, float]] = deque()
        self._state = math.nan
        self._seen_s = self._ran_s = self._read_s = -math.inf
        self._break_s = 0.0

    @property
    def index(self) -> int | None:
        """The present stage's index, or None when all are over."""
        return self.outcomes.index(Outcome.TO_DO) if Outcome.TO_DO in self.outcomes else None

    @property
    def stage(self) -> Stage | None:
        return next(iter(self.to_do), None)

    @property
    def to_do(self) -> list[Stage]:
        return self._with(Outcome.TO_DO)

    @property
    def skipped(self) -> list[Stage]:
        return self._with(Outcome.SKIPPED)

    @property
    def missing(self) -> tuple[Purpose, ...]:
        return tuple(dict.fromkeys(s.purpose for s in self._with(Outcome.TO_DO, Outcome.SKIPPED)))

    @property
    def stage_left_s(self) -> float:
        return stage.seconds - self.held_s if (stage := self.stage) else 0.0

    @property
    def left_s(self) -> float:
        return sum(stage.seconds for stage in self.to_do) - self.held_s

    @property
    def share_held(self) -> float:
        skipped_s = sum(stage.seconds for stage in self.skipped)
        return 1 - (self.left_s + skipped_s) / (60 * self.plan.minutes)

    @property
    def has_held_any(self) -> bool:
        return Outcome.HELD in self.outcomes or self.held_s > 0

    @property
    def standing(self) -> Standing:
        if not self._recent or self._seen_s - self._read_s > self._gap_s:
            return Standing.NO_READINGS
        if not self._is_running:
            if self._ran_s == -math.inf or self._state == ModuleState.STARTING:
                return Standing.NOT_STARTED
            is_normal = self._state == ModuleState.NORMAL_SHUTDOWN
            return Standing.SHUTTING_DOWN if is_normal else Standing.STOPPED
        stage = self.stage or self.stages[-1]
        if self.current_a > stage.highest_a:
            return Standing.TOO_HIGH
        if stage.least_w:
            is_low = self.current_a * self.voltage_v < stage.least_w
        else:
            is_low = self.current_a < stage.lowest_a
        return Standing.TOO_LOW if is_low else Standing.AT_LOAD

    @property
    def may_skip(self) -> bool:
        """Any stage may be skipped, except an exercise's load and shutdown."""
        stage = self.stage
        return stage is not None and stage.purpose not in (Purpose.HALF_POWER, Purpose.SHUTDOWN)

    @property
    def may_settle(self) -> bool:
        """Whether "Highest I can set" applies: the module is loaded, but below what is asked."""
        is_loaded = self.current_a > 2 * self.plan.stages[0].highest_a
        return self.may_skip and self.standing is Standing.TOO_LOW and is_loaded

    def update(self, samples: Samples) -> None:
        """Take whichever of these are new."""
        new = samples.between(math.nextafter(self._seen_s, math.inf))
        unread = np.full(new.time_s.size, np.nan)
        columns = (new.channels.get(name, unread).tolist() for name in _CHANNELS)
        for time_s, current_a, voltage_v, state in zip(new.time_s.tolist(), *columns, strict=True):
            if math.isfinite(current_a) and math.isfinite(voltage_v):
                self._take(time_s, current_a, voltage_v, state)
            self._seen_s = time_s

    def skip(self) -> None:
        if self.may_skip:
            self._end_stage(Outcome.SKIPPED)

    def repeat_skipped(self) -> None:
        self.outcomes = [Outcome.TO_DO if o is Outcome.SKIPPED else o for o in self.outcomes]
        self._begin_stage()

    def settle_for_present_load(self) -> None:
        """Make the present load the plan's highest: drop the climb above it, and scale the rest."""
        if not self.may_settle:
            return
        in_hand, top_a = self.index, self.current_a
        for index, stage in enumerate(self.stages):
            if self.outcomes[index] not in (Outcome.TO_DO, Outcome.SKIPPED):
                continue
            is_rung = stage.purpose in (Purpose.CLIMB, Purpose.POINT)
            if is_rung and index != in_hand:
                if stage.current_a >= top_a:
                    self.outcomes[index] = Outcome.OUT_OF_REACH
                continue
            current_a = top_a if index == in_hand else stage.current_a * top_a / self.top_a
            self.stages[index] = stage_at(
                stage.purpose, stage.minutes, current_a, top_a, self.plan.profile
            )
        self.top_a = top_a
        self._begin_stage()

    @property
    def _is_running(self) -> bool:
        if math.isfinite(self._state):
            return self._state in AT_WORK
        return self.voltage_v > _RUNNING_CELL_V * self.plan.profile.cells

    def _with(self, *outcomes: Outcome) -> list[Stage]:
        return [s for s, each in zip(self.stages, self.outcomes, strict=True) if each in outcomes]

    def _take(self, time_s: float, current_a: float, voltage_v: float, state: float) -> None:
        was_at_load, step_s = self.standing is Standing.AT_LOAD, time_s - self._read_s
        self._seen_s = self._read_s = time_s
        self._state = state
        self._recent.append((time_s, current_a, voltage_v))
        while self._recent[0][0] <= time_s - _SMOOTHING_S:
            self._recent.popleft()
        self.current_a = median(row[1] for row in self._recent)
        self.voltage_v = median(row[2] for row in self._recent)
        if self._is_running:
            self._ran_s = time_s
        if (stage := self.stage) is None:
            return
        standing = self.standing
        if stage.purpose is Purpose.SHUTDOWN:
            if standing is Standing.STOPPED and time_s - self._ran_s >= SHORTEST_STOP_S:
                self._end_stage(Outcome.HELD)
        elif not (was_at_load and standing is Standing.AT_LOAD):
            self._break_s += step_s
            self._restart_if(self._break_s >= stage.longest_break_s)
        elif step_s > self._gap_s:  # it was at the load on both sides, so it only pauses
            self._restart_if(step_s > max(LONGEST_STEP_S, stage.longest_break_s))
        else:
            self.held_s, self._break_s, self.restarted = self.held_s + step_s, 0.0, False
            if self.held_s >= stage.seconds:
                self._end_stage(Outcome.HELD)

    def _restart_if(self, is_broken: bool) -> None:
        if is_broken and self.held_s:
            self.held_s, self.restarted = 0.0, True

    def _end_stage(self, outcome: Outcome) -> None:
        self.outcomes[self.outcomes.index(Outcome.TO_DO)] = outcome
        self._begin_stage()

    def _begin_stage(self) -> None:
        self.held_s, self._break_s, self.restarted = 0.0, 0.0, False
