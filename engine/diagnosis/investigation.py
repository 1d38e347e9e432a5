"""All that the flowchart has gathered about one log, and the verdict that follows from it."""

from dataclasses import dataclass

from engine.core.notices import Notice
from engine.diagnosis.examination import Examination
from engine.diagnosis.result import Alarm, Finding, Verdict
from engine.diagnosis.stack_verdict import Judgement, StackVerdict
from engine.twin.sensors import FailedSensor

_IMPOSSIBLE_READING = 0.99  # the confidence of a rule that physics backs


@dataclass(frozen=True, eq=False)
class Investigation:
    obstacle: Notice | None  # why the twin could not be run at all
    sensors: tuple[FailedSensor, ...]
    alarms: tuple[Alarm, ...]
    exam: Examination | None = None
    stack: StackVerdict | None = None
    supply: tuple[Finding, ...] = ()  # a collapse of the air included
    died_under_load: bool = False
    recognised: Finding | None = None
    limits_judged: tuple[str, ...] | None = None  # by alarm id; None for all of them

    @property
    def judgement(self) -> Judgement | None:
        return self.stack.judgement if self.stack else None

    @property
    def certain(self) -> tuple[Finding, ...]:
        """The findings that have no rival."""
        sensors = (
            Finding(sensor.fault_id, None, sensor.onset_s, _IMPOSSIBLE_READING, sensor.channel)
            for sensor in self.sensors
            if sensor.fault_id is not None
        )
        return (*sensors, *self.supply, *filter(None, [self.recognised]))

    @property
    def candidates(self) -> tuple[Finding, ...]:
        return self.stack.findings if self.stack and self.judgement is Judgement.NAMED else ()

    @property
    def findings(self) -> tuple[Finding, ...]:
        if not self.certain:
            return self.candidates
        present = (*self.certain, *self.candidates[:1])
        return tuple(sorted(present, key=lambda finding: -finding.confidence))

    @property
    def verdict(self) -> Verdict:
        if self.certain or len(self.candidates) == 1:
            return Verdict.FAULT
        if self.candidates:
            return Verdict.AMBIGUOUS
        if self.judgement is Judgement.UNEXPLAINED:
            return Verdict.UNKNOWN
        if self.alarms:
            return Verdict.ALARM
        covered = self.exam and self.exam.data.enough and self.exam.data.has_temperature
        if covered and self.judgement is Judgement.SOUND and not self.died_under_load:
            return Verdict.HEALTHY
        return Verdict.INSUFFICIENT_DATA
