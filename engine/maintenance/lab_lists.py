"""What a lab's own list may lack: warnings about safety steps, and the repair of a leak."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

from engine.maintenance.checklist import Checklist
from engine.maintenance.checklist_file import shipped_step
from engine.maintenance.order import in_safe_order
from engine.maintenance.step import ChecklistStep, Role

_TEST, _REPAIR, _RETEST = "leak_test", "leak_repair", "leak_retest"


@dataclass(frozen=True)
class ListWarning:
    checklist: Checklist
    dropped: tuple[ChecklistStep, ...] = ()  # the safety steps left out; empty if it never had any


def warnings_about(own: Checklist, original: Checklist | None) -> Iterator[ListWarning]:
    kept = {_RETEST, *(step.id for step in own.steps)}  # `with_leak_repair` supplies the retest
    required = [step for step in original.steps if _is_needed(step, own)] if original else []
    if dropped := tuple(step for step in required if step.id not in kept):
        yield ListWarning(own, dropped)
    # A list with no run of its own still ends in the verification run.
    before_the_run = takewhile(lambda step: step.role is not Role.RUN, own.steps)
    if not any(step.safety and not step.if_problem for step in before_the_run):
        yield ListWarning(own)


def with_leak_repair(own: Checklist) -> Checklist:
    """A leak always leads on to a repair and a second test, even if the list has neither."""
    steps, names = list(own.steps), [step.id for step in own.steps]
    if _TEST not in names or _RETEST in names:
        return own
    repairs = [step for step in steps if step.role is Role.REMEDY and _TEST in step.if_problem]
    added = [_RETEST] if repairs or _REPAIR in names else [_REPAIR, _RETEST]
    place = names.index(repairs[-1].id if repairs else _TEST) + 1
    steps[place:place] = map(shipped_step, added)
    return replace(own, steps=in_safe_order(steps))


def _is_needed(step: ChecklistStep, own: Checklist) -> bool:
    """Whether to add this shipped step to the lab's list.

    A repeated "ready" step is added only if the list has the repair that it follows.
    """
    if step.role is Role.READY and step.if_problem:
        return any(not set(step.if_problem).isdisjoint(other.if_problem) for other in own.steps)
    return not step.may_skip
