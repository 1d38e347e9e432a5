"""Offers another place for the readings that the disk would not take."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent

from engine.core.notices import notice
from engine.live.recorder import Recorder
from gui.kit.dialogs import Dialog, pick_save
from gui.kit.status import Message
from gui.kit.theme import Tone
from gui.kit.widgets import Label
from gui.workspace import Workspace


class UnsavedDialog(Dialog):
    """Stays open until the readings are saved or explicitly discarded."""

    def __init__(
        self, workspace: Workspace, recorder: Recorder, on_saved: Callable[[Path], object] | None
    ) -> None:
        action = notice("live.unsaved.action")
        super().__init__(workspace.bar, notice("live.unsaved.title"), action, self._save)
        self._recorder, self._on_saved = recorder, on_saved
        self.cancel_button.set(notice("live.unsaved.give_up"))
        self.add(Message(Tone.WARNING, recorder.problem or ""))
        self.add(Label(notice("live.unsaved.text", count=recorder.waiting_rows)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Esc, pressed by reflex, must not discard the readings.
        if event.key() != Qt.Key.Key_Escape:
            super().keyPressEvent(event)

    def accept(self) -> None:
        title, name = notice("live.unsaved.title"), self._recorder.path.stem
        self._chosen = pick_save(self, title, name, ".csv")
        if self._chosen is not None:
            super().accept()

    def _save(self) -> None:
        assert self._chosen is not None
        self._recorder.save_as(self._chosen)
        if self._on_saved is not None:
            self._on_saved(self._chosen)


def offer_to_save(
    workspace: Workspace, recorder: Recorder, on_saved: Callable[[Path], object] | None = None
) -> UnsavedDialog | None:
    """For a recording that has been closed. None if nothing waits."""
    if not recorder.is_waiting:
        return None
    dialog = UnsavedDialog(workspace, recorder, on_saved)
    dialog.open()
    return dialog
