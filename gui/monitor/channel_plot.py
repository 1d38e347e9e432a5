"""One channel through time, with its twin, its limits and the zones."""

import numpy as np
import pyqtgraph as pg

from engine.core.arrays import FloatArray
from engine.core.notices import notice
from engine.domain.channels import channel_name, channel_of
from engine.domain.profile import AlarmLimit
from gui.kit.plot import Axis, Plot
from gui.kit.plot_parts import Stroke, pen
from gui.kit.text import keep_fresh, words
from gui.kit.theme import colour
from gui.monitor.plot_data import PlotData
from gui.monitor.plot_items import ClockAxis, ZoneShading
from gui.monitor.thinning import thin

_HEIGHT = 80
_FEWEST_COLUMNS = 300
_LEAST_SPAN = 0.1  # of the reading or its limit, so that noise does not fill the plot
_LIMIT_REACH = 0.6  # of the readings' span: a limit further off would flatten them
_STROKES: dict[str, Stroke] = {"measured": "solid", "twin": "dashed"}
_LIMIT_INKS = {"warning": "warning", "failure": "bad"}
_LONGEST_NOTE = 40


class ChannelPlot(Plot):
    def __init__(self, channel: str) -> None:
        self._y = Axis(channel_of(channel).unit)
        super().__init__(Axis(""), self._y, channel_name(channel), _HEIGHT)
        self.channel = channel
        self.item.setAxisItems({"bottom": ClockAxis("bottom")})
        self.item.showGrid(x=True, y=True, alpha=1.0)
        self.item.getAxis("bottom").setZValue(-1000)
        self.item.setMouseEnabled(x=True, y=False)
        self.item.disableAutoRange()
        self._zones = ZoneShading()
        self.crosshair = pg.InfiniteLine()
        self.crosshair.hide()
        # The kit's wider pen takes twice as long to draw as panning allows.
        self._lines = {ink: pg.PlotCurveItem() for ink in _STROKES}
        for item in (self._zones, *self._lines.values(), self.crosshair):
            self.item.addItem(item, ignoreBounds=True)
        self._limit: AlarmLimit | None = None
        self._levels: list[float] = []
        self._notes: tuple[tuple[float, str], ...] = ()
        self._note_lines: list[pg.InfiniteLine] = []
        keep_fresh(self, self._ink_marks)

    def show_time_axis(self, shown: bool) -> None:
        """Only the lowest plot spells out the time that they all share."""
        self.set_axes(Axis(notice("monitor.plots.time") if shown else ""), self._y)
        self.item.getAxis("bottom").setStyle(showValues=shown)
        self.item.layout.setContentsMargins(0, 6, 12, 0 if shown else 6)
        self.canvas.setMinimumHeight(_HEIGHT + 40 * shown)

    def draw(self, plot_data: PlotData, start_s: float, end_s: float) -> None:
        columns = max(_FEWEST_COLUMNS, self.canvas.width())
        sources = {"measured": plot_data.measured, "twin": plot_data.twin}
        curves = {
            ink: thin(samples.time_s, samples.channels[self.channel], start_s, end_s, columns)
            for ink, samples in sources.items()
            if samples is not None and self.channel in samples.channels
        }
        if [name for name in self.names() if name in sources] != list(curves):
            self._name_curves(list(curves))
        for ink, line in self._lines.items():
            x, y = curves.get(ink, (np.empty(0), np.empty(0)))
            line.setData(x, y, connect="finite", antialias=x.size < columns)
        drawn = [y[(x >= start_s) & (x <= end_s)] for x, y in curves.values()]
        self._draw_limit(plot_data.limit(self.channel))
        self._zones.set(plot_data.zones)
        self.item.setXRange(start_s, end_s, padding=0)
        self._fit_height(np.concatenate([np.empty(0), *drawn]))
        self.item.getViewBox().prepareForPaint()  # left until the paint, it asks for a second one

    def draw_notes(self, notes: tuple[tuple[float, str], ...]) -> None:
        if notes == self._notes:
            return
        self._notes = notes
        for line in self._note_lines:
            self.item.removeItem(line)
        self._note_lines = [pg.InfiniteLine(time_s, label=" ") for time_s, _ in notes]
        for line, (_, text) in zip(self._note_lines, notes, strict=True):
            line.label.setFormat(text[:_LONGEST_NOTE].replace("{", "{{").replace("}", "}}"))
            line.label.setPosition(0.88)
            self.item.addItem(line, ignoreBounds=True)
        self._ink_marks()

    def _name_curves(self, inks: list[str]) -> None:
        """Start the legend again, so that the limits come after the curves."""
        self.remove(*self.names())
        self._limit, self._levels = None, []
        for ink in inks:
            self.curve(ink, [], [], notice(f"monitor.curve.{ink}"), ink, _STROKES[ink])

    def _draw_limit(self, limit: AlarmLimit | None) -> None:
        if limit == self._limit:
            return
        self._limit, self._levels = limit, []
        self.remove(*_LIMIT_INKS)
        for name, ink in _LIMIT_INKS.items():
            if limit is not None and (level := getattr(limit, name)) is not None:
                label = notice(f"monitor.limit.{name}", level=level, unit=words(self._y.label))
                self.level(name, level, label, ink)
                self._levels.append(level)

    def _fit_height(self, values: FloatArray) -> None:
        values = values[np.isfinite(values)]
        if not values.size:
            return
        low, high = float(values.min()), float(values.max())
        span = max(high - low, _LEAST_SPAN * max([abs(high), *self._levels]), 0.01)
        middle, reach = (low + high) / 2, span * (0.5 + _LIMIT_REACH)
        ends = [middle - span / 2, middle + span / 2]
        ends += [level for level in self._levels if abs(level - middle) <= reach]
        self.item.setYRange(min(ends), max(ends), padding=0.06)

    def _ink_marks(self) -> None:
        self.crosshair.setPen(pen("text"))
        for ink, curve in self._lines.items():
            curve.setPen(pen(ink, _STROKES[ink]))
        for line in self._note_lines:
            line.setPen(pen("muted", "dotted"))
            line.label.setColor(colour("text"))
