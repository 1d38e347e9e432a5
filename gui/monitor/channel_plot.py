"""One quantity through time, with its twin, its limits, the zones and the overlaid runs."""

from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg

from engine.analysis.series import Series, Values
from engine.core.arrays import FloatArray
from engine.core.notices import notice
from engine.domain.channels import cell_number
from engine.domain.profile import AlarmLimit
from engine.wording.clock import Clock
from gui.kit.plot import Axis, Plot
from gui.kit.plot_parts import Ink, Stroke, pen
from gui.kit.text import keep_fresh
from gui.monitor.cursor_figures import CursorFigures
from gui.monitor.cursors import Cursors
from gui.monitor.marks import Marks
from gui.monitor.plot_data import CELLS, OVERLAY_INKS, PlotData
from gui.monitor.plot_items import ZoneShading
from gui.monitor.thinning import Thinner

_HEIGHT = 56
_FEWEST_COLUMNS, _MOST_POINTS = 100, 6000
_LEAST_SPAN = 0.1  # of the reading or its limit, so that noise does not fill the plot
_LIMIT_REACH = 0.6  # of the readings' span: a limit further off would flatten them
_MARGIN = 0.06  # of the plot's range, above and below
_LIMIT_INKS = {"warning": "warning", "failure": "bad"}
_NAMED_CELLS = 8  # as many as there are colours; of more, only the lowest is named


@dataclass(frozen=True, eq=False)
class _Curve:
    time_s: FloatArray
    values: Values
    ink: Ink
    stroke: Stroke = "solid"
    tag: str = ""  # written at its end, so that colour is not all that tells it apart


class ChannelPlot(Plot):
    def __init__(self, channel: str, plot_data: PlotData, cursors: Cursors) -> None:
        series = plot_data.series.get(channel)
        self._y = Axis(series.unit if series else "V")
        title = series.label if series else notice("workbench.series.cells")
        super().__init__(Axis(""), self._y, title, _HEIGHT)
        self.channel, self._cursors = channel, cursors
        self.item.setMouseEnabled(x=True, y=False)
        self.item.disableAutoRange()
        self.save_button.hide()
        self.figures = CursorFigures()
        self.header.addWidget(self.figures, 1)
        self.figures.hide()
        self._zones, self.marks = ZoneShading(), Marks(cursors)
        for item in (self._zones, self.marks):
            self.item.addItem(item, ignoreBounds=True)
        # The kit's wider pen takes twice as long to draw as panning allows.
        self.lines: dict[str, pg.PlotCurveItem] = {}
        self._thinners: dict[str, Thinner] = {}
        self._pens: dict[str, tuple[Ink, Stroke]] = {}
        self._limit: AlarmLimit | None = None
        self._levels: list[float] = []
        self._named_cells: list[str] = []
        keep_fresh(self, self._ink_lines)

    def place(self, clock: Clock, *, is_top: bool, is_bottom: bool) -> None:
        """Only the lowest plot labels the shared time axis."""
        self.marks.is_top, self.marks.is_bottom = is_top, is_bottom
        self.set_axes(Axis("", clock=clock), self._y)
        self.item.getAxis("bottom").setStyle(showValues=is_bottom)
        self.item.layout.setContentsMargins(0, 3, 6, 0 if is_bottom else 4)
        self.canvas.setMinimumHeight(_HEIGHT + 20 * is_bottom)

    def draw(self, plot_data: PlotData, start_s: float, end_s: float) -> None:
        curves = self._cell_curves(plot_data) if self.channel == CELLS else self._curves(plot_data)
        self._keep_lines(curves)
        columns = min(self.canvas.width(), _MOST_POINTS // max(2 * len(curves), 1))
        columns, drawn = max(_FEWEST_COLUMNS, columns), []
        tags: list[tuple[float, float, str, Ink]] = []
        for name, curve in curves.items():
            x, y = self._thinners[name].points(curve.time_s, curve.values, start_s, end_s, columns)
            self.lines[name].setData(x, y, connect="finite", antialias=x.size < columns)
            shown = np.flatnonzero((x >= start_s) & (x <= end_s) & np.isfinite(y))
            drawn.append(y[shown])
            if curve.tag and shown.size:
                row = shown[int(shown.size * (0.97 - 0.04 * len(tags)))]
                tags.append((x[row], y[row], curve.tag, curve.ink))
        self._draw_limit(plot_data.limit(self.channel))
        self._zones.set(plot_data.zones)
        self.marks.events, self.marks.curve_tags = plot_data.events, tags
        self.item.setXRange(start_s, end_s, padding=0)
        self._fit_height(np.concatenate([np.empty(0), *drawn]))
        # Otherwise painting would trigger a second repaint.
        self.item.getViewBox().prepareForPaint()

    def show_figures(self, series: Series | None) -> None:
        """The cursors' readings and the stretch's figures take the place of the limits' key."""
        stretch = self._cursors.stretch
        self.marks.update()
        self.legend.setVisible(stretch is None or series is None)
        self.figures.setVisible(self.legend.isHidden())
        if stretch is not None and series is not None:
            self.figures.show_stretch(series, stretch)

    def _curves(self, plot_data: PlotData) -> dict[str, _Curve]:
        curves = {}
        for position, run in enumerate(plot_data.overlays):
            if other := run.series.get(self.channel):
                ink, tag = OVERLAY_INKS[position], str(position + 2)
                curves[f"run {tag}"] = _Curve(other.time_s, other.values, ink, tag=tag)
        if series := plot_data.series.get(self.channel):
            curves["measured"] = _Curve(series.time_s, series.values, "measured")
        twin = None if plot_data.overlays else plot_data.twin
        if twin is not None and self.channel in twin.channels:
            curves["twin"] = _Curve(twin.time_s, twin.channels[self.channel], "twin", "dashed")
        return curves

    def _cell_curves(self, plot_data: PlotData) -> dict[str, _Curve]:
        cells = plot_data.cells
        named = list(cells)
        if len(cells) > _NAMED_CELLS:
            named = [min(cells, key=lambda name: _usual(cells[name].values))]
        inks: dict[str, Ink] = {name: position for position, name in enumerate(named)}
        if named != self._named_cells:
            self.remove(*self._named_cells)
            self._named_cells = named
            key = "workbench.series.lowest" if len(named) < len(cells) else "workbench.series.cell"
            for name in named:
                self.curve(name, [], [], notice(key, number=cell_number(name)), inks[name])
        return {
            name: _Curve(
                cells[name].time_s,
                cells[name].values,
                inks.get(name, "disabled"),
                tag=str(cell_number(name)) if name in inks else "",
            )
            for name in sorted(cells, key=inks.__contains__)  # the named ones on top
        }

    def _keep_lines(self, curves: dict[str, _Curve]) -> None:
        pens = {name: (curve.ink, curve.stroke) for name, curve in curves.items()}
        if pens != self._pens:
            for line in self.lines.values():
                self.item.removeItem(line)
            self._thinners = {name: Thinner() for name in curves}
            self._pens, self.lines = pens, {name: pg.PlotCurveItem() for name in curves}
            for line in self.lines.values():
                self.item.addItem(line, ignoreBounds=True)
            self._ink_lines()

    def _ink_lines(self) -> None:
        for name, line in self.lines.items():
            line.setPen(pen(*self._pens[name]))

    def _draw_limit(self, limit: AlarmLimit | None) -> None:
        if limit == self._limit:
            return
        self._limit, self._levels = limit, []
        self.remove(*_LIMIT_INKS)
        for name, ink in _LIMIT_INKS.items():
            if limit is not None and (level := getattr(limit, name)) is not None:
                label = notice(f"monitor.limit.{name}", level=level, unit=self._y.label)
                self.level(name, level, label, ink)
                self._levels.append(level)

    def _fit_height(self, values: FloatArray) -> None:
        if not values.size:
            return
        low, high = float(values.min()), float(values.max())
        span = max(high - low, _LEAST_SPAN * max([abs(high), *self._levels])) or 0.01
        middle, reach = (low + high) / 2, span * (0.5 + _LIMIT_REACH)
        ends = [middle - span / 2, middle + span / 2]
        ends += [level for level in self._levels if abs(level - middle) <= reach]
        margin = _MARGIN * (max(ends) - min(ends))
        wanted = min(ends) - margin, max(ends) + margin
        # Keep the range through small changes, or the axis would jitter and be redrawn constantly.
        if not np.allclose(wanted, self.item.viewRange()[1], rtol=0, atol=0.8 * margin):
            self.item.setYRange(*wanted, padding=0)


def _usual(values: Values) -> float:
    sampled = values[:: values.size // 500 + 1]
    return float(sampled[known].mean()) if (known := np.isfinite(sampled)).any() else np.inf
