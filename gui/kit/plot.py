"""The plot: named layers, axes with units, a legend that covers no data, and PNG export."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtWidgets import QWidget

from engine.core.arrays import FloatArray
from engine.core.notices import notice
from gui.kit.dialogs import save_as
from gui.kit.layout import Flow, clear, column, row
from gui.kit.plot_parts import Axis, Ink, Key, LegendKey, Shape, Stroke, pen, time_axis
from gui.kit.plot_picture import save_picture
from gui.kit.spare_canvases import new_canvas
from gui.kit.text import Text, keep_fresh, words
from gui.kit.theme import colour
from gui.kit.widgets import Button, Label

__all__ = ["Axis", "Plot", "time_axis"]

_FEW_POINTS, _MANY_POINTS = 1500, 5000
_MOST_TRAVEL = 60  # a curve's total rise and fall over its height; more is slow to smooth


@dataclass(frozen=True)
class _Layer:
    items: Sequence[Any]
    paint: Callable[[], object]  # gives the items the current theme's colours
    key: Key


class Plot(QWidget):
    """Belongs on a Card. Drawing under a name already used replaces that layer.

    `item` is pyqtgraph's PlotItem, for ranges and for anything not offered here.
    """

    def __init__(self, x: Axis, y: Axis, title: Text = "", height: int = 220) -> None:
        super().__init__()
        self._layers: dict[str, _Layer] = {}
        self._title = title
        self.canvas = new_canvas()
        self.canvas.setMinimumHeight(height)
        self.item = self.canvas.plotItem
        self._legend = Flow(gap=6)
        self.save_button = Button(
            "", self._ask_export, "quiet", "picture", notice("kit.plot.export")
        )
        self.header = row(*([Label(title, "heading", wrap=False)] if title else []), gap=14)
        self.legend = QWidget()
        column(None, self._legend, None, gap=0, on=self.legend)
        self.header.addWidget(self.legend, 1)
        self.header.addWidget(self.save_button)
        column(self.header, self.canvas, gap=2, on=self).setStretch(1, 1)
        self.set_axes(x, y)
        keep_fresh(self, self._repaint)

    def set_axes(self, x: Axis, y: Axis) -> None:
        self._axes = {"bottom": x, "left": y}
        self.item.setLogMode(x.logarithmic, y.logarithmic)
        self._repaint()

    def curve(
        self,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        label: Text = "",
        ink: Ink = "measured",
        stroke: Stroke = "solid",
    ) -> None:
        """A line, broken at NaN. Cheap to call again with new data, as a live plot does."""
        xs, ys = np.asarray(x, float), np.asarray(y, float)
        slow = _is_slow_to_smooth(ys)
        old = self._layers.get(name)
        line = old.items[0] if old and old.key[2] == stroke else pg.PlotDataItem()
        style = _Layer(
            [line],
            lambda: line.setPen(pen(ink, stroke, 1 if slow else 1.6 * self.devicePixelRatioF())),
            (label, ink, stroke, 1.0),
        )
        self._put(name, style)
        thin = slow and bool(xs[0] < xs[-1])
        line.setDownsampling(auto=thin, ds=1, method="peak")
        line.setClipToView(thin)
        line.setData(xs, ys, connect="finite", antialias=not slow)

    def points(
        self,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        label: Text = "",
        ink: Ink = "measured",
        symbol: Shape = "o",
        size: int = 6,
    ) -> None:
        xs, ys = np.asarray(x, float), np.asarray(y, float)
        dots = pg.PlotDataItem(
            xs, ys, pen=None, symbol=symbol, symbolSize=size, symbolPen=None, antialias=True
        )
        key = (label, ink, symbol, 1.0)
        self._put(name, _Layer([dots], lambda: dots.setSymbolBrush(colour(ink, 0.85)), key))

    def band(
        self,
        name: str,
        x: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        label: Text = "",
        ink: Ink = "measured",
        alpha: float = 0.22,
    ) -> None:
        xs = np.asarray(x, float)
        no_line = pg.mkPen(None)  # with no pen at all, an item keeps no curve to fill from
        edges = [
            pg.PlotDataItem(xs, np.broadcast_to(np.asarray(edge, float), xs.shape), pen=no_line)
            for edge in (low, high)
        ]
        fill = pg.FillBetweenItem(*edges)
        key: Key = (label, ink, "area", alpha)
        self._put(name, _Layer([*edges, fill], lambda: fill.setBrush(colour(ink, alpha)), key))
        fill.setZValue(-10)

    def bars(
        self,
        name: str,
        x: ArrayLike,
        heights: ArrayLike,
        label: Text = "",
        ink: Ink = "measured",
        width: float = 0.7,
    ) -> None:
        xs, ys = np.asarray(x, float), np.asarray(heights, float)
        bars = pg.BarGraphItem(x=xs, height=ys, width=width, pen=pg.mkPen(None))
        key: Key = (label, ink, "area", 1.0)
        self._put(name, _Layer([bars], lambda: bars.setOpts(brush=colour(ink)), key))

    def level(
        self, name: str, value: float, label: Text = "", ink: Ink = "bad", *, vertical: bool = False
    ) -> None:
        """A dashed line across the plot, such as a limit. It does not stretch the axes."""
        if self._axes["bottom" if vertical else "left"].logarithmic:
            value = float(np.log10(value))
        line = pg.InfiniteLine(value, angle=90 if vertical else 0)
        style = _Layer([line], lambda: line.setPen(pen(ink, "dashed")), (label, ink, "dashed", 1.0))
        self._put(name, style, ignore_bounds=True)

    def shade(
        self,
        name: str,
        spans: Sequence[tuple[float, float]],
        label: Text = "",
        ink: Ink = "neutral",
        alpha: float = 0.14,
    ) -> None:
        """Stretches of the x axis, tinted from top to bottom."""
        regions = [pg.LinearRegionItem(span, movable=False, pen=pg.mkPen(None)) for span in spans]
        for region in regions:
            region.setZValue(-20)

        def paint() -> None:
            for region in regions:
                region.setBrush(colour(ink, alpha))

        key: Key = (label if spans else "", ink, "area", alpha)
        self._put(name, _Layer(regions, paint, key), ignore_bounds=True)

    def names(self) -> list[str]:
        return list(self._layers)

    def remove(self, *names: str) -> None:
        for name in names:
            if name in self._layers:
                for item in self._layers.pop(name).items:
                    self.item.removeItem(item)
        self._fill_legend()

    def clear(self) -> None:
        self.remove(*self._layers)
        self.item.enableAutoRange()

    def link_x(self, leader: "Plot") -> None:
        self.item.setXLink(leader.item)

    def export(self, path: Path) -> None:
        save_picture(self, path, [self.save_button])

    def _put(self, name: str, layer: _Layer, *, ignore_bounds: bool = False) -> None:
        old = self._layers.get(name)
        if old is None or list(old.items) != list(layer.items):
            for item in old.items if old else ():
                self.item.removeItem(item)
            for item in layer.items:
                self.item.addItem(item, ignoreBounds=ignore_bounds)
        self._layers[name] = layer
        layer.paint()
        if old is None or old.key != layer.key:
            self._fill_legend()

    def _fill_legend(self) -> None:
        clear(self._legend)
        for layer in self._layers.values():
            if layer.key[0]:
                self._legend.addWidget(LegendKey(*layer.key))

    def _repaint(self) -> None:
        self.canvas.setBackground(colour("surface"))
        for side, axis in self._axes.items():
            self.item.getAxis(side).describe(axis)
        for layer in self._layers.values():
            layer.paint()

    def _ask_export(self) -> None:
        name = words(self._title or self._axes["left"].label)
        save_as(self, notice("kit.plot.export"), name, self.export, ".png")


def _is_slow_to_smooth(values: FloatArray) -> bool:
    """A wide, smoothed pen takes several times longer over a long or noisy curve."""
    if values.size > _MANY_POINTS:
        return True
    known = values[np.isfinite(values)]
    if known.size <= _FEW_POINTS:
        return False
    return bool(np.abs(np.diff(known)).sum() > _MOST_TRAVEL * np.ptp(known))
