"""The unit's upkeep and everything recorded about it."""

from datetime import datetime
from functools import partial

from PySide6.QtWidgets import QWidget

from engine.core.notices import notice
from engine.guided.plans import Kind
from engine.maintenance.history import Event, history
from engine.maintenance.library import EXERCISE, load_library
from engine.maintenance.upkeep import Upkeep, upkeep_of
from engine.maintenance.work_order import WorkOrder
from engine.records.calibrations import CalibrationEntry
from engine.records.diagnoses import DiagnosisEntry
from engine.records.holds import Hold, Release
from engine.records.problems import Problem
from engine.records.work import Work
from engine.wording.clock import Clock
from engine.wording.maintenance import findings_text, order_title, work_state
from engine.wording.service import action_text, reason
from engine.wording.standing import Names, lab_names, problem_name
from gui.kit.dialogs import confirm, pick_folder
from gui.kit.layout import STRETCH, Flow, clear, row
from gui.kit.status import Badge
from gui.kit.table import Column, Marked, Table
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.maintenance.backup_card import BackupCard
from gui.maintenance.tones import OUTCOME_TONES, URGENCY_TONES
from gui.shared.guided import GuidedButton
from gui.shared.page import Page
from gui.shared.reporting import save_order_report, save_recorded_report
from gui.shared.verdicts import verdict_status
from gui.units.filing import MoveDialog, real_units
from gui.units.service_dialogs import TakeOutDialog
from gui.workspace import Workspace

_COLUMNS = ("date", "event", "subject", "result", "technician")


class HistoryTab(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, notice("checklist.tab.history"))
        self._events: list[Event] = []
        self._upkeep = Flow(gap=12, cell_width=250)
        columns = [Column(notice(f"checklist.history.{name}")) for name in _COLUMNS]
        self.table = Table(columns, notice("checklist.history.title"), max_rows=8)
        self._nothing = Label(notice("checklist.history.nothing"), "muted")
        self.open_button = Button(notice("checklist.history.open"), self._open, "quiet", "open")
        self.report_button = Button(
            notice("checklist.report.action"), self._report, "quiet", "print"
        )
        self.forget_button = Button(
            notice("checklist.forget.action"), self._ask_to_forget, "quiet", "remove"
        )
        self.move_button = Button(notice("glance.filing.action"), self._move, "quiet", "next")
        actions = (self.open_button, self.report_button, self.move_button, self.forget_button)
        self.table.footer.insertLayout(0, row(*actions))
        self.backup = BackupCard(workspace)
        self.take_out_button = Button(
            notice("service.take_out.action"), self._take_out, icon="stop"
        )
        self.header.addWidget(self.take_out_button)
        self.header.addWidget(Button(notice("batch.dialog.action"), self._batch, icon="folder"))
        events = Card(notice("checklist.history.title"), self._nothing, self.table)
        self.add(self._upkeep, events, self.backup, STRETCH)
        self.table.selected.connect(self._enable_actions)
        self.table.activated.connect(self._open)
        workspace.records_changed.connect(self.refresh_if_shown)

    def refresh(self) -> None:
        records, unit = self.workspace.records, self.workspace.unit
        self.take_out_button.setEnabled(self.workspace.records_problem is None)
        clear(self._upkeep)
        for item in upkeep_of(records, unit, load_library().schedule, datetime.now()):
            self._upkeep.addWidget(self._upkeep_card(item))
        self._events = history(records, unit.id)
        names = lab_names(records)
        self.move_button.setVisible(len(real_units(self.workspace)) > 1 and not unit.simulated)
        self.table.set_rows([(event.date, *_cells(event, names)) for event in self._events])
        self.table.setVisible(bool(self._events))
        self._nothing.setVisible(not self._events)
        self.table.select_row(0)
        self._enable_actions()

    def _upkeep_card(self, item: Upkeep) -> QWidget:
        urgency = notice(f"maintenance.urgency.{item.urgency.name.lower()}")
        line = row(Badge(URGENCY_TONES[item.urgency], urgency), STRETCH)
        if item.kind in (EXERCISE, "recalibration"):
            action = notice(f"checklist.upkeep.{item.kind}")
            line.addWidget(
                Button(action, lambda: self.workspace.go_to("maintenance", item), "quiet")
            )
        offer = [GuidedButton(self.workspace, Kind.EXERCISE)] if item.kind == EXERCISE else []
        title = notice(f"maintenance.kind.{item.kind}")
        return Card(title, Label(item.notice), STRETCH, *offer, line)

    def _chosen(self) -> Event | None:
        index = self.table.current_row()
        return None if index is None else self._events[index]

    def _enable_actions(self) -> None:
        event = self._chosen()
        entry, log = (event.entry, event.log) if event else (None, None)
        self.open_button.setEnabled(isinstance(entry, Work) or bool(log and log.path))
        self.report_button.setEnabled(isinstance(entry, Work | DiagnosisEntry))
        self.forget_button.setEnabled(log is not None)
        self.move_button.setEnabled(log is not None)

    def _move(self) -> None:
        if (event := self._chosen()) and event.log:
            MoveDialog(self.workspace, event.log, self).open()

    def _open(self) -> None:
        event = self._chosen()
        if event and isinstance(event.entry, Work):
            self.workspace.go_to("maintenance", WorkOrder.of_work(event.entry))
        elif event and event.log and event.log.path:
            self.workspace.open_logs([event.log.path])

    def _report(self) -> None:
        event = self._chosen()
        if event and isinstance(event.entry, Work):
            save_order_report(self.workspace, self, WorkOrder.of_work(event.entry))
        elif event and isinstance(event.entry, DiagnosisEntry):
            save_recorded_report(self.workspace, self, event.entry.id)

    def _ask_to_forget(self) -> None:
        event, workspace = self._chosen(), self.workspace
        if event is None or (log := event.log) is None:
            return

        def forget() -> None:
            entry, files = workspace.diagnosis_entry, workspace.records.sessions.of_run(log.run_id)
            if entry and entry.session_id in {file.id for file in files}:
                workspace.close_log()
            workspace.records.sessions.remove(log.id)
            workspace.records_changed.emit()

        action = notice("checklist.forget.action")
        confirm(self, action, notice("checklist.forget.question", log=log.source), action, forget)

    def _take_out(self) -> None:
        TakeOutDialog(self.workspace, self).open()

    def _batch(self) -> None:
        if folder := pick_folder(self, notice("batch.dialog.action")):
            self.workspace.open_logs([folder])


def _cells(event: Event, names: Names) -> tuple[object, ...]:
    entry = event.entry
    source: object = event.log.source if event.log else ""
    if event.log and event.log.is_copy:
        source = notice("glance.filing.copy", log=source)
    if isinstance(entry, Problem):
        closing, name = entry.findings[0], partial(problem_name, entry, names)
        return notice("glance.close.event"), name, closing.action, closing.technician
    if isinstance(entry, Work):
        order = WorkOrder.of_work(entry)
        state = Marked(lambda: work_state(entry), OUTCOME_TONES[entry.outcome])
        return notice("checklist.event.work"), lambda: order_title(order), state, entry.technician
    if isinstance(entry, DiagnosisEntry):
        found = Marked(lambda: findings_text(entry.diagnosis), verdict_status(entry.diagnosis).tone)
        if entry.stretch and event.log:
            span = Clock(event.log.started_at).span(entry.stretch)
            named = notice("clock.stretch.named", log=source, span=span)
            return notice("checklist.event.diagnosis"), named, found, ""
        return notice("checklist.event.diagnosis"), source, found, ""
    if isinstance(entry, Hold):
        standing = "" if entry.release else Marked(notice("service.history.standing"), Tone.BAD)
        return notice("service.state.out"), partial(reason, entry), standing, entry.technician
    if isinstance(entry, Release):
        done, state = action_text(entry), Marked(notice("service.state.in"), Tone.GOOD)
        return notice("service.history.released"), done, state, entry.technician
    if isinstance(entry, CalibrationEntry):
        logs = ", ".join(log["name"] for log in entry.document["logs"])
        return notice("checklist.event.calibration"), logs, "", entry.technician
    return notice("checklist.event.log"), source, "", ""
