"""The pieces of a plot: its canvas, axes and legend keys."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QWidget

from engine.wording.clock import Clock
from gui.kit.layout import row
from gui.kit.text import Text, with_unit, words
from gui.kit.theme import colour
from gui.kit.widgets import Label
from i18n import local

Ink = str | int  # a name in colours.toml, or the number of a curve colour
Stroke = Literal["solid", "dashed", "dotted"]
Shape = Stroke | Literal["o", "s", "t", "d", "area"]
Key = tuple[Text, Ink, Shape, float]  # a label, and how its layer looks; last is the opacity
STROKES: tuple[Stroke, ...] = ("solid", "dashed", "dotted")
_CLOCK_TICK_PIXELS = 80
_PEN_STYLES = {
    "solid": Qt.PenStyle.SolidLine,
    "dashed": Qt.PenStyle.DashLine,
    "dotted": Qt.PenStyle.DotLine,
}


@dataclass(frozen=True)
class Axis:
    label: Text
    unit: Text = ""
    logarithmic: bool = False
    categories: Sequence[Text] = ()  # names for the positions 0, 1, 2…
    clock: Clock | None = None  # its values are seconds of a log, written by this clock


def time_axis(clock: Clock) -> Axis:
    return Axis(clock.name, clock=clock)


def pen(ink: Ink, stroke: str = "solid", width: float = 1.0) -> QPen:
    return pg.mkPen(colour(ink), width=width, style=_PEN_STYLES[stroke])


class LocalAxis(pg.AxisItem):
    """An axis in the current language and theme, with no SI prefix of its own making."""

    def __init__(self, side: str) -> None:
        super().__init__(side)
        self._clock: Clock | None = None
        self._moments: dict[float, str] = {}
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, maxTextLevel=0, tickTextOffset=6, tickAlpha=255)
        self.setTickDensity(2.1 if side == "left" else 1.2)

    def describe(self, axis: Axis) -> None:
        self._clock = axis.clock
        self.setPen(pen("border"))
        self.setTickPen(pen("raised"))
        self.setTextPen(pen("muted"))
        style = {"color": colour("muted").name(), "font-size": "12px"}
        self.setLabel(html.escape(with_unit(axis.label, axis.unit)), **style)
        self.showLabel(bool(words(axis.label)))
        names = [(position, words(name)) for position, name in enumerate(axis.categories)]
        self.setTicks([names] if names else None)
        self.resizeEvent()  # centres the new label

    def resizeEvent(self, event: object = None) -> None:
        """A label longer than its axis runs on down, into the free corner, not off the top."""
        super().resizeEvent(event)
        if self.orientation == "left" and self.label is not None:
            self.label.setY(max(self.label.y(), self.label.boundingRect().width() - 8))

    def tickValues(self, low: float, high: float, size: float) -> Any:
        if self._clock is None:
            return super().tickValues(low, high, size)
        self._moments = self._clock.ticks(low, high, size / _CLOCK_TICK_PIXELS)
        return [(1.0, list(self._moments))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if self._clock is not None:
            return [self._moments.get(value, "") for value in values]
        if self.logMode:
            return [local(10.0**value, ".3g") for value in values]
        decimals = next((n for n in range(12) if math.isclose(round(spacing, n), spacing)), 12)
        return [local(round(value, decimals) + 0.0, f".{decimals}f") for value in values]

    def logTickValues(self, low: float, high: float, size: float, ticks: Any) -> Any:
        """Whole decades where there are several, and round values between them where not."""
        span = high - low
        factors = (1,) if span > 2.5 else (1, 2, 5) if span > 0.8 else (1, 1.5, 2, 3, 4, 5, 7)
        decades = range(math.floor(low), math.ceil(high) + 1, max(1, round(span / 6)))
        places = [decade + math.log10(factor) for decade in decades for factor in factors]
        inside = [place for place in places if low <= place <= high]
        return [(None, inside)] if len(inside) > 1 else ticks[:1]


class Canvas(pg.PlotWidget):
    """Drag pans, Ctrl and the wheel zoom, and a double click shows everything again."""

    def __init__(self) -> None:
        axes = {side: LocalAxis(side) for side in ("left", "bottom")}
        super().__init__(axisItems=axes, enableMenu=False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAntialiasing(True)  # for fills; each curve chooses for itself
        self.plotItem.hideButtons()
        self.plotItem.showGrid(x=True, y=True, alpha=1.0)
        self.plotItem.layout.setContentsMargins(0, 8, 12, 0)
        self.plotItem.getAxis("left").setWidth(58)  # the same for all, so stacked plots line up
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setZValue(-1000)  # the grid goes under the curves

    def sizeHint(self) -> QSize:
        return QSize(360, self.minimumHeight())

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
        else:
            event.ignore()  # the page scrolls

    def mouseDoubleClickEvent(self, event: object) -> None:
        self.plotItem.enableAutoRange()


class LegendKey(QWidget):
    def __init__(self, label: Text, ink: Ink, shape: Shape, alpha: float) -> None:
        super().__init__()
        self._ink, self._shape, self._alpha = ink, shape, alpha
        row(Label(label, "caption", wrap=False), on=self).setContentsMargins(23, 0, 4, 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        middle = self.height() / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._shape in _PEN_STYLES:
                painter.setPen(pen(self._ink, self._shape, 2))
                painter.drawLine(QPointF(1, middle), QPointF(17, middle))
            elif self._shape == "area":
                painter.fillRect(3, int(middle) - 5, 14, 11, colour(self._ink, self._alpha))
            else:
                painter.translate(10, middle)
                painter.scale(9, 9)
                symbol = pg.graphicsItems.ScatterPlotItem.Symbols[self._shape]
                painter.fillPath(symbol, colour(self._ink))
