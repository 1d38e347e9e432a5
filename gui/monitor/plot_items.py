"""The zones behind a time plot, painted by the pixel."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from engine.live.history import Samples
from gui.kit.theme import colour
from gui.monitor.thinning import gap_s
from gui.shared.curves import ZONE_ALPHA, ZONE_INKS

_ZONE_COLUMNS = 1000


class ViewFiller(pg.GraphicsObject):
    """An item that covers whatever is in view."""

    def __init__(self, z: int) -> None:
        super().__init__()
        self.setZValue(z)

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()


class ZoneShading(ViewFiller):
    """One item however many zones there are, since a day's log has thousands."""

    def __init__(self) -> None:
        super().__init__(z=-20)
        self._samples: Samples | None = None

    def set(self, samples: Samples | None) -> None:
        self._samples = samples
        self.update()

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
