"""Saving and restoring the whole lab's records."""

from dataclasses import asdict
from datetime import date
from pathlib import Path

from PySide6.QtGui import QShowEvent

from engine.core.notices import Notice, notice
from engine.records.backup import Contents, back_up, last_backup
from engine.records.restore import restore
from gui.kit.dialogs import confirm, pick_file, pick_save
from gui.kit.jobs import JobBar
from gui.kit.layout import Flow
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.workspace import Workspace
from i18n import say


class BackupCard(Card):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(notice("checklist.backup.title"))
        self._workspace = workspace
        self.save_button = Button(notice("checklist.backup.save"), self._save, icon="save")
        self.restore_button = Button(notice("checklist.backup.restore"), self._ask, icon="refresh")
        self.bar = JobBar(workspace.jobs, self.save_button, self.restore_button)
        about = Label(notice("checklist.backup.about"), "muted")
        self.last = Label()
        self.add(about, self.last, Flow(self.save_button, self.restore_button), self.bar)

    def showEvent(self, event: QShowEvent) -> None:
        self._show_last()  # a command may have made one

    def _show_last(self) -> None:
        at = last_backup()
        never = notice("records.backup.never")
        self.last.set(notice("records.backup.last", date=at) if at else never)

    def _tell(self, contents: Contents, *lines: Notice) -> None:
        said = [*lines, *filter(None, [contents.warning])]
        tone = Tone.WARNING if contents.warning else Tone.GOOD
        self.bar.say(tone, lambda: "\n".join(map(say, said)))

    def _save(self) -> None:
        name = f"StackScout {date.today().isoformat()}"
        path = pick_save(self, notice("checklist.backup.save"), name, ".zip")
        if path is None:
            return

        def saved(contents: Contents) -> None:
            words = notice("records.backup.saved", path=str(path), **asdict(contents))
            self._tell(contents, words)
            self._show_last()
            self._workspace.records_changed.emit()  # ends the reminder

        self.bar.cancel_button.show()
        self.bar.run(notice("checklist.backup.saving"), lambda job: back_up(path, job), saved)

    def _ask(self) -> None:
        title = notice("checklist.backup.restore")
        if self._workspace.live is not None:
            self.bar.say(Tone.WARNING, notice("checklist.backup.disconnect"))
        elif path := pick_file(self, title, "*.zip *.sqlite"):
            question = notice("checklist.backup.question", name=path.name)
            confirm(self, title, question, title, lambda: self._restore(path))

    def _restore(self, path: Path) -> None:
        self._workspace.close_log()  # a running diagnosis would be stored under a stale unit id
        self.bar.cancel_button.hide()  # a restore is not left half done
        self.bar.run(notice("checklist.backup.restoring"), lambda _: restore(path), self._restored)

    def _restored(self, result: tuple[Contents, Path | None]) -> None:
        contents, kept = result
        lines = [notice("records.backup.restored", **asdict(contents))]
        if kept:
            lines.append(notice("records.backup.kept", path=str(kept)))
        self._workspace.reload()
        self._tell(contents, *lines)
