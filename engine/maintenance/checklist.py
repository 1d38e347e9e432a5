"""A checklist, and the path through it that the results so far select."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from engine.records.work import Result

Wording = Mapping[str, str]  # by language code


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


@dataclass(frozen=True)
class ChecklistStep:
    id: str
    do: Wording
    look: Wording  # what to look for; may be empty
    reading: Wording  # what to measure, with its unit; may be empty
    source: Source
    subsystem: Subsystem | None
    safety: bool  # a problem here halts the work
    recalibrate: bool  # doing it changes what "healthy" looks like
    if_problem: tuple[str, ...]  # only when one of these steps found a problem
    unless_problem: tuple[str, ...]  # only when none of these did
    sensors: tuple[str, ...]  # only when the fault is in one of these channels

    def applies(self, sensor: str | None, problems: set[str]) -> bool:
        if sensor and self.sensors and sensor not in self.sensors:
            return False
        if self.if_problem and problems.isdisjoint(self.if_problem):
            return False
        return problems.isdisjoint(self.unless_problem)


@dataclass(frozen=True)
class Route:
    steps: tuple[ChecklistStep, ...]
    results: Mapping[str, Result]  # of these steps only
    halted: bool  # a safety step found a problem, and nothing after it may be done

    @property
    def next_step(self) -> ChecklistStep | None:
        return next((step for step in self.steps if step.id not in self.results), None)

    @property
    def complete(self) -> bool:
        return self.next_step is None and not self.halted

    @property
    def calls_for_recalibration(self) -> bool:
        return any(s.recalibrate and self.results.get(s.id) is Result.DONE for s in self.steps)


@dataclass(frozen=True)
class Checklist:
    id: str
    revision: int
    title: Wording
    subsystem: Subsystem | None
    steps: tuple[ChecklistStep, ...]

    def possible_steps(self, sensor: str | None) -> tuple[ChecklistStep, ...]:
        """Every step that some answers would lead to: what a printed list must hold."""
        steps: dict[str, ChecklistStep] = {}
        for step in self.steps:
            if step.applies(sensor, steps.keys() - step.unless_problem):
                steps[step.id] = step
        return tuple(steps.values())

    def route(self, results: Mapping[str, Result], sensor: str | None = None) -> Route:
        """The steps that apply now. A result left on an abandoned branch counts for nothing."""
        steps: list[ChecklistStep] = []
        problems: set[str] = set()
        halted = False
        for step in self.steps:
            if not halted and step.applies(sensor, problems):
                steps.append(step)
                if results.get(step.id) is Result.PROBLEM:
                    problems.add(step.id)
                    halted = step.safety
        return Route(tuple(steps), {s.id: results[s.id] for s in steps if s.id in results}, halted)
