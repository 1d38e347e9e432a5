"""A sortable table of verdicts, filled in as each log is diagnosed."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QMainWindow

from engine.app.batch import BatchRow, diagnose_batch
from engine.core.jobs import Job
from engine.core.notices import notice
from engine.diagnosis.forbidding import forbidding_findings
from engine.diagnosis.result import Verdict
from engine.wording.diagnosis import found_nothing
from engine.wording.maintenance import findings_text
from gui.kit.dialogs import Dialog
from gui.kit.jobs import JobBar
from gui.kit.layout import panel
from gui.kit.status import Message
from gui.kit.table import Column, Marked, Table
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Label
from gui.shared.verdicts import verdict_status
from gui.workspace import Workspace

_FOOT_HEIGHT = 162  # three rows; its edge can be dragged
_COLUMNS = (
    Column(notice("batch.column.log")),
    Column(notice("batch.column.date")),
    Column(notice("batch.column.duration"), "min", ".0f", minor=True),
    Column(notice("batch.column.verdict")),
    Column(notice("batch.column.found")),
    Column(notice("batch.column.error"), "V", ".2f", minor=True),
    Column(notice("batch.column.error"), "K", ".2f", minor=True),
)


class BatchDialog(Dialog):
    """No log enters the history until asked for: a folder may hold other units' logs.

    A finding that forbids a run takes the unit out of service all the same.
    Once one of its logs is opened, it stays at the foot of the window as a short table.
    """

    def __init__(self, workspace: Workspace, paths: Sequence[Path], parent: QMainWindow) -> None:
        super().__init__(parent, notice("batch.dialog.title", unit=workspace.unit.name))
        self._workspace, self._paths = workspace, paths
        self._window, self._unit_id = parent, workspace.unit.id
        self.dock: QDockWidget | None = None
        self._rows: list[BatchRow] = []
        self.table = Table(_COLUMNS, notice("batch.dialog.export"), max_rows=None)
        self.summary, self.caution, self.detail = Label(role="muted"), Message(), Label()
        self.open_button = Button(notice("batch.dialog.open"), self._open, "primary", "open")
        self.keep_button = Button(notice("batch.dialog.keep"), lambda: self._run(keep=True))
        self.bar = JobBar(workspace.jobs)
        self.add(self.summary, self.caution, self.bar, self.table)
        self.body.setStretchFactor(self.table, 1)
        self.table.footer.insertWidget(0, self.detail, 100)
        self.buttons.insertWidget(0, self.keep_button)
        self.buttons.insertWidget(2, self.open_button)
        self.resize(parent.size() * 0.95)
        self.table.selected.connect(self._selected)
        self.table.activated.connect(self._open)
        self.bar.running_changed.connect(self._show_rows)
        self.bar.cancelled.connect(lambda: self.bar.say(Tone.WARNING, notice("batch.dialog.cut")))
        self.finished.connect(self.bar.cancel)
        self.finished.connect(workspace.records_changed)
        workspace.unit_changed.connect(self._show_rows)
        self._run(keep=False)

    def _run(self, *, keep: bool) -> None:
        workspace, paths = self._workspace, self._paths
        in_use = workspace.in_use
        rows: list[BatchRow] = []
        self._rows = rows

        def work(job: Job) -> None:
            for row in diagnose_batch(in_use, paths, job, keep=keep):
                rows.append(row)

        def done(_: None) -> None:
            if keep:
                self.bar.say(Tone.GOOD, notice("batch.dialog.kept"))
                workspace.records_changed.emit()

        self.bar.run(notice("batch.dialog.running"), work, done, lambda _: self._show_new_rows())

    def _show_new_rows(self) -> None:
        if len(self._rows) != self.table.row_count:
            self._show_rows()

    def _show_rows(self) -> None:
        rows, chosen = list(self._rows), self.table.current_row()
        self.table.set_rows([_cells(row, self._name(row.path)) for row in rows])
        self.open_button.setEnabled(False)
        if chosen is not None and chosen < len(rows):
            self.table.select_row(chosen)
        judged = [row for row in rows if row.diagnosis]
        verdicts = [row.diagnosis.verdict for row in rows if row.diagnosis]
        healthy, unsure = verdicts.count(Verdict.HEALTHY), verdicts.count(Verdict.INSUFFICIENT_DATA)
        clear = sum(found_nothing(row.diagnosis) for row in rows if row.diagnosis)
        counts = {"abnormal": len(judged) - healthy - unsure, "unsure": unsure - clear}
        counts |= {"healthy": healthy, "clear": clear}
        summary = "summary" if self._workspace.calibration or healthy else "summary_uncalibrated"
        self.summary.set(
            notice(f"batch.dialog.{summary}", unread=len(rows) - len(judged), **counts)
        )
        if self._workspace.unit.id != self._unit_id:  # these verdicts are the other unit's
            self.keep_button.setEnabled(False)
            return
        misjudged = self._workspace.unit.simulated and not all(row.simulated for row in judged)
        self._workspace.check_service()
        alarmed = any(row.diagnosis and forbidding_findings(row.diagnosis) for row in rows)
        if alarmed and self._workspace.service.holds:
            self.caution.set(
                Tone.BAD, notice("service.no_run.batch", unit=self._workspace.unit.name)
            )
        elif misjudged:
            self.caution.set(Tone.WARNING, notice("batch.dialog.demo_unit"))
        elif self._workspace.calibration_entry is None:
            self.caution.set(Tone.INFO, notice("batch.dialog.uncalibrated"))
        self.keep_button.setEnabled(bool(judged) and not misjudged and not self.bar.running)

    def _name(self, path: Path) -> str:
        folder = next((each for each in self._paths if each in path.parents), path.parent)
        return str(path.relative_to(folder))

    def _selected(self, index: int) -> None:
        row = self._rows[index]
        self.detail.set(row.problem or "")
        self.open_button.setEnabled(True)

    def _open(self) -> None:
        if (index := self.table.current_row()) is not None:
            self._workspace.open_logs([self._rows[index].path], stay=self.dock is not None)
            if self.dock is None:
                self._move_to_foot()

    def _move_to_foot(self) -> None:
        self.hide()
        self.setWindowModality(Qt.WindowModality.NonModal)
        self.setWindowFlags(Qt.WindowType.Widget)
        self.heading.setProperty("role", "heading")
        self.heading.setWordWrap(False)
        self.heading.style().polish(self.heading)
        self.buttons.insertWidget(0, self.heading)
        self.buttons.removeWidget(self.keep_button)
        self.buttons.insertWidget(2, self.keep_button)
        self._frame.removeItem(self.buttons)
        self._frame.insertLayout(0, self.buttons)
        self._frame.setContentsMargins(12, 2, 12, 4)
        for box in (self._frame, self.body):
            box.setSpacing(2)
        for button in (self.keep_button, self.cancel_button):
            button.set_kind("quiet")
        for widget in (self.summary, self.detail, self.open_button):
            widget.hide()
        self.buttons.insertWidget(2, self.table.export_button)
        self.caution.setMaximumHeight(0)  # the window's own strips now show this warning
        self.table.activate_on_one_click()
        dock = self.dock = QDockWidget(self._window)
        dock.setTitleBarWidget(panel())
        dock.setWidget(self)
        self.finished.connect(dock.deleteLater)
        self._window.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, dock)
        self.show()
        self._window.resizeDocks([dock], [_FOOT_HEIGHT], Qt.Orientation.Vertical)
        self.table.view.setFocus()
        QTimer.singleShot(0, self, lambda: self.table.view.scrollTo(self.table.view.currentIndex()))


def _cells(row: BatchRow, name: str) -> tuple[object, ...]:
    diagnosis = row.diagnosis
    if diagnosis is None or row.duration_s is None:
        unread = Marked(notice("batch.dialog.unread"), Tone.NEUTRAL)
        return name, None, None, unread, row.problem, None, None
    status = verdict_status(diagnosis)
    return (
        notice("batch.dialog.simulated", log=name) if row.simulated else name,
        row.started_at,
        row.duration_s / 60,
        Marked(status.word, status.tone),
        (lambda: findings_text(diagnosis)) if diagnosis.faults or diagnosis.alarms else None,
        diagnosis.rmse_v,
        diagnosis.rmse_t,
    )
