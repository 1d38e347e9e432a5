"""The twelve relative residuals, plotted side by side."""

from functools import partial

from PySide6.QtWidgets import QWidget

from engine.arrays import FloatArray
from engine.diagnosis.signatures import MARK_EDGES, RESIDUAL_COUNT
from engine.notices import notice
from engine.wording.traces import residual_name
from gui.kit.layout import Flow
from gui.kit.plot import Axis, Plot

RESIDUAL_NUMBERS = range(1, RESIDUAL_COUNT + 1)
BAND_PERCENT = 100 * MARK_EDGES[0]
TIME_AXIS = Axis(notice("common.channel.time"), "min")
RESIDUAL_AXIS = Axis(notice("signatures.residual.axis"), "%")


class ResidualGrid(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plots = [
            Plot(TIME_AXIS, RESIDUAL_AXIS, partial(residual_name, number), height=140)
            for number in RESIDUAL_NUMBERS
        ]
        self.setLayout(Flow(*self.plots, gap=10, cell_width=260))

    def show_residuals(self, time_s: FloatArray, residuals: FloatArray) -> None:
        minutes = time_s / 60
        for plot, values in zip(self.plots, residuals, strict=True):
            plot.clear()
            plot.band("band", minutes[[0, -1]], -BAND_PERCENT, BAND_PERCENT, "", "neutral", 0.12)
            plot.curve("residual", minutes, 100 * values)
