"""A checklist: its steps in order, of which the answers select a route."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.core.notices import InputError
from engine.maintenance.route import Route, select_route
from engine.maintenance.step import ChecklistStep, Subsystem, Wording
from engine.records.work import Result


@dataclass(frozen=True)
class Checklist:
    id: str
    revision: int
    title: Wording
    subsystem: Subsystem | None
    steps: tuple[ChecklistStep, ...]

    def possible_steps(self, sensor: str | None, *, may_run: bool) -> tuple[ChecklistStep, ...]:
        """Every step that some answers would lead to: what a printed list must hold."""
        steps: dict[str, ChecklistStep] = {}
        for step in self.steps:
            if step.is_last_resort or (step.is_for_a_run and not may_run):
                continue
            if step.applies(sensor, steps.keys() - step.unless_problem):
                steps[step.id] = step
        return tuple(steps.values())

    def route(
        self, results: Mapping[str, Result], sensor: str | None = None, out_of_service: bool = False
    ) -> Route:
        return select_route(self.steps, results, sensor, out_of_service)

    def check_answer(self, step_id: str, result: Result | None) -> None:
        """Refuse a step that the list does not have, and a skip that is not allowed."""
        steps = {step.id: step for step in self.steps}
        if step_id not in steps:
            raise InputError(
                "checklist.error.step", checklist=self.id, step=step_id, steps=tuple(steps)
            )
        if result is Result.SKIPPED and not steps[step_id].may_skip:
            kind = "safety" if steps[step_id].safety else "leak_test"
            raise InputError(f"checklist.error.skipped_{kind}", step=step_id)
