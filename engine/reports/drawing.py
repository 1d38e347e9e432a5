"""Plots as vector drawings, which both PDF and HTML embed, and the font that they share."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from reportlab.graphics.shapes import Drawing, Line, Polygon, PolyLine, Rect, String
from reportlab.lib.colors import HexColor
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from engine.core.arrays import FloatArray
from engine.reports.content import INK, MUTED, RULE, Curve, Mark, Plot
from i18n import local
from resources import RESOURCES

FONT, BOLD = "DejaVuSans", "DejaVuSans-Bold"
WIDTH, _HEIGHT = 480, 138
_LEFT, _RIGHT, _BOTTOM, _TOP = 34, WIDTH - 10, 28, _HEIGHT - 18
_TEXT_SIZE = 7.5
_BAND_COLOUR = HexColor("#cfe6d7")
_Scale = Callable[[FloatArray], FloatArray]


@cache
def register_fonts() -> None:
    """PDF's built-in fonts lack ✓, ≥ and Greek, and a laptop's own cannot be relied on."""
    for name in (FONT, BOLD):
        pdfmetrics.registerFont(TTFont(name, str(RESOURCES / "fonts" / f"{name}.ttf")))
    pdfmetrics.registerFontFamily(FONT, normal=FONT, bold=BOLD)


def draw_plot(plot: Plot) -> Drawing:
    register_fonts()
    drawing = Drawing(WIDTH, _HEIGHT, initialFontName=FONT)
    edges = (plot.band.low, plot.band.high) if plot.band else ()
    values = np.concatenate([*(curve.values for curve in plot.curves), *edges])
    _, to_x = _axis(plot.time_s, _LEFT, _RIGHT, 10, whole_steps=False)
    x_ticks = plot.clock.ticks(plot.time_s[0], plot.time_s[-1], 8)
    y_ticks, to_y = _axis(values, _BOTTOM, _TOP, 5, whole_steps=True)
    if edges:
        _add_band(drawing, to_x(plot.time_s), *map(to_y, edges))
    for label, x in zip(x_ticks.values(), to_x(np.array(list(x_ticks))), strict=True):
        drawing.add(_line(x, _BOTTOM, x, _TOP, RULE, 0.3))
        drawing.add(_text(x, _BOTTOM - 10, label, "middle"))
    for tick, y in zip(y_ticks, to_y(y_ticks), strict=True):
        drawing.add(_line(_LEFT, y, _RIGHT, y, RULE, 0.3))
        drawing.add(_text(_LEFT - 4, y - 2.5, local(float(tick)), "end"))
    frame = (_LEFT, _BOTTOM, _RIGHT - _LEFT, _TOP - _BOTTOM)
    drawing.add(Rect(*frame, fillColor=None, strokeColor=HexColor(MUTED), strokeWidth=0.5))
    drawing.add(_text(_LEFT, _TOP + 6, plot.title, "start", BOLD, INK))
    drawing.add(_text((_LEFT + _RIGHT) / 2, _BOTTOM - 21, plot.clock.name(), "middle"))
    for curve in plot.curves:
        _add_curve(drawing, curve, np.column_stack([to_x(plot.time_s), to_y(curve.values)]))
    _add_legend(drawing, plot)
    if plot.onset:
        x = float(np.clip(to_x(np.array([plot.onset[0]]))[0], _LEFT, _RIGHT))
        drawing.add(_line(x, _BOTTOM, x, _TOP, Mark.BAD.ink, 0.7))
        side, anchor = (-3, "end") if x > WIDTH / 2 else (3, "start")
        drawing.add(_text(x + side, _BOTTOM + 4, plot.onset[1], anchor, FONT, Mark.BAD.ink))
    return drawing


def _axis(
    values: FloatArray, start: float, end: float, most_ticks: int, *, whole_steps: bool
) -> tuple[FloatArray, _Scale]:
    """Round ticks, and the scale from values to points."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    if high - low < 1e-6 * max(1.0, abs(high)):
        low, high = low - 1, high + 1
    rough = (high - low) / most_ticks
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= rough)
    if whole_steps:
        low, high = math.floor(low / step) * step, math.ceil(high / step) * step
    ticks = step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return ticks.astype(float), lambda points: start + (points - low) * (end - start) / (high - low)


def _add_curve(drawing: Drawing, curve: Curve, points: FloatArray) -> None:
    for stretch in np.split(points, np.flatnonzero(~np.isfinite(points[:, 1]))):
        known = stretch[np.isfinite(stretch[:, 1])]
        if len(known) > 1:
            drawing.add(_stroke(known.round(1).ravel().tolist(), curve))


def _add_band(drawing: Drawing, x: FloatArray, low: FloatArray, high: FloatArray) -> None:
    known = np.isfinite(low) & np.isfinite(high)
    edges = np.column_stack([x, low])[known], np.column_stack([x, high])[known][::-1]
    outline = np.vstack(edges).round(1).ravel().tolist()
    drawing.add(Polygon(outline, fillColor=_BAND_COLOUR, strokeColor=None))


def _add_legend(drawing: Drawing, plot: Plot) -> None:
    """The curves are named beside the title, and the band under the plot."""
    right, y = float(_RIGHT), _TOP + 6
    if plot.band:
        drawing.add(Rect(_LEFT, _BOTTOM - 22, 16, 7, fillColor=_BAND_COLOUR, strokeColor=None))
        drawing.add(_text(_LEFT + 20, _BOTTOM - 21, plot.band.name, "start"))
    for curve in reversed(plot.curves if len(plot.curves) > 1 or plot.band else ()):
        drawing.add(_text(right, y, curve.name, "end"))
        right -= pdfmetrics.stringWidth(curve.name, FONT, _TEXT_SIZE) + 4
        drawing.add(_stroke([right - 16, y + 2.5, right, y + 2.5], curve))
        right -= 26


def _stroke(points: list[float], curve: Curve) -> PolyLine:
    return PolyLine(
        points,
        strokeColor=HexColor(curve.colour),
        strokeWidth=0.9 if curve.dashes else 0.6,
        strokeDashArray=list(curve.dashes) or None,
        strokeLineJoin=1,
    )


def _line(x1: float, y1: float, x2: float, y2: float, colour: str, width: float) -> Line:
    return Line(x1, y1, x2, y2, strokeColor=HexColor(colour), strokeWidth=width)


def _text(
    x: float, y: float, text: str, anchor: str, font: str = FONT, colour: str = MUTED
) -> String:
    ink = HexColor(colour)
    return String(x, y, text, textAnchor=anchor, fontName=font, fontSize=_TEXT_SIZE, fillColor=ink)
