"""Whether a run is an exercise: half power for 10 minutes on end, then a normal shutdown.

The Nexa's specification asks for both, since the module rejuvenates its cells as it shuts down.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.core.notices import Notice, notice
from engine.domain.module_codes import TRIPPED, ModuleState
from engine.domain.profile import nexa_profile
from engine.domain.session import Session
from engine.records.running import SHORTEST_STOP_S, filled, power_w, running_rows, steps_s

EXERCISE_S = 600.0
HALF_POWER = 0.45  # of the rating, with room for a load set by hand
LONGEST_DIP_S = 10.0  # a purge or a change of load; the dip's own time does not count
_UNLOADED = 0.1  # of the rating
_LAST_MOMENTS_S = 3.0


class Ending(IntEnum):
    """How a run ended, from worst to best."""

    TRIP = 0
    UNSURE = 1  # it stopped under load or in a gap, and the log does not say why
    RUNNING = 2  # at the log's last row
    NORMAL = 3


@dataclass(frozen=True)
class Exercise:
    needed_w: float
    held_s: float  # the longest unbroken spell at that power or above
    holding_s: float  # the spell under way at the log's last row, or 0
    ending: Ending  # of the run that has the longest spell

    @property
    def counts(self) -> bool:
        return self.held_s >= EXERCISE_S and self.ending is Ending.NORMAL

    @property
    def left_s(self) -> float:
        """How much longer the load must be held. A break starts the count again."""
        is_held = self.held_s >= EXERCISE_S and self.ending >= Ending.RUNNING
        return 0.0 if is_held else EXERCISE_S - self.holding_s

    @property
    def lacks(self) -> Notice | None:
        if self.held_s < EXERCISE_S:
            return notice("glance.exercise.short", power=self.needed_w, minutes=self.held_s // 60)
        return None if self.counts else notice(f"glance.exercise.{self.ending.name.lower()}")


def exercise_in(session: Session) -> Exercise:
    """The log's best attempt at an exercise. It also works on a live run's history."""
    rated_w = nexa_profile().rated_power_w
    needed_w, time_s = HALF_POWER * rated_w, session.time_s
    running, step_s, output_w = running_rows(session), steps_s(session), power_w(session)
    runs, found = _spells(running, time_s, step_s, SHORTEST_STOP_S), []
    for number, run in enumerate(runs, 1):
        stop = slice(run.stop, runs[number].start if number < len(runs) else time_s.size)
        loaded = running[run] & (output_w[run] >= needed_w)
        spells = _spells(loaded, time_s[run], step_s[run], LONGEST_DIP_S)
        held_s = [float(step_s[run][spell][loaded[spell]].sum()) for spell in spells]
        if stop.start == time_s.size:
            ending = Ending.RUNNING
        elif stop.start == stop.stop:
            ending = Ending.UNSURE
        else:
            last = time_s[run] >= time_s[run][-1] - _LAST_MOMENTS_S
            ending = _ending(session, stop, output_w[run][last].max() < _UNLOADED * rated_w)
        is_holding = (
            ending is Ending.RUNNING
            and spells
            and time_s[-1] - time_s[run][spells[-1]][-1] <= LONGEST_DIP_S
        )
        holding_s = held_s[-1] if is_holding else 0.0
        found.append(Exercise(needed_w, max(held_s, default=0.0), holding_s, ending))
    nothing = Exercise(needed_w, 0.0, 0.0, Ending.UNSURE)
    return max(found, key=_merit, default=nothing)


def _merit(run: Exercise) -> tuple[bool, bool, float]:
    return run.counts, run.ending is Ending.RUNNING, run.held_s


def _spells(rows: BoolArray, time_s: FloatArray, step_s: FloatArray, pause_s: float) -> list[slice]:
    """From the first to the last of these rows, between pauses and gaps of `pause_s` or more."""
    chosen = np.flatnonzero(rows)
    paused_s = np.diff(time_s[chosen]) - step_s[chosen[:-1]]
    parts = np.split(chosen, np.flatnonzero(paused_s >= pause_s) + 1)
    return [slice(int(part[0]), int(part[-1]) + 1) for part in parts if part.size]


def _ending(session: Session, stop: slice, was_unloaded: bool) -> Ending:
    if session.has("failure_code") and filled(session.channels["failure_code"])[stop].any():
        return Ending.TRIP
    if not session.has("state_code"):  # a trip cuts a load that an operator takes off first
        return Ending.NORMAL if was_unloaded else Ending.UNSURE
    states = filled(session.channels["state_code"])[stop]
    if np.isin(states, TRIPPED).any():
        return Ending.TRIP
    is_normal = was_unloaded or ModuleState.NORMAL_SHUTDOWN in states
    return Ending.NORMAL if is_normal else Ending.UNSURE
