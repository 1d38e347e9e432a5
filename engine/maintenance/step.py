"""One step of a checklist, and its role in the rules of `route.py`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Annotated, Any

from engine.core.entries import Before, Check, one_of
from engine.core.notices import notice
from engine.domain.channels import CHANNELS
from engine.domain.stack_kinds import Part
from engine.records.work import Result


def _by_language(value: Any) -> Any:
    """A lone text counts as English, and a blank one as absent."""
    texts = {"en": value} if isinstance(value, str) else value
    if not isinstance(texts, Mapping):
        return texts
    return {code: text for code, text in texts.items() if str(text).strip()}


Wording = Annotated[Mapping[str, str], Before(_by_language)]
RequiredWording = Annotated[Wording, Check(bool, notice("common.entry.text"))]


class Subsystem(StrEnum):
    HYDROGEN = "hydrogen"
    AIR = "air"
    COOLING = "cooling"
    STACK = "stack"
    ELECTRICAL = "electrical"
    CONTROL = "control"
    ROOM = "room"


class Source(StrEnum):
    TABLE_19 = "table-19"
    TABLE_8 = "table-8"
    SPECIFICATION = "specification"
    PRACTICE = "practice"
    LAB = "lab"


class Role(StrEnum):
    TASK = "task"
    CHECK = "check"  # an inspection: "done" means that nothing is wrong
    NOTE = "note"  # only informs, so a problem here needs no remedy
    REMEDY = "remedy"  # puts right what the steps in `if_problem` found
    LEAK_TEST = "leak_test"
    READY = "ready"  # opens the hydrogen for a run
    RUN = "run"
    REFERRAL = "referral"


@dataclass(frozen=True)
class ChecklistStep:
    id: str
    do: RequiredWording
    look: Wording = field(default_factory=dict)  # what to look for
    reading: Wording = field(default_factory=dict)  # what to measure, with its unit
    source: Source = Source.LAB
    subsystem: Subsystem | None = None
    part: Part | None = None  # left out for a stack that lacks it
    role: Role = Role.TASK
    safety: bool = False  # it cannot be skipped, and a problem here halts the work
    opens_hydrogen: bool = False  # for a test with the module off
    recalibrate: bool = False  # doing it changes what "healthy" looks like
    if_problem: tuple[str, ...] = ()  # only when one of these steps found a problem
    unless_problem: tuple[str, ...] = ()  # only when none of these did
    # Only when the fault is in one of these channels.
    sensors: tuple[Annotated[str, one_of(CHANNELS)], ...] = ()

    @property
    def may_skip(self) -> bool:
        return not self.safety and self.role is not Role.LEAK_TEST

    @property
    def choices(self) -> tuple[Result, ...]:
        """The answers to offer. A referral is made, or left for later."""
        if self.role is Role.REFERRAL:
            return (Result.DONE,)
        return tuple(Result) if self.may_skip else (Result.DONE, Result.PROBLEM)

    @property
    def is_for_a_run(self) -> bool:
        return self.role in (Role.READY, Role.RUN)

    @property
    def uses_hydrogen(self) -> bool:
        return self.opens_hydrogen or self.is_for_a_run or self.role is Role.LEAK_TEST

    @property
    def is_last_resort(self) -> bool:
        """Whether it refers the module because nothing was found.

        Only version 1 lists have such a step, and the verification run replaces it.
        """
        found_nothing = bool(self.unless_problem) and not self.if_problem
        return self.role is Role.REFERRAL and found_nothing and not self.safety

    def applies(self, sensor: str | None, problems: set[str]) -> bool:
        if sensor and self.sensors and sensor not in self.sensors:
            return False
        if self.if_problem and problems.isdisjoint(self.if_problem):
            return False
        return problems.isdisjoint(self.unless_problem)
