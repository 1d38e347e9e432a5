"""Where a click on a unit's line leads."""

from engine.core.notices import Notice, notice
from engine.maintenance.library import EXERCISE
from engine.maintenance.standing import Standing
from engine.maintenance.upkeep import Upkeep
from engine.records.problems import FindingEntry, Problem
from engine.records.units import Unit
from gui.shared.open_faults import go_to_finding, go_to_problem
from gui.workspace import Workspace


def step_name(standing: Standing) -> Notice:
    step = standing.next_step
    if isinstance(step, Upkeep):
        is_task = step.kind in (EXERCISE, "recalibration", "unfinished")
        return notice(f"glance.next.{step.kind if is_task else 'review'}")
    return notice("glance.next.checklist" if step else "window.action.open")


def take_next_step(workspace: Workspace, standing: Standing) -> None:
    step = standing.next_step
    if not _use(workspace, standing.unit):
        return
    if isinstance(step, Problem):
        go_to_problem(workspace, step)
    elif step is not None:
        workspace.go_to("maintenance", step)
    else:
        workspace.ask_for_logs()


def open_checklist(workspace: Workspace, unit: Unit, finding: FindingEntry) -> None:
    if _use(workspace, unit):
        go_to_finding(workspace, finding)


def open_history(workspace: Workspace, unit: Unit) -> None:
    if _use(workspace, unit):
        workspace.go_to("maintenance", "history")


def _use(workspace: Workspace, unit: Unit) -> bool:
    return unit.id == workspace.unit.id or workspace.use_unit(workspace.records.units.get(unit.id))
