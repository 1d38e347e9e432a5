"""Saving reports and blank checklists from the window."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from engine.app.reporting import from_open_log, from_records
from engine.core.jobs import Job
from engine.core.notices import InputError, notice
from engine.guided.permission import Request, permission
from engine.guided.plans import plan_for
from engine.maintenance.work_order import WorkOrder
from engine.reports.checklist_report import blank_checklist
from engine.reports.content import Document
from engine.reports.diagnosis_report import report
from engine.reports.dossier import Dossier
from engine.reports.run_sheet import run_sheet
from engine.reports.service_report import service_banner, service_tag
from gui.kit.dialogs import Dialog, pick_save
from gui.kit.widgets import Label
from gui.workspace import Workspace
from i18n import tr


def save_report(workspace: Workspace, parent: QWidget) -> None:
    """The open log's diagnosis, with the work done on it."""
    log, diagnosis, entry = workspace.session, workspace.diagnosis, workspace.diagnosis_entry
    if log is not None and diagnosis is not None:
        entry_id = entry.id if entry else None
        gather = partial(
            from_open_log, workspace.in_use, log, diagnosis, entry_id, stretch=workspace.stretch
        )
        _save_report(workspace, parent, gather)


def save_recorded_report(
    workspace: Workspace, parent: QWidget, diagnosis_id: int | None, order: WorkOrder | None = None
) -> None:
    """With one checklist, or all that the diagnosis led to. The log's file is not needed."""
    gather = partial(from_records, workspace.records, workspace.unit, diagnosis_id, order)
    _save_report(workspace, parent, gather)


def save_order_report(workspace: Workspace, parent: QWidget, order: WorkOrder) -> None:
    save_recorded_report(workspace, parent, order.diagnosis_id, order)


def save_blank(workspace: Workspace, parent: QWidget, order: WorkOrder) -> None:
    profile, calibration = workspace.profile, workspace.calibration
    name = f"{tr('checklist.tab.work')} {order.subject.id}"
    warning = list(service_banner(workspace.unit, workspace.service))

    def compose() -> Document:
        blank = blank_checklist(order, profile, calibration)
        return replace(blank, blocks=[*warning, *blank.blocks])

    _save(workspace, parent, name, compose)


def save_run_sheet(workspace: Workspace, parent: QWidget, request: Request) -> None:
    records, unit = workspace.records, workspace.unit
    plan = plan_for(request.kind, workspace.profile, workspace.calibration)

    def compose() -> Document:
        if why := permission(records, unit, request).refusal:
            raise InputError(why.key, **why.values)
        return run_sheet(plan, unit)

    _save(workspace, parent, f"{tr('guided.sheet.name')} {unit.name}", compose)


def save_tag(workspace: Workspace, parent: QWidget) -> None:
    unit, state = workspace.unit, workspace.service
    name = f"{tr('service.tag.name')} {unit.name}"
    _save(workspace, parent, name, lambda: service_tag(unit, state))


def _save_report(workspace: Workspace, parent: QWidget, gather: Callable[[str], Dossier]) -> None:
    name = f"{tr('checklist.report.name')} {workspace.unit.name} {date.today().isoformat()}"
    technician = workspace.settings.technician
    _save(workspace, parent, name, lambda: report(gather(technician)))


def _save(
    workspace: Workspace, parent: QWidget, name: str, compose: Callable[[], Document]
) -> None:
    path = pick_save(parent, notice("checklist.report.action"), name, ".pdf", ".html")
    if path is None:
        return

    def write(job: Job) -> None:
        from engine.reports.saving import save_document

        save_document(path, compose())

    window = workspace.bar.window()
    workspace.jobs.start(write, lambda _: _offer_to_open(window, path))


def _offer_to_open(window: QWidget, path: Path) -> None:
    dialog = Dialog(
        window,
        notice("checklist.report.saved"),
        notice("checklist.report.open"),
        lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(path)),
    )
    dialog.cancel_button.set(notice("kit.button.close"))
    dialog.open_with(Label(notice("checklist.report.where", path=str(path))))
