"""The strip that says, on every page, how the unit stands."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QSizePolicy

from engine.core.notices import notice
from engine.wording.diagnosis import headline
from gui.kit.dialogs import Dialog
from gui.kit.layout import row
from gui.kit.status import Remark, Status
from gui.kit.text import keep_fresh, set_tip, words
from gui.kit.theme import Tone, restyle
from gui.kit.widgets import Button, Icon, Label
from gui.shared.verdicts import verdict_status
from gui.workspace import Workspace


class Banner(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._workspace, self._brief = workspace, False
        self._icon = Icon(Tone.NEUTRAL)
        self.word = Label(role="heading", wrap=False)
        self.detail = Label()
        self.detail.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.source = Label(role="caption", wrap=False)
        self.preparing = Label(notice("window.job.preparing"), "caption", wrap=False)
        self.notes_button = Button("", self._show_notes, "quiet", "info")
        self.whole_button = Button(
            notice("clock.stretch.whole"), lambda: workspace.diagnose_stretch(None), "quiet"
        )
        line = row(
            self._icon,
            self.word,
            self.detail,
            self.whole_button,
            self.source,
            self.notes_button,
            self.preparing,
            gap=10,
            on=self,
        )
        line.setStretchFactor(self.detail, 1)
        line.setContentsMargins(20, 0, 20, 1)
        self.setFixedHeight(38)
        set_tip(self.preparing, notice("window.job.preparing_tip"))
        self.preparing.hide()
        for signal in (
            workspace.live_changed,
            workspace.diagnosis_changed,
            workspace.records_changed,
            workspace.service_changed,
        ):
            signal.connect(self._show_status)
        self._show_status()

    def set_brief(self, brief: bool) -> None:
        """Hide the verdict while the page in view already shows it."""
        self._brief = brief
        self._show_status()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._elide()

    def _show_status(self) -> None:
        status = _status(self._workspace)
        said_below = self._brief and not self._workspace.live and bool(self._workspace.diagnosis)
        if said_below:
            status = Status(Tone.NEUTRAL, status.word)
        # No green if out of service.
        elif status.tone is Tone.GOOD and self._workspace.service.holds:
            status = Status(Tone.NEUTRAL, status.word, notice("service.state.healthy_log"))
        stretch = None if self._workspace.live else self._workspace.stretch
        if stretch is not None:
            only = notice("clock.stretch.only", span=self._workspace.clock.span(stretch))
            sentence = status.detail
            status = replace(status, detail=lambda: f"{words(only)}. {words(sentence)}")
        self.whole_button.setVisible(stretch is not None)
        self.word.setVisible(not said_below)
        if self.parent() is not None:  # with no parent it would open as a window
            self.setVisible(not said_below or stretch is not None)
        self.status = status
        restyle(self, "fill", status.tone.value)
        self._icon.set(status.tone, status.tone)
        self.word.set(status.word)
        self.word.set_tone(status.tone)
        session = None if self._workspace.live else self._workspace.session
        name = session.source if session else ""
        simulated = session is not None and session.simulated
        short = self.source.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, 200)
        self.source.set(notice("window.status.simulated", log=short) if simulated else short)
        set_tip(self.source, name)
        self._notes = session.warnings if session else ()
        self.notes_button.set(notice("window.status.notes", count=len(self._notes)))
        self.notes_button.setVisible(bool(self._notes))
        set_tip(self.detail, status.detail)
        keep_fresh(self, self._elide, "detail")

    def _show_notes(self) -> None:
        dialog = Dialog(self, notice("window.status.notes_title"))
        dialog.open_with(*(Remark(Tone.INFO, note) for note in self._notes))

    def _elide(self) -> None:
        if (layout := self.layout()) is not None:
            layout.activate()
        text, metrics = words(self.status.detail), self.detail.fontMetrics()
        two_lines = max(2 * self.detail.width() - 110, self.detail.width())  # room for word wrap
        self.detail.setText(metrics.elidedText(text, Qt.TextElideMode.ElideRight, two_lines))


def _status(workspace: Workspace) -> Status:
    if workspace.live is not None:
        return workspace.live
    if workspace.diagnosis is not None and workspace.session is not None:
        sentence = headline(
            workspace.diagnosis, workspace.session.started_at, workspace.profile.cells
        )
        return replace(verdict_status(workspace.diagnosis), detail=sentence)
    if workspace.diagnosing:
        return Status(Tone.NEUTRAL, notice("window.job.diagnosing"))
    if workspace.session is not None:
        return Status(Tone.NEUTRAL, notice("window.status.undiagnosed"))
    hint = "open_log" if workspace.calibration_entry else "calibrate"
    return Status(Tone.NEUTRAL, notice("window.status.idle"), notice(f"window.status.{hint}"))
