"""A checklist without the steps about parts that a kind of stack lacks."""

from dataclasses import replace

from engine.domain.faults import CATALOGUE
from engine.domain.module_codes import CONTROLLER_ALARMS
from engine.domain.stack_kinds import Part, StackKind
from engine.maintenance.checklist import Checklist
from engine.maintenance.step import ChecklistStep, Role


def fitted_to(kind: StackKind, checklist: Checklist) -> Checklist:
    """Drop the steps about missing parts, and those that depend on them, but no safety step."""
    parts = {None, *kind.parts, _part_at_fault(checklist.id)}
    kept: dict[str, ChecklistStep] = {}
    for step in checklist.steps:
        fitted = replace(
            step,
            if_problem=tuple(name for name in step.if_problem if name in kept),
            unless_problem=tuple(name for name in step.unless_problem if name in kept),
        )
        lost_its_cause = bool(step.if_problem) and not fitted.if_problem
        lost_its_search = step.is_last_resort and not fitted.unless_problem
        if (step.part in parts or _is_vital(step)) and not (lost_its_cause or lost_its_search):
            kept[step.id] = fitted
    return replace(checklist, steps=tuple(kept.values()))


def _is_vital(step: ChecklistStep) -> bool:
    return not step.may_skip or step.role in (Role.REMEDY, Role.REFERRAL, Role.READY)


def _part_at_fault(checklist_id: str) -> Part | None:
    """The part that this list is about. Its steps stay, even if the kind of stack lacks it."""
    if checklist_id in CONTROLLER_ALARMS:
        return Part.CONTROLLER
    return CATALOGUE[checklist_id].part if checklist_id in CATALOGUE else None
