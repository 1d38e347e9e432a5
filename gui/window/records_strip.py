"""Says what is wrong with the records and offers the remedy. It also keeps their daily copy."""

from pathlib import Path

from PySide6.QtCore import QTimer

from engine.core.notices import InputError, Notice, notice
from engine.records.backup import is_backup_due
from engine.records.restore import restore
from engine.records.store import keep_daily_copy
from gui.kit.dialogs import confirm
from gui.kit.status import Message
from gui.kit.theme import Tone
from gui.kit.widgets import Button
from gui.workspace import Workspace

_COPY_EVERY_MS = 15 * 60_000


class RecordsStrip(Message):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._reminds = True
        self.copy_button = Button(notice("records.copy.action"), self._ask, icon="refresh")
        self.seen_button = Button(notice("records.damage.seen"), self._mark_seen)
        self.backup_button = Button(notice("checklist.backup.save"), self._go_to_backup)
        self.later_button = Button("", self._stop, "quiet", "close", notice("kit.button.dismiss"))
        self._buttons = self.copy_button, self.seen_button, self.backup_button, self.later_button
        for button in self._buttons:
            self.line.addWidget(button)
        workspace.records_changed.connect(self.refresh)

    def refresh(self) -> None:
        workspace = self._workspace
        news, is_due = self._read()
        offered: tuple[Button, ...] = ()
        if problem := workspace.records_problem:
            if "copy" in problem.values:
                problem = notice("records.copy.offer", date=problem.values["date"])
                offered = (self.copy_button,)
            self.set(Tone.WARNING, problem, notice("window.records.temporary"))
        elif news is not None:
            self.set(Tone.WARNING, news)
            offered = (self.seen_button,)
        elif is_due and not workspace.calibration_problem:
            self.set(Tone.INFO, notice("records.backup.due"))
            offered = self.backup_button, self.later_button
        else:
            self.set(Tone.WARNING, workspace.calibration_problem or "")
        for button in self._buttons:
            button.setVisible(button in offered)

    def keep_copies(self) -> None:
        """Now, and then whenever the records have changed for a while."""
        timer = QTimer(self, interval=_COPY_EVERY_MS)
        timer.timeout.connect(self._copy)
        timer.start()
        self._copy()

    def _copy(self) -> None:
        workspace, database = self._workspace, self._workspace.records.database
        if workspace.records_problem is None:
            workspace.jobs.start(
                lambda _: keep_daily_copy(database),
                lambda _: self.refresh(),
                lambda why: self.set(Tone.WARNING, notice("records.copy.failed", why=why)),
            )

    def _read(self) -> tuple[Notice | None, bool]:
        records = self._workspace.records
        try:
            return records.losses.news(), self._reminds and is_backup_due(records)
        except InputError:  # the page that needs them says why
            return None, False

    def _mark_seen(self) -> None:
        losses = self._workspace.records.losses
        self._workspace.jobs.start(lambda _: losses.mark_seen(), lambda _: self.refresh())

    def _stop(self) -> None:
        self._reminds = False
        self.refresh()

    def _go_to_backup(self) -> None:
        self._workspace.go_to("maintenance", "backup")

    def _ask(self) -> None:
        workspace, problem = self._workspace, self._workspace.records_problem
        assert problem is not None
        if workspace.live is not None:
            workspace.bar.say(Tone.WARNING, notice("checklist.backup.disconnect"))
            return

        def go_ahead() -> None:
            copy = Path(str(problem.values["copy"]))
            workspace.close_log()
            workspace.jobs.start(lambda _: restore(copy), lambda _: workspace.reload())

        title = notice("records.copy.title")
        question = notice("records.copy.question", date=problem.values["date"])
        confirm(self, title, question, title, go_ahead)
