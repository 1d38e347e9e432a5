"""Saving reports and blank checklists from the window."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from engine.core.jobs import Job
from engine.core.notices import notice
from engine.maintenance.library import load_library
from engine.maintenance.work_order import WorkOrder, orders_for
from engine.reports.checklist_report import blank_checklist
from engine.reports.content import Document
from engine.reports.diagnosis_report import report
from engine.reports.dossier import (
    Dossier,
    LogFacts,
    from_records,
    visit_of,
    with_readings,
    with_service,
)
from engine.reports.service_report import service_banner, service_tag
from gui.kit.dialogs import Dialog, pick_save
from gui.kit.widgets import Label
from gui.workspace import Workspace
from i18n import tr


def save_report(workspace: Workspace, parent: QWidget) -> None:
    """The open log's diagnosis, with the work done on it."""
    session, diagnosis, entry = workspace.session, workspace.diagnosis, workspace.diagnosis_entry
    if session is None or diagnosis is None:
        return
    records, unit, calibration = workspace.records, workspace.unit, workspace.calibration
    profile, technician = workspace.profile, workspace.settings.technician

    def compose() -> Document:
        library = load_library(records.learned.all())
        orders = orders_for(records, unit, library, diagnosis, entry.id if entry else None)
        visits = [visit_of(records, order) for order in orders]
        log, plotted = LogFacts.of(session), with_readings(diagnosis, session)
        dossier = Dossier(profile, plotted, log, calibration, visits, unit, technician)
        return report(with_service(dossier, records, unit))

    _save(workspace, parent, _report_name(workspace), compose)


def save_recorded_report(workspace: Workspace, parent: QWidget, diagnosis_id: int) -> None:
    records, unit, technician = workspace.records, workspace.unit, workspace.settings.technician

    def compose() -> Document:
        return report(from_records(records, unit, diagnosis_id, None, technician))

    _save(workspace, parent, _report_name(workspace), compose)


def save_order_report(workspace: Workspace, parent: QWidget, order: WorkOrder) -> None:
    """One checklist, with the diagnosis that led to it. The log's file is not needed."""
    records, unit, technician = workspace.records, workspace.unit, workspace.settings.technician

    def compose() -> Document:
        return report(from_records(records, unit, order.diagnosis_id, order, technician))

    _save(workspace, parent, _report_name(workspace), compose)


def save_blank(workspace: Workspace, parent: QWidget, order: WorkOrder) -> None:
    profile, calibration = workspace.profile, workspace.calibration
    name = f"{tr('checklist.tab.work')} {order.subject.id}"
    warning = list(service_banner(workspace.unit, workspace.service))

    def compose() -> Document:
        blank = blank_checklist(order, profile, calibration)
        return replace(blank, blocks=[*warning, *blank.blocks])

    _save(workspace, parent, name, compose)


def save_tag(workspace: Workspace, parent: QWidget) -> None:
    unit, state = workspace.unit, workspace.service
    name = f"{tr('service.tag.name')} {unit.name}"
    _save(workspace, parent, name, lambda: service_tag(unit, state))


def _report_name(workspace: Workspace) -> str:
    return f"{tr('checklist.report.name')} {workspace.unit.name} {date.today().isoformat()}"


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
    dialog.add(Label(notice("checklist.report.where", path=str(path))))
    dialog.open()
