"""The rules of the route: which steps the answers lead to, and whether the module may run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from engine.core.notices import Notice, notice
from engine.maintenance.step import ChecklistStep, Role, Subsystem
from engine.records.work import Result

Steps = Sequence[ChecklistStep]
Results = Mapping[str, Result]


@dataclass(frozen=True)
class Route:
    steps: tuple[ChecklistStep, ...]
    results: Results  # of `steps` and of `set_aside`
    set_aside: tuple[ChecklistStep, ...]  # answered, but the rules no longer offer them
    halted: bool  # a safety step found a problem, and nothing after it may be done
    referred: bool  # the module has been referred for service
    has_open_problem: bool  # something was found, and is not put right yet
    prohibition: Notice | None  # what forbids a run, however the steps to come are answered

    @property
    def next_step(self) -> ChecklistStep | None:
        return None if self.halted or self.referred else next(iter(self._to_come), None)

    @property
    def why_not_run(self) -> Notice | None:
        if self.prohibition:
            return self.prohibition
        # Only the runs themselves, and notes, may still be unanswered.
        to_come = [s for s in self._to_come if s.safety or s.role not in (Role.RUN, Role.NOTE)]
        if not to_come:
            return None
        if any(self.results.get(step.id) is Result.SKIPPED for step in to_come):
            return notice("checklist.no_run.skipped")
        return notice("checklist.no_run.unanswered")

    @property
    def may_run(self) -> bool:
        return self.why_not_run is None

    @property
    def complete(self) -> bool:
        """Every step is answered, and the module may run."""
        return self.next_step is None and self.may_run

    @property
    def skipped_safety_step(self) -> bool:
        """A safety step or leak test that was skipped, which only version 1 allowed."""
        return any(
            not step.may_skip and self.results.get(step.id) is Result.SKIPPED
            for step in (*self.steps, *self.set_aside)
        )

    @property
    def passed_leak_tests(self) -> bool:
        """Whether the list has leak tests, all have passed or been repeated, and no problem is
        open.
        """
        tests = [step for step in self.steps if step.role is Role.LEAK_TEST]
        waiting = [step for step in self._to_come if not step.may_skip and not step.is_for_a_run]
        return bool(tests) and not (waiting or self.prohibition or self.has_open_problem)

    @property
    def calls_for_recalibration(self) -> bool:
        return any(
            step.recalibrate and self.results.get(step.id) is Result.DONE
            for step in (*self.steps, *self.set_aside)
        )

    def waits_for(self, step: ChecklistStep) -> ChecklistStep | None:
        """The earlier step that must be answered before `step`, or None."""
        earlier = self.steps[: self.steps.index(step)]
        to_come = [other for other in self._to_come if other in earlier]
        if step.role is Role.REFERRAL:
            return None
        if not step.uses_hydrogen:
            to_come = [other for other in to_come if other.safety and not other.is_for_a_run]
        return next(iter(to_come), None)

    @cached_property
    def _to_come(self) -> list[ChecklistStep]:
        return [step for step in self.steps if not _is_answered(step, self.results)]


def select_route(
    all_steps: Steps, results: Results, sensor: str | None, out_of_service: bool
) -> Route:
    """The steps that apply now. A result left on an abandoned branch counts for nothing."""
    branch = _branch(all_steps, results, sensor)
    reached = _until_the_end(branch, results)
    last = reached[-1] if reached else None
    referral = last if last and last.role is Role.REFERRAL else None
    halted = bool(last and not referral and last.safety and _found_problem(last, results))
    referred = bool(referral and _is_answered(referral, results))
    problems = [step for step in reached if _found_problem(step, results)]
    unrepaired = [step for step in problems if _is_left_unrepaired(step, branch, results)]
    never_runs = out_of_service or bool(referral and not referral.if_problem)
    steps = _offered(reached, unrepaired, never_runs)
    offered = {step.id for step in steps}
    prohibition = None
    if halted:
        prohibition = notice("checklist.no_run.halted")
    elif referral:
        prohibition = notice(f"checklist.no_run.{'referred' if referred else 'to_refer'}")
    elif unrepaired:
        cause = "remedy" if _remedies(unrepaired[0], branch) else "no_remedy"
        number = sum(step.id in offered for step in reached[: reached.index(unrepaired[0])]) + 1
        prohibition = notice(f"checklist.no_run.{cause}", number=number)
    elif out_of_service:
        prohibition = notice("checklist.no_run.out_of_service")
    return Route(
        steps=tuple(steps),
        results={step.id: results[step.id] for step in branch if step.id in results},
        set_aside=tuple(step for step in branch if step.id in results and step.id not in offered),
        halted=halted,
        referred=referred,
        has_open_problem=any(_is_open(step, branch, results) for step in problems),
        prohibition=prohibition,
    )


def _branch(all_steps: Steps, results: Results, sensor: str | None) -> list[ChecklistStep]:
    steps: list[ChecklistStep] = []
    problems: set[str] = set()
    for step in all_steps:
        if step.applies(sensor, problems):
            steps.append(step)
            if _found_problem(step, results):
                problems.add(step.id)
    return steps


def _until_the_end(branch: Steps, results: Results) -> list[ChecklistStep]:
    """Nothing follows a referral, or a problem at a safety step."""
    steps = []
    for step in branch:
        if step.is_last_resort and results.get(step.id, Result.SKIPPED) is Result.SKIPPED:
            continue  # the verification run is its repeat run
        steps.append(step)
        if step.role is Role.REFERRAL or (step.safety and _found_problem(step, results)):
            break
    return steps


def _offered(reached: Steps, unrepaired: Steps, never_runs: bool) -> list[ChecklistStep]:
    """The steps to show: no run once it is forbidden, and no hydrogen on an unrepaired line."""
    steps = []
    no_run, no_hydrogen, past_the_run = never_runs, False, False
    unrepaired_ids = {step.id for step in unrepaired}
    for step in reached:
        halts = step.safety and step.id in unrepaired_ids  # the halted step stays in sight
        if no_run and step.is_for_a_run and not halts:
            past_the_run = True
        elif halts or not (
            (no_hydrogen and step.uses_hydrogen) or (past_the_run and step.role is Role.NOTE)
        ):
            steps.append(step)
        if step.id in unrepaired_ids:
            no_run = True
            no_hydrogen |= step.subsystem is Subsystem.HYDROGEN or step.role is Role.LEAK_TEST
    return steps


def _is_left_unrepaired(step: ChecklistStep, branch: Steps, results: Results) -> bool:
    """Whether the step found a problem that none of the remaining steps can repair."""
    if not _found_problem(step, results):
        return False
    if step.role is Role.NOTE and not step.safety:
        return False
    remedies = _remedies(step, branch)
    if step.safety or not remedies:
        return True
    return any(
        remedy.role is Role.REFERRAL
        or (remedy.may_skip and results.get(remedy.id) is Result.SKIPPED)
        or _is_left_unrepaired(remedy, branch, results)
        for remedy in remedies
    )


def _is_open(step: ChecklistStep, branch: Steps, results: Results) -> bool:
    """The problem that this step found is not put right yet."""
    follow_up = [other for other in branch if step.id in other.if_problem]
    return _is_left_unrepaired(step, branch, results) or any(
        not _is_answered(other, results)
        for other in follow_up
        if other.role in (Role.REMEDY, Role.LEAK_TEST)
    )


def _remedies(step: ChecklistStep, branch: Steps) -> list[ChecklistStep]:
    roles = (Role.REMEDY, Role.REFERRAL)
    return [other for other in branch if step.id in other.if_problem and other.role in roles]


def _found_problem(step: ChecklistStep, results: Results) -> bool:
    return results.get(step.id) is Result.PROBLEM


def _is_answered(step: ChecklistStep, results: Results) -> bool:
    """A stored skip does not count if the step may no longer be skipped."""
    return step.id in results and (step.may_skip or results[step.id] is not Result.SKIPPED)
