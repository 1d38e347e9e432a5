"""Offers, at start-up, the recordings that were cut short."""

from PySide6.QtWidgets import QWidget

from engine.core.notices import notice
from engine.live.interrupted import InterruptedRecording, interrupted_recordings
from gui.kit.layout import panel
from gui.kit.status import Message
from gui.kit.theme import Tone
from gui.kit.widgets import Button
from gui.workspace import Workspace


def recovery_offer(workspace: Workspace) -> QWidget | None:
    offers = [_offer(workspace, recording) for recording in interrupted_recordings()]
    return panel(*offers) if offers else None


def _offer(workspace: Workspace, recording: InterruptedRecording) -> Message:
    message = Message(
        Tone.WARNING,
        notice("monitor.recovery.title", when=recording.last_written),
        notice("monitor.recovery.detail", name=recording.path.name),
    )

    def dismiss() -> None:
        recording.dismiss()
        message.hide()

    def open_recording() -> None:
        dismiss()
        workspace.open_logs([recording.path])

    message.line.addWidget(Button(notice("monitor.recovery.open"), open_recording))
    message.line.addWidget(Button("", dismiss, "quiet", "close", notice("kit.button.dismiss")))
    return message
