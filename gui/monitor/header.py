"""The row beside the page's title: the state of the link, and what can be done with it."""

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from engine.core.notices import notice
from engine.live.connection import Connection
from engine.live.interrupted import recordings_folder
from engine.wording.live import link_item
from gui.kit.dialogs import Dialog
from gui.kit.forms import Form, Line
from gui.kit.layout import STRETCH, row
from gui.kit.status import Badge
from gui.kit.text import set_tip
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Label
from gui.monitor.control import Control
from gui.monitor.inspector import Inspector
from gui.monitor.virtual_panel import speed_select

_REPLAY_SPEEDS = (1, 10, 30, 100, 600)
_USUAL_SPEED = 30


class Header(QWidget):
    def __init__(self, control: Control) -> None:
        super().__init__()
        self._control = control
        self._is_compact = False
        self.state = Badge()
        self.recording = Label(role="caption")
        self.note_button = Button(notice("monitor.note.add"), self._ask_note, icon="edit")
        self.inspector_button = Button(
            notice("monitor.inspector.open"), self._inspect, icon="diagnosis"
        )
        self.speed = speed_select(_REPLAY_SPEEDS)
        self.speed.set_value(_USUAL_SPEED)
        self.speed.changed.connect(self._change_speed)
        self.replay_button = Button(notice("monitor.run.replay"), self._replay, icon="play")
        self.stop_button = Button("", control.stop, icon="stop")
        self.folder_button = Button(
            "", self._show_folder, "quiet", "folder", notice("monitor.run.folder")
        )
        self._live_only = (self.state, self.recording, self.note_button, self.inspector_button)
        buttons = (
            self.folder_button,
            *self._live_only[2:],
            self.speed,
            self.replay_button,
            self.stop_button,
        )
        line = row(self.state, self.recording, STRETCH, *buttons, on=self)
        line.setStretchFactor(self.recording, 100)

    def arrange(self) -> None:
        run, has_log = self._control.run, self._control.workspace.session is not None
        is_live = run is not None and run.connection is not None
        for widget in self._live_only:
            widget.setVisible(is_live)
        path = self._control.workspace.session_path
        self.folder_button.setVisible(is_live or bool(path and path.parent == recordings_folder()))
        self.speed.setVisible(has_log and not is_live)
        self.replay_button.setVisible(has_log and run is None)
        self.stop_button.setVisible(run is not None)
        self.stop_button.set(notice(f"monitor.run.{'disconnect' if is_live else 'stop'}"))

    def set_compact(self, is_compact: bool) -> None:
        self._is_compact = is_compact
        for button in (self.note_button, self.inspector_button, self.replay_button):
            button.set_compact(is_compact)

    def show_link(self, connection: Connection) -> None:
        item, decoder = link_item(connection), connection.decoder
        self.state.set(Tone(item.grade), item.word)
        counts = notice("live.link.counts", good=decoder.good, rejected=decoder.rejected)
        recording = "not_recording" if connection.recorder.problem else "recording"
        self.recording.set(
            notice(f"monitor.run.{recording}", counts="" if self._is_compact else counts)
        )
        set_tip(self.recording, str(connection.recorder.path))

    def _connection(self) -> Connection:
        run = self._control.run
        assert run is not None and run.connection is not None
        return run.connection

    def _replay(self) -> None:
        if (session := self._control.workspace.session) is not None:
            self._control.replay(session, self.speed.value())

    def _change_speed(self) -> None:
        if (run := self._control.run) is not None and run.replay is not None:
            run.replay.speed = self.speed.value()

    def _show_folder(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(recordings_folder())))

    def _inspect(self) -> None:
        Inspector(self, self._connection()).open()

    def _ask_note(self) -> None:
        connection, form = self._connection(), Form([Line("text", notice("monitor.note.text"))])
        time_s = connection.now_s  # the time of the click, not of the end of the typing

        def add() -> None:
            if text := form.values()["text"]:
                connection.add_note(time_s, text)

        Dialog(self, notice("monitor.note.add"), notice("monitor.note.save"), add).open_with(form)
        form.editors["text"].setFocus()
