"""Puts a list's steps in a safe order, whatever order its file gives."""

from collections.abc import Sequence

from engine.maintenance.step import ChecklistStep, Role, Subsystem

Steps = Sequence[ChecklistStep]


def in_safe_order(steps: Steps) -> tuple[ChecklistStep, ...]:
    """Move each step that uses hydrogen, and its dependants, after the steps that make it safe."""
    placed: list[ChecklistStep] = []
    left = list(steps)
    while left:
        step = next((step for step in left if not _must_wait(step, placed, left)), left[0])
        left.remove(step)
        placed.append(step)
    return tuple(placed)


def _must_wait(step: ChecklistStep, placed: Steps, left: Steps) -> bool:
    if any(other.id in (*step.if_problem, *step.unless_problem) for other in left):
        return True
    if not step.uses_hydrogen:
        return False
    others = _independent_of(step, left)
    if any(map(_checks_the_room, others)) and not any(map(_checks_the_room, placed)):
        return True
    if not step.is_for_a_run:
        return False
    causes = {other.id for other in placed}
    if any(
        other.role is Role.LEAK_TEST
        or (other.role is Role.REMEDY and not causes.isdisjoint(other.if_problem))
        for other in others
    ):
        return True
    is_ready = any(other.role is Role.READY for other in placed)
    return step.role is Role.RUN and not is_ready and any(o.role is Role.READY for o in others)


def _checks_the_room(step: ChecklistStep) -> bool:
    return step.safety and step.subsystem is Subsystem.ROOM


def _independent_of(step: ChecklistStep, steps: Steps) -> list[ChecklistStep]:
    dependent = {step.id}
    for other in steps:
        if not dependent.isdisjoint((*other.if_problem, *other.unless_problem)):
            dependent.add(other.id)
    return [other for other in steps if other.id not in dependent]
