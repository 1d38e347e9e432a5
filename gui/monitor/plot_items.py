"""What the Monitor's plots need beyond the kit: a clock axis and zones painted by the pixel."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from engine.live.history import Samples
from gui.kit.plot_parts import LocalAxis
from gui.kit.theme import colour
from gui.monitor.thinning import gap_s
from gui.shared.curves import ZONE_ALPHA, ZONE_INKS

_ZONE_COLUMNS = 1000
_TICK_PIXELS = 90
_STEPS_S = (
    *(1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12, 24, 50, 100, 200, 500, 1000, 2000, 5000)),
)


def clock_text(seconds: float) -> str:
    minutes, rest = divmod(round(max(seconds, 0.0)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


class ClockAxis(LocalAxis):
    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        wanted_s = (high - low) * _TICK_PIXELS / max(size, 1.0)
        return [(next((step for step in _STEPS_S if step >= wanted_s), wanted_s), 0)]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [clock_text(value) if value >= 0 else "" for value in values]


class ZoneShading(pg.GraphicsObject):
    """One item however many zones there are, since a day's log has thousands."""

    def __init__(self) -> None:
        super().__init__()
        self.setZValue(-20)
        self._samples: Samples | None = None

    def set(self, samples: Samples | None) -> None:
        self._samples = samples
        self.update()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def paint(self, painter: QPainter, *_: object) -> None:
        if self._samples is None or not self._samples.time_s.size:
            return
        view, time_s = self.boundingRect(), self._samples.time_s
        x = np.linspace(view.left(), view.right(), _ZONE_COLUMNS + 1)
        rows = np.searchsorted(time_s, x[:-1], "right") - 1
        covered = (rows >= 0) & (x[:-1] - time_s[rows] <= gap_s(time_s))
        zones = np.where(covered, self._samples.channels["zone"][rows], 0)
        tints = np.zeros(max(ZONE_INKS) + 1, np.uint32)
        for zone, ink in ZONE_INKS.items():
            tints[zone] = colour(ink, ZONE_ALPHA).rgba()
        strip = tints[zones.astype(int)].tobytes()
        painter.drawImage(view, QImage(strip, _ZONE_COLUMNS, 1, QImage.Format.Format_ARGB32))
