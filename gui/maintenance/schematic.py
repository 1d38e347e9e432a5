"""A block diagram of the module, with one subsystem picked out."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from engine.maintenance.step import Subsystem
from gui.kit.text import keep_fresh
from gui.kit.theme import colour
from i18n import tr

_WIDTH, _HEIGHT = 600, 212
_BOX = (98, 38)
# Each part's subsystem, and its top left corner.
_PARTS = {
    "cylinder": (Subsystem.HYDROGEN, 12, 66),
    "regulator": (Subsystem.HYDROGEN, 132, 66),
    "purge": (Subsystem.HYDROGEN, 372, 66),
    "filter": (Subsystem.AIR, 12, 114),
    "compressor": (Subsystem.AIR, 132, 114),
    "exhaust": (Subsystem.AIR, 372, 114),
    "fan": (Subsystem.COOLING, 252, 166),
    "board": (Subsystem.CONTROL, 132, 8),
    "relay": (Subsystem.ELECTRICAL, 372, 8),
    "load": (Subsystem.ELECTRICAL, 492, 8),
}
_STACK = QRectF(252, 66, 98, 86)
# Each flow's subsystem, and the points that it passes through.
_FLOWS = (
    (Subsystem.HYDROGEN, ((110, 85), (132, 85))),
    (Subsystem.HYDROGEN, ((230, 85), (252, 85))),
    (Subsystem.HYDROGEN, ((350, 85), (372, 85))),
    (Subsystem.AIR, ((110, 133), (132, 133))),
    (Subsystem.AIR, ((230, 133), (252, 133))),
    (Subsystem.AIR, ((350, 133), (372, 133))),
    (Subsystem.AIR, ((470, 133), (500, 133))),
    (Subsystem.COOLING, ((301, 166), (301, 152))),
    (Subsystem.CONTROL, ((280, 66), (280, 27), (230, 27))),
    (Subsystem.ELECTRICAL, ((322, 66), (322, 27), (372, 27))),
    (Subsystem.ELECTRICAL, ((470, 27), (492, 27))),
)


class Schematic(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.subsystem: Subsystem | None = None
        self.setMinimumHeight(_HEIGHT)
        keep_fresh(self, self._describe)

    def highlight(self, subsystem: Subsystem | None) -> None:
        self.subsystem = subsystem
        self._describe()

    def paintEvent(self, event: QPaintEvent) -> None:
        scale = min(self.width() / _WIDTH, self.height() / _HEIGHT, 1.0)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate((self.width() - scale * _WIDTH) / 2, 0)
            painter.scale(scale, scale)
            self._draw_room(painter)
            for subsystem, points in _FLOWS:
                self._draw_flow(painter, subsystem, [QPointF(*point) for point in points])
            for name, (subsystem, left, top) in _PARTS.items():
                self._draw_part(painter, subsystem, QRectF(left, top, *_BOX), name)
            self._draw_part(painter, Subsystem.STACK, _STACK, "stack")

    def _describe(self) -> None:
        self.setAccessibleName(tr("checklist.schematic.title"))
        named = tr(f"maintenance.subsystem.{self.subsystem}") if self.subsystem else ""
        self.setAccessibleDescription(named)
        self.update()

    def _pen(self, subsystem: Subsystem) -> QPen:
        chosen = subsystem is self.subsystem
        return QPen(colour("accent" if chosen else "outline"), 2.4 if chosen else 1.0)

    def _draw_room(self, painter: QPainter) -> None:
        pen, room = self._pen(Subsystem.ROOM), QRectF(2, 1.5, _WIDTH - 4, _HEIGHT - 3)
        pen.setStyle(Qt.PenStyle.DashLine)
        painter.setPen(pen)
        painter.drawRoundedRect(room, 8, 8)
        self._draw_name(painter, Subsystem.ROOM, QRectF(492, 172, *_BOX), "room")

    def _draw_flow(self, painter: QPainter, subsystem: Subsystem, points: list[QPointF]) -> None:
        pen, tip = self._pen(subsystem), points[-1]
        back = QLineF(tip, points[-2])
        back.setLength(8)
        across = QPointF(back.dy() / 2, -back.dx() / 2)
        painter.setPen(pen)
        painter.drawPolyline(QPolygonF([*points[:-1], back.p2()]))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(pen.color())
        painter.drawPolygon(QPolygonF([tip, back.p2() + across, back.p2() - across]))

    def _draw_part(self, painter: QPainter, subsystem: Subsystem, box: QRectF, name: str) -> None:
        painter.setPen(self._pen(subsystem))
        painter.setBrush(colour("info_soft" if subsystem is self.subsystem else "window"))
        painter.drawRoundedRect(box, 5, 5)
        self._draw_name(painter, subsystem, box, name)

    def _draw_name(self, painter: QPainter, subsystem: Subsystem, box: QRectF, name: str) -> None:
        font = self.font()
        font.setPixelSize(11)
        font.setBold(subsystem is self.subsystem)
        painter.setFont(font)
        painter.setPen(colour("info" if subsystem is self.subsystem else "muted"))
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        painter.drawText(box.adjusted(4, 0, -4, 0), flags, tr(f"checklist.part.{name}"))
