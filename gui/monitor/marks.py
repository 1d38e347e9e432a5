"""What is drawn over a time plot's curves: the cursors, the events and the crosshair."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF, QTransform

from engine.wording.events import Event
from gui.kit.plot_parts import Ink, pen
from gui.kit.text import words
from gui.kit.theme import colour
from gui.monitor.cursors import Cursors
from gui.monitor.plot_items import ViewFiller

EVENT_INKS = {
    "failure": "bad",
    "fault": "bad",
    "warning": "warning",
    "note": "text",
    "state": "muted",
}
_WIDEST_LABEL, _TAG_HEIGHT = 220, 16


class Marks(ViewFiller):
    """One item, painted in pixels, however many events there are."""

    def __init__(self, cursors: Cursors) -> None:
        super().__init__(z=20)
        self._cursors = cursors
        self.events: Sequence[Event] = ()
        self.moments_s: Sequence[float] = ()  # under the pointer, and the marked one
        self.curve_tags: Sequence[tuple[float, float, str, Ink]] = ()
        self.is_top = self.is_bottom = False

    def paint(self, painter: QPainter, *_: object) -> None:
        to_pixels = painter.worldTransform()
        area = to_pixels.mapRect(self.boundingRect())
        painter.setWorldTransform(QTransform())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        font = painter.font()
        font.setPixelSize(11)
        painter.setFont(font)
        for time_s, value, text, ink in self.curve_tags:
            _tag(painter, area, to_pixels.map(QPointF(time_s, value)), text, ink)
        painter.setPen(pen("text"))
        for time_s in self.moments_s:
            _line(painter, area, to_pixels.map(QPointF(time_s, 0)).x())
        if ends := [to_pixels.map(QPointF(end_s, 0)).x() for end_s in self._cursors.ends_s]:
            self._paint_cursors(painter, area, ends)
        self._paint_events(painter, area, to_pixels)

    def _paint_cursors(self, painter: QPainter, area: QRectF, ends: list[float]) -> None:
        """What lies outside the stretch is dimmed, since a tint would be taken for a zone."""
        left, right = (min(max(x, area.left()), area.right()) for x in ends)
        for first, last in ((area.left(), left), (right, area.right())):
            painter.fillRect(
                QRectF(first, area.top(), last - first, area.height()), colour("window", 0.62)
            )
        for cursor, x in enumerate(ends):
            if area.left() - 1 <= x <= area.right() + 1:
                is_active = cursor == self._cursors.active
                painter.setPen(pen("accent", width=2 if is_active else 1))
                _line(painter, area, min(max(x, area.left() + 1), area.right() - 1))
                if self.is_bottom:
                    place = QPointF(x, area.bottom())
                    _tag(painter, area, place, "AB"[cursor], "accent", filled=is_active)

    def _paint_events(self, painter: QPainter, area: QRectF, to_pixels: QTransform) -> None:
        view, labels = self.boundingRect(), list[QRectF]()
        for event in self.events:
            if not view.left() <= event.time_s <= view.right():
                continue
            x, ink = to_pixels.map(QPointF(event.time_s, 0)).x(), EVENT_INKS[event.kind]
            if self.is_bottom:
                corners = [
                    QPointF(x + dx, area.bottom() - dy) for dx, dy in ((-4, 0), (4, 0), (0, 7))
                ]
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(colour(ink))
                painter.drawPolygon(QPolygonF(corners))
            if event.kind != "state":  # these are many, and the list names them
                painter.setPen(pen(ink, "dotted"))
                _line(painter, area, x)
                if self.is_top:
                    _label(painter, area, x, words(event.text), labels)


def _line(painter: QPainter, area: QRectF, x: float) -> None:
    painter.drawLine(QLineF(x, area.top(), x, area.bottom()))


def _label(painter: QPainter, area: QRectF, x: float, text: str, taken: list[QRectF]) -> None:
    """Draw `text` on the first of two lines that has room for it."""
    room = min(_WIDEST_LABEL, int(max(area.right() - x, x - area.left())) - 10)
    text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
    width = painter.fontMetrics().horizontalAdvance(text) + 8
    left = x + 1 if x + width < area.right() else x - width
    for line in range(2):
        box = QRectF(left, area.top() + line * _TAG_HEIGHT, width, _TAG_HEIGHT)
        if not any(box.intersects(other) for other in taken):
            taken.append(box)
            painter.fillRect(box, colour("surface", 0.85))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
            return


def _tag(
    painter: QPainter, area: QRectF, place: QPointF, text: str, ink: Ink, *, filled: bool = False
) -> None:
    size = _TAG_HEIGHT
    left = min(max(place.x() - size / 2, area.left()), area.right() - size - 1)
    top = min(max(place.y() - size / 2, area.top()), area.bottom() - size - 1)
    box = QRectF(left, top, size, size)
    painter.setPen(pen(ink))
    painter.setBrush(colour(ink if filled else "surface"))
    painter.drawRect(box)
    painter.setPen(pen("on_accent" if filled else "text"))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
