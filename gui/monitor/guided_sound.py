"""The system's beep at each change of a guided run. The panel shows all that it signals."""

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from engine.guided.guided_run import GuidedRun
from engine.wording.guided import Prompt
from gui.settings import Settings

_BETWEEN_BEEPS_MS = 600
_LASTING_S = 3.0  # a load that flickers about its limit must not ring each time


class Chime(QObject):
    """One beep when the instruction changes, two for a new stage, three for the end or a halt."""

    def __init__(self, panel: QWidget, settings: Settings) -> None:
        super().__init__(panel)
        self._panel, self._settings = panel, settings
        self._owed = 0
        self._timer = QTimer(self, interval=_BETWEEN_BEEPS_MS)
        self._timer.timeout.connect(self._beep)
        self.reset()

    def reset(self) -> None:
        self._stage: object = None
        self._rung = self._word = ""
        self._since_s = 0.0

    def follow(self, guided: GuidedRun, prompt: Prompt) -> None:
        stage, now_s = (guided.progress.index, guided.halt is None), guided.run.source.now_s
        if prompt.word.key != self._word:
            self._word, self._since_s = prompt.word.key, now_s
        if stage != self._stage:
            self._stage, self._rung = stage, self._word
            self.ring(3 if guided.halt or guided.is_done else 2)
            QApplication.alert(self._panel.window())
        elif self._word != self._rung and now_s - self._since_s >= _LASTING_S:
            self._rung = self._word
            self.ring(1)

    def ring(self, times: int) -> None:
        self._owed = max(self._owed, times)
        if not self._timer.isActive():
            self._timer.start()
            self._beep()

    def _beep(self) -> None:
        if self._owed and not self._settings.muted:
            self._owed -= 1
            QApplication.beep()
        else:
            self._owed = 0
            self._timer.stop()
