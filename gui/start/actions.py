"""Where a click on a unit's line leads."""

from engine.core.notices import Notice, notice
from engine.maintenance.library import EXERCISE, Subject, load_library
from engine.maintenance.standing import Standing
from engine.maintenance.upkeep import Upkeep
from engine.maintenance.work_order import WorkOrder, unfinished_orders
from engine.records.problems import FindingEntry, Problem
from engine.records.units import Unit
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
        begun = {order.subject.id for order in unfinished_orders(workspace.records, standing.unit)}
        finding = min(step.leading, key=lambda each: each.subject not in begun)
        open_checklist(workspace, standing.unit, finding)
    elif step is not None:
        workspace.go_to("maintenance", step)
    else:
        workspace.ask_for_logs()


def open_checklist(workspace: Workspace, unit: Unit, finding: FindingEntry) -> None:
    """Open the checklist already begun on that fault, or a new one."""
    if _use(workspace, unit):
        checklist = load_library(workspace.records.learned.all()).get(finding.subject)
        subject = Subject(finding.subject, finding.sensor)
        order = WorkOrder(unit.id, subject, checklist, finding.diagnosis_id)
        workspace.go_to("maintenance", order.refreshed(workspace.records))


def open_history(workspace: Workspace, unit: Unit) -> None:
    if _use(workspace, unit):
        workspace.go_to("maintenance", "history")


def _use(workspace: Workspace, unit: Unit) -> bool:
    return unit.id == workspace.unit.id or workspace.use_unit(workspace.records.units.get(unit.id))
