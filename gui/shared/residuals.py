"""The twelve relative residuals, plotted side by side."""

from datetime import datetime
from functools import partial

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from engine.core.arrays import FloatArray
from engine.core.notices import notice
from engine.diagnosis.signatures import MARK_EDGES, RESIDUAL_COUNT
from engine.wording.clock import Clock
from engine.wording.traces import residual_name
from gui.kit.layout import Flow
from gui.kit.plot import Axis, Plot, time_axis

RESIDUAL_NUMBERS = range(1, RESIDUAL_COUNT + 1)
BAND_PERCENT = 100 * MARK_EDGES[0]
RESIDUAL_AXIS = Axis(notice("signatures.residual.axis"), "%")


class ResidualGrid(QWidget):
    """Draws one plot in each turn of the event loop: all twelve at once would stall the window."""

    def __init__(self, started_at: datetime | None = None) -> None:
        super().__init__()
        self._time_axis = time_axis(Clock(started_at))
        self.plots: list[Plot] = []
        self._flow = Flow(gap=10, cell_width=260)
        self.setLayout(self._flow)
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._draw_next)

    def show_residuals(self, time_s: FloatArray, residuals: FloatArray) -> None:
        self._time_s, self._percent, self._drawn = time_s, 100 * residuals, 0
        self._timer.start()

    def _draw_next(self) -> None:
        index = self._drawn
        if index == len(self.plots):
            self.plots.append(
                Plot(self._time_axis, RESIDUAL_AXIS, partial(residual_name, index + 1), 140)
            )
            self._flow.addWidget(self.plots[index])
        plot, time_s, percent = self.plots[index], self._time_s, self._percent[index]
        plot.clear()
        plot.band("band", time_s[[0, -1]], -BAND_PERCENT, BAND_PERCENT, "", "neutral", 0.12)
        plot.curve("residual", time_s, percent)
        plot.item.setYRange(*_usual_range(percent), padding=0.1)
        self._drawn += 1
        if self._drawn == RESIDUAL_COUNT:
            self._timer.stop()


def _usual_range(percent: FloatArray) -> tuple[float, float]:
    """The band and nearly all of the curve. A divisor that passes zero would flatten the rest."""
    known = percent[np.isfinite(percent)]
    low, high = np.percentile(known, [1, 99]) if known.size else (0.0, 0.0)
    return min(low, -BAND_PERCENT), max(high, BAND_PERCENT)
