"""From an open fault of the unit in use to its checklist."""

from engine.maintenance.library import Subject, load_library
from engine.maintenance.work_order import WorkOrder, unfinished_orders
from engine.records.problems import FindingEntry, Problem
from gui.workspace import Workspace


def go_to_problem(workspace: Workspace, problem: Problem) -> None:
    """Of several candidates, one whose checklist is begun comes first."""
    begun = {order.subject.id for order in unfinished_orders(workspace.records, workspace.unit)}
    go_to_finding(workspace, min(problem.leading, key=lambda each: each.subject not in begun))


def go_to_finding(workspace: Workspace, finding: FindingEntry) -> None:
    """Open the checklist already begun on that fault, or a new one."""
    checklist = load_library(workspace.records.learned.all()).get(finding.subject)
    subject = Subject(finding.subject, finding.sensor)
    order = WorkOrder(workspace.unit.id, subject, checklist, finding.diagnosis_id)
    workspace.go_to("maintenance", order.refreshed(workspace.records))
