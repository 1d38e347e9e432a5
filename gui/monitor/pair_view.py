"""Any quantity against any other."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from engine.analysis.series import Series
from engine.analysis.steps import filled
from engine.core.arrays import FloatArray
from engine.core.notices import notice
from engine.domain.stretch import Stretch, rows_of
from gui.kit.forms import Select
from gui.kit.plot import Axis, Plot
from gui.kit.plot_figure import Figure
from gui.kit.plot_parts import Key
from gui.kit.text import Text, with_unit
from gui.kit.widgets import Label
from gui.monitor.plot_data import OVERLAY_INKS, PlotData, overlay_name
from gui.monitor.polarization_view import OVERLAY_SYMBOLS

_MOST_POINTS = 3000  # of each run, evenly spread through it


class PairView(Figure):
    def __init__(self) -> None:
        super().__init__(notice("workbench.tab.pair"))
        self._shown: tuple[PlotData, Stretch | None] | None = None
        self.up, self.across = (
            Select({}, notice(f"workbench.pair.{name}"), 22) for name in ("up", "across")
        )
        against = Label(notice("workbench.pair.against"), "muted", wrap=False)
        for tool in (self.up, against, self.across):
            self.tools.addWidget(tool)
        self.plot = Plot(Axis(""), Axis(""), height=170)
        self.plot.save_button.hide()
        self.stack.addWidget(self.plot, 1)
        for select in (self.up, self.across):
            select.changed.connect(self._draw)

    def show_data(self, plot_data: PlotData, stretch: Stretch | None) -> None:
        self._shown = plot_data, stretch
        names: dict[str, Text] = {
            name: partial(with_unit, each.label, each.unit)
            for name, each in plot_data.series.items()
        }
        usual_up = "stack_temp" if "stack_temp" in names else "voltage"
        for select, usual in ((self.up, usual_up), (self.across, "current")):
            select.set_options(names, select.value() if select.value() in names else usual)
        self._draw()

    def _draw(self) -> None:
        self.plot.clear()
        if self._shown is None or self.up.value() is None:
            return
        plot_data, stretch = self._shown
        across, up = (plot_data.series[select.value()] for select in (self.across, self.up))
        self.plot.set_axes(Axis(across.label, across.unit), Axis(up.label, up.unit))
        own = "workbench.compare.this" if plot_data.overlays else "monitor.curve.measured"
        runs: list[tuple[Mapping[str, Series], Key]] = [
            (plot_data.series, (notice(own), "measured", "o", 1.0))
        ]
        for n, run in enumerate(plot_data.overlays):
            runs.append(
                (run.series, (overlay_name(n, run), OVERLAY_INKS[n], OVERLAY_SYMBOLS[n], 1.0))
            )
        runs = [run for run in runs if {self.across.value(), self.up.value()} <= run[0].keys()]
        for series, (_, ink, symbol, _) in reversed(runs):
            x, y = _pairs(series[self.across.value()], series[self.up.value()], stretch)
            self.plot.points(str(ink), x, y, "", ink, symbol, 4)
        self.set_keys([key for _, key in runs])


def _pairs(across: Series, up: Series, stretch: Stretch | None) -> tuple[FloatArray, FloatArray]:
    rows = rows_of(stretch, across.time_s)
    x, y = across.values[rows], filled(across.time_s, up.at(across.time_s))[rows]
    known = np.flatnonzero(np.isfinite(x + y))
    kept = known[:: known.size // _MOST_POINTS + 1]
    return x[kept].astype(float), y[kept].astype(float)
