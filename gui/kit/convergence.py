"""The live picture of a fit: its best error so far against its progress."""

import math

from PySide6.QtCore import QTimer

from engine.core.jobs import Progress
from engine.core.notices import notice
from gui.kit.plot import Axis, Plot
from gui.kit.text import Text

_REDRAW_MS = 40


class ConvergencePlot(Plot):
    """Call `clear()` before a fit, and give `add` to `JobBar.run` as `on_progress`."""

    def __init__(self, unit: Text = "%", height: int = 170) -> None:
        super().__init__(
            Axis(notice("kit.convergence.progress"), "%"),
            Axis(notice("kit.convergence.error"), unit, logarithmic=True),
            notice("kit.convergence.title"),
            height,
        )
        self._percents: list[float] = []
        self.errors: list[float] = []
        self._timer = QTimer(self, singleShot=True, interval=_REDRAW_MS)
        self._timer.timeout.connect(self._draw)

    def add(self, progress: Progress) -> None:
        if progress.best_error is not None and 0 < progress.best_error < math.inf:
            self._percents.append(100 * progress.fraction)
            self.errors.append(progress.best_error)
            if not self._timer.isActive():
                self._timer.start()

    def clear(self) -> None:
        self._percents, self.errors = [], []
        super().clear()
        self.item.setXRange(0, 100, padding=0.05)

    def _draw(self) -> None:
        self.curve("best", self._percents, self.errors, ink="twin")
