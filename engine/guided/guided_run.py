"""A plan followed on a live run, for as long as nothing says that the module must stop."""

import math

from engine.analysis.purges import purge_times_s
from engine.core.notices import Notice, notice
from engine.diagnosis.result import Verdict
from engine.domain import faults
from engine.domain.module_codes import TRIPPED
from engine.domain.session import Session
from engine.guided.plans import Kind, Plan, Purpose
from engine.guided.progress import Progress, Standing
from engine.live.connection import LinkState
from engine.live.history import Samples
from engine.live.present import is_beyond, present_alarms
from engine.live.run import Run
from engine.records.exercise import exercise_in

# With one of these, more load would be asked for on a wrong reading or without cooling.
_UNSAFE_TO_LOAD = tuple(
    fault.id
    for fault in (
        faults.CURRENT_READS_LOW,
        faults.TEMPERATURE_READS_LOW,
        faults.FAN_STOPPED,
        faults.COOLING_BLOCKED,
    )
)
_NEAR_WARNING = {"stack_hot": 0.97, "voltage_low": 1.04}  # of the level
_FEWEST_PURGES = 3


class GuidedRun:
    """Once halted, it cannot resume. Call `update` at any rate."""

    def __init__(self, plan: Plan, run: Run, period_s: float = 0.2) -> None:
        self.plan, self.run = plan, run
        self.progress = Progress(plan, period_s)
        self.halt: Notice | None = None  # why
        self._checked_s = 0.0
        self._lacks_when_done: tuple[Notice, ...] | None = None

    @property
    def is_done(self) -> bool:
        return self.halt is None and self.progress.stage is None

    @property
    def standing(self) -> Standing:
        link = self.run.connection
        if self.run.source.doubt or (link and link.state is not LinkState.CONNECTED):
            return Standing.NO_READINGS
        return self.progress.standing

    @property
    def near_limit(self) -> str | None:
        """The alarm that a little more load would raise."""
        latest = self.run.source.latest
        for limit in self.plan.profile.limits:
            level = limit.warning or limit.failure
            near = _NEAR_WARNING[limit.id] * level if level and limit.id in _NEAR_WARNING else None
            if is_beyond(latest.get(limit.channel, math.nan), limit, near):
                return limit.id
        return None

    def update(self) -> None:
        samples = self.run.source.history.samples()
        if self.halt is None and not self.run.source.doubt:
            self.halt = self._danger(samples.between(self._checked_s))
            self._checked_s = max(samples.end_s, 0.0)
            if self.halt is None:
                self.progress.update(samples)
        if not self.is_done:
            self._lacks_when_done = None

    def forbid(self, why: Notice | None) -> None:
        """Halt for a reason found in the records, unless the run has a more precise one."""
        self.update()
        self.halt = self.halt or why

    def lacks(self) -> tuple[Notice, ...]:
        """What the recording would be missing if it ended now."""
        if not self.is_done:
            return self._lacks()
        if self._lacks_when_done is None:  # it reads the whole run
            self._lacks_when_done = self._lacks()
        return self._lacks_when_done

    def _lacks(self) -> tuple[Notice, ...]:
        progress, lacks = self.progress, []
        if self.plan.kind is Kind.EXERCISE:
            return tuple(filter(None, [exercise_in(self._so_far()).lacks]))
        if progress.missing:
            lacks.append(notice("guided.lacks.stages", parts=purpose_names(progress.missing)))
        if progress.top_a < self.plan.highest_a:
            lacks.append(notice("guided.lacks.load", top=progress.top_a, aim=self.plan.highest_a))
        if self.plan.kind is Kind.BASELINE and self.is_done and not lacks:
            purges_s = purge_times_s(self._so_far())
            if purges_s is not None and purges_s.size < _FEWEST_PURGES:
                lacks.append(notice("guided.lacks.purges"))
        return tuple(lacks)

    def _so_far(self) -> Session:
        return self.run.source.history.samples().as_session()

    def _danger(self, new: Samples) -> Notice | None:
        found = sorted(self.run.forbidding_findings)
        stage, standing = self.progress.stage, self.progress.standing
        is_over = stage is None or stage.purpose is Purpose.SHUTDOWN
        # Closing the hydrogen after a finished run raises a warning, and spoils nothing.
        if not (is_over and standing in (Standing.STOPPED, Standing.SHUTTING_DOWN)):
            found += self._alarms(new) + self._findings()
        if found:
            names = tuple(map(_name, dict.fromkeys(found)))
            return notice("guided.halt.found", names=names)
        is_tripped = self.run.source.latest.get("state_code") in TRIPPED
        return notice("guided.halt.tripped") if is_tripped else None

    def _alarms(self, new: Samples) -> list[str]:
        """The active alarms, and any that came and went in `new`."""
        alarms = list(self.run.present_alarms)
        for name in ("warning_code", "failure_code"):
            codes = new.channels.get(name)
            for code in sorted(set(codes[codes > 0].tolist())) if codes is not None else ():
                alarms += present_alarms({name: code}, self.plan.profile)
        return alarms

    def _findings(self) -> list[str]:
        if (latched := self.run.latched) is None:
            return []
        diagnosis = latched.diagnosis
        is_named = diagnosis.verdict is Verdict.FAULT
        unsafe = [
            fault.id
            for fault in diagnosis.faults
            if fault.sensor or (is_named and fault.id in _UNSAFE_TO_LOAD)
        ]
        return [*(alarm.id for alarm in diagnosis.alarms), *unsafe]


def purpose_names(purposes: tuple[Purpose, ...]) -> tuple[Notice, ...]:
    return tuple(notice(f"guided.part.{purpose}") for purpose in purposes)


def _name(finding_id: str) -> Notice:
    table = "fault" if finding_id in faults.CATALOGUE else "alarm"
    return notice(f"diagnosis.{table}.{finding_id}")
