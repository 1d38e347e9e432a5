"""The plot of a quantity against its healthy band, with the onset."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from engine.core.notices import notice
from engine.wording.clock import Clock
from engine.wording.proofs import ProofView
from gui.kit.layout import Flow, column
from gui.kit.plot import Axis, Plot, time_axis
from gui.kit.widgets import Label
from gui.shared.curves import mark_onset


class ProofPlot(Plot):
    """The title has the first row to itself and its buttons, and the key lies under the plot."""

    def __init__(self, height: int) -> None:
        super().__init__(Axis(""), Axis(""), height=height)
        self.title = Label(role="heading")
        self.header.replaceWidget(self.legend, self.title)
        self.header.setStretchFactor(self.title, 1)
        self.legend.setMinimumHeight(self.fontMetrics().height() + 2)
        if (layout := self.layout()) is not None:
            layout.addWidget(self.legend)

    def show_proof(self, view: ProofView, started_at: datetime | None) -> None:
        self.clear()
        self._title = view.title  # names the saved picture
        self.title.set(view.title)
        self.set_axes(time_axis(Clock(started_at)), Axis(view.unit))
        self.curve("values", view.time_s, view.values, notice("verdict.proof.values"))
        if (known := np.isfinite(view.low) & np.isfinite(view.high)).any():
            edges = view.low[known], view.high[known]
            self.band("band", view.time_s[known], *edges, view.band_name, "good", 0.2)
        if view.explained is not None:
            label = notice("verdict.proof.explained")
            self.curve("explained", view.time_s, view.explained, label, "faulty", "dashed")
        mark_onset(self, view.onset_s, started_at)


class ProofGrid(QWidget):
    """Draws one plot in each turn of the event loop, so that the window never stalls."""

    def __init__(self, views: Sequence[ProofView], started_at: datetime | None) -> None:
        super().__init__()
        self._views, self._started_at = views, started_at
        self.plots: list[ProofPlot] = []
        self._flow = Flow(gap=16, cell_width=420)
        column(self._flow, on=self)
        QTimer.singleShot(0, self, self._draw_next)

    def _draw_next(self) -> None:
        if len(self.plots) < len(self._views):
            plot = ProofPlot(170)
            plot.show_proof(self._views[len(self.plots)], self._started_at)
            self.plots.append(plot)
            self._flow.addWidget(plot)
            QTimer.singleShot(0, self, self._draw_next)
