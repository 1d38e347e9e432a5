"""Saves a plot, or several, as a picture that says what it is of."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMargins, QPoint, QRect, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QWidget

from engine.core.notices import Notice, notice
from engine.core.storage import write_atomically
from engine.domain.session import Session
from gui.kit.text import Text, words
from gui.kit.theme import colour

_SCALE = 2
_MARGINS = QMargins(12, 10, 12, 10)
_CAPTION = "picture_caption"


def caption_pictures(holder: QWidget, caption: Text) -> None:
    """Every picture saved from inside `holder` carries this line."""
    setattr(holder, _CAPTION, caption)


def mark_if_simulated(holder: QWidget, is_simulated: Callable[[], bool]) -> None:
    """`is_simulated` is asked when a picture is saved."""
    caption_pictures(holder, lambda: words(notice("kit.plot.simulated")) if is_simulated() else "")


def log_name(log: Session) -> Notice | str:
    return notice("window.status.simulated", log=log.source) if log.simulated else log.source


def log_caption(log: Session) -> Text:
    if log.started_at is None:
        return log_name(log)
    return notice("kit.plot.caption", log=log_name(log), date=log.started_at)


def save_picture(widget: QWidget, path: Path, left_out: Sequence[QWidget] = ()) -> None:
    caption, flags = _caption(widget), Qt.TextFlag.TextWordWrap
    room = QRect(_MARGINS.left(), _MARGINS.top(), widget.width(), 0)
    above = widget.fontMetrics().boundingRect(room, flags, caption).height() + 8 if caption else 0
    size = widget.size().grownBy(_MARGINS + QMargins(0, above, 0, 0))
    image = QImage(size * _SCALE, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_SCALE)
    image.fill(colour("surface"))
    shown = [each for each in left_out if not each.isHidden()]
    for each in shown:
        each.hide()
    corner = room.topLeft() + QPoint(0, above)
    widget.render(image, corner, renderFlags=QWidget.RenderFlag.DrawChildren)
    for each in shown:
        each.show()
    with QPainter(image) as painter:
        painter.setPen(colour("text"))
        painter.setFont(widget.font())
        painter.drawText(room.adjusted(0, 0, 0, above), flags, caption)
    image.setText("Description", caption)
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    write_atomically(path, bytes(buffer.data().data()))


def _caption(widget: QWidget | None) -> str:
    while widget is not None and not hasattr(widget, _CAPTION):
        widget = widget.parentWidget()
    return words(getattr(widget, _CAPTION, ""))
