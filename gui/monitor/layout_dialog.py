"""Find the layout: what was found, its values to compare with a meter, and what is in doubt."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from engine.app import layouts
from engine.core.jobs import Job
from engine.core.notices import notice
from engine.live.connection import Connection
from engine.protocol.finding.layout import Finding, newest_readings
from engine.wording.layout import message_format, outcome, reading_columns, reading_rows
from gui.kit.dialogs import Dialog, pick_file
from gui.kit.jobs import JobBar
from gui.kit.layout import STRETCH, add, clear, column
from gui.kit.status import Message
from gui.kit.table import Marked, Table
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Label
from gui.monitor.control import Control

_REFRESH_MS = 500


def find_in_capture(parent: QWidget, control: Control) -> None:
    if path := pick_file(parent, notice("layout.dialog.pick")):
        LayoutDialog(parent, control, path).open()


class LayoutDialog(Dialog):
    def __init__(self, parent: QWidget, control: Control, source: Connection | Path) -> None:
        title, accept = notice("layout.dialog.title"), notice("layout.dialog.accept")
        super().__init__(parent, title, accept, self._use)
        self._control, self._source = control, source
        self._connection = source if isinstance(source, Connection) else None
        self.finding: Finding | None = None
        self.again_button = Button(notice("layout.dialog.again"), self._search, icon="refresh")
        self.bar = JobBar(control.workspace.jobs, self.again_button)
        self.bar.cancel_button.hide()  # the dialog has its own
        self.outcome, self.advice = Message(), Label(notice("layout.dialog.help"), "muted")
        self.readings = Table(reading_columns())
        self.doubts = column(gap=4)
        self._arrange()
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self._show_readings)
        self.rejected.connect(self._leave_as_it_was)
        control.stopped.connect(self.reject)
        self._search()

    def _arrange(self) -> None:
        page, scroll = QWidget(), QScrollArea(widgetResizable=True)
        column(self.readings, self.doubts, STRETCH, on=page)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(page)
        self.add(self.bar, self.outcome, self.advice, scroll)
        self.body.setStretchFactor(scroll, 1)
        self.buttons.insertWidget(0, self.again_button)
        self.again_button.setVisible(self._connection is not None)
        self.cancel_button.setDefault(True)
        self.readings.hide()
        self.fit_screen(900, 720)

    def _search(self) -> None:
        search: Callable[[Job], Finding]
        if isinstance(self._source, Connection):
            text, search = "listening", partial(layouts.find_on_port, self._source)
        else:
            text, search = "searching", partial(layouts.find_in_capture, self._source)
        self.accept_button.setEnabled(False)
        self.bar.run(notice(f"layout.dialog.{text}"), search, self._show)

    def _show(self, finding: Finding) -> None:
        self.finding, profile = finding, finding.profile
        self.accept_button.setEnabled(profile is not None)
        self.readings.setVisible(profile is not None)
        clear(self.doubts)
        if profile is None:
            self._timer.stop()
            self.outcome.set(Tone.WARNING, outcome(finding), finding.doubts[0])
            self.advice.set(notice("layout.dialog.help"))
            return
        how = message_format(profile)
        if self._connection is not None:
            how = notice("layout.result.baud", baud=str(profile.port.baud), format=how)
            self._timer.start()
        self.outcome.set(Tone.INFO, outcome(finding), how)
        may_vary = self._connection and finding.unsure and self._control.workspace.may_run
        self.advice.set(notice(f"layout.dialog.{'vary' if may_vary else 'compare'}"))
        lines = (Label(notice("layout.dialog.doubt", doubt=doubt)) for doubt in finding.doubts)
        add(self.doubts, Label(notice("layout.result.doubts"), "heading"), *lines)
        self._show_readings()

    def _show_readings(self) -> None:
        finding = self.finding
        assert finding is not None and finding.profile is not None
        latest = finding.latest
        if self._connection is not None:
            latest = newest_readings(self._connection.heard_lately, finding.profile)
        self.readings.set_rows(
            [
                [*cells, Marked(certainty, Tone.WARNING if name in finding.unsure else Tone.GOOD)]
                for name, (*cells, certainty) in reading_rows(finding, latest).items()
            ]
        )

    def _use(self) -> None:
        assert self.finding is not None
        path = layouts.accept(self.finding)
        self._control.stopped.disconnect(self.reject)
        self._control.workspace.bar.say(Tone.GOOD, notice("layout.dialog.saved", path=str(path)))
        if self._connection is not None:
            self._control.begin_afresh()

    def _leave_as_it_was(self) -> None:
        self.bar.cancel()
        if (connection := self._connection) is not None:
            connection.retune(connection.decoder.profile.port.baud)
