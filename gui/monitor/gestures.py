"""What the mouse and the keys do on the time plots."""

import math
from typing import TYPE_CHECKING, Protocol

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from gui.monitor.cursors import Cursors

if TYPE_CHECKING:
    from gui.monitor.channel_plot import ChannelPlot

_Key, _Modifier = Qt.Key, Qt.KeyboardModifier
_DIRECTIONS = {_Key.Key_Left: -1, _Key.Key_Right: 1}
_PAGES = {_Key.Key_PageUp: -0.8, _Key.Key_PageDown: 0.8}  # of the span
_ZOOMS = {_Key.Key_Plus: 0.5, _Key.Key_Equal: 0.5, _Key.Key_Minus: 2.0}
_ENDS = {_Key.Key_Home: -math.inf, _Key.Key_End: math.inf}
_PAN_STEP, _CURSOR_STEP = 0.1, 0.01  # of the span
_GRIP_PIXELS, _DRAG_PIXELS = 7, 4


class TimePlots(Protocol):
    plots: dict[str, "ChannelPlot"]
    cursors: Cursors
    view_s: tuple[float, float]

    def look_at(self, start_s: float, end_s: float) -> None: ...
    def show_all(self) -> None: ...
    def measure(self) -> None: ...
    def point(self, time_s: float | None) -> None: ...
    def mark(self, time_s: float | None) -> None: ...
    def setFocus(self) -> None: ...


class Gestures(QObject):
    """A drag chooses a stretch or moves a cursor. With Shift or another button, it pans."""

    def __init__(self, plots: TimePlots, parent: QObject) -> None:
        super().__init__(parent)
        self._plots = plots
        self._pressed_x: float | None = None
        self._fixed_s = 0.0  # the end of the stretch that stays
        self._panned_view_s: tuple[float, float] | None = None
        self._dragging = False

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self._plots.point(None)
        elif isinstance(event, QWheelEvent) and event.angleDelta().x():
            self._pan(-_PAN_STEP * event.angleDelta().x() / 120)
            return True
        if not isinstance(event, QMouseEvent) or not isinstance(watched, QWidget):
            return False
        x = event.position().x()
        if event.type() == QEvent.Type.MouseButtonDblClick:
            self._plots.mark(None)
            self._plots.show_all()
        elif event.type() == QEvent.Type.MouseButtonPress:
            self._press(x, event)
        elif event.type() == QEvent.Type.MouseButtonRelease:
            self._release(x)
        elif self._pressed_x is not None:
            self._drag(self._pressed_x, x)
        else:
            self._hover(x, watched)
            return False  # the canvas notes where the wheel would zoom
        return True

    def press_key(self, event: QKeyEvent) -> bool:
        plots, key = self._plots, _Key(event.key())
        cursors, (start_s, end_s) = plots.cursors, plots.view_s
        if key in (_Key.Key_A, _Key.Key_B, _Key.Key_M):
            if cursors.stretch is None or key == _Key.Key_M:
                plots.measure()
            cursors.choose(int(key == _Key.Key_B))
        elif key == _Key.Key_Escape:
            cursors.clear()
            plots.mark(None)
        elif key in _ZOOMS:
            middle_s = cursors.ends_s[cursors.active] if cursors.stretch else (start_s + end_s) / 2
            half_s = (end_s - start_s) / 2 * _ZOOMS[key]
            plots.look_at(middle_s - half_s, middle_s + half_s)
        elif cursors.stretch and key == _Key.Key_Z:
            margin_s = 0.05 * (cursors.stretch.end_s - cursors.stretch.start_s)
            plots.look_at(cursors.stretch.start_s - margin_s, cursors.stretch.end_s + margin_s)
        elif cursors.stretch and (key in _DIRECTIONS or key in _ENDS):
            self._move_cursor(key, event.modifiers())
        elif key in _DIRECTIONS or key in _PAGES:
            self._pan(_PAGES.get(key) or _PAN_STEP * _DIRECTIONS[key])
            plots.mark(sum(plots.view_s) / 2)
        else:
            return False
        return True

    def _move_cursor(self, key: Qt.Key, modifiers: Qt.KeyboardModifier) -> None:
        cursors, (start_s, end_s) = self._plots.cursors, self._plots.view_s
        if key in _ENDS:
            cursors.move_to(_ENDS[key])
        else:
            by_s = (
                1e-9 if modifiers & _Modifier.ControlModifier else _CURSOR_STEP * (end_s - start_s)
            )
            cursors.step(_DIRECTIONS[key] * by_s, both=bool(modifiers & _Modifier.ShiftModifier))
        at_s = cursors.ends_s[cursors.active]
        if beyond_s := min(at_s - start_s, 0.0) + max(at_s - end_s, 0.0):
            self._plots.look_at(start_s + beyond_s, end_s + beyond_s)

    def _pan(self, share: float) -> None:
        start_s, end_s = self._plots.view_s
        self._plots.look_at(start_s + share * (end_s - start_s), end_s + share * (end_s - start_s))

    def _press(self, x: float, event: QMouseEvent) -> None:
        plots = self._plots
        plots.setFocus()
        pans = (
            event.button() != Qt.MouseButton.LeftButton
            or event.modifiers() & _Modifier.ShiftModifier
        )
        self._pressed_x, self._dragging = x, False
        self._panned_view_s = plots.view_s if pans else None
        gripped = self._cursor_at(x)
        self._fixed_s = self._time_at(x) if gripped is None else plots.cursors.ends_s[1 - gripped]

    def _drag(self, from_x: float, x: float) -> None:
        if not self._dragging and abs(x - from_x) < _DRAG_PIXELS:
            return
        plots = self._plots
        if self._panned_view_s is not None:
            moved_s = self._time_at(from_x) - self._time_at(x)
            plots.look_at(self._panned_view_s[0] + moved_s, self._panned_view_s[1] + moved_s)
        else:
            if not self._dragging:
                plots.point(None)
            plots.cursors.place(self._fixed_s, self._time_at(x))
        self._dragging = True

    def _release(self, x: float) -> None:
        was_click = self._pressed_x is not None and not self._dragging
        self._pressed_x = None
        if was_click and self._panned_view_s is None:
            if (gripped := self._cursor_at(x)) is None:
                self._plots.mark(self._time_at(x))
            else:
                self._plots.cursors.choose(gripped)

    def _hover(self, x: float, viewport: QWidget) -> None:
        time_s, (start_s, end_s) = self._time_at(x), self._plots.view_s
        self._plots.point(time_s if start_s <= time_s <= end_s else None)
        shapes = Qt.CursorShape
        viewport.setCursor(
            shapes.CrossCursor if self._cursor_at(x) is None else shapes.SizeHorCursor
        )

    def _cursor_at(self, x: float) -> int | None:
        reach_s = self._time_at(x + _GRIP_PIXELS) - self._time_at(x)
        away_s = [abs(end_s - self._time_at(x)) for end_s in self._plots.cursors.ends_s]
        return away_s.index(min(away_s)) if away_s and min(away_s) <= reach_s else None

    def _time_at(self, x: float) -> float:
        area = next(iter(self._plots.plots.values())).item.getViewBox().sceneBoundingRect()
        start_s, end_s = self._plots.view_s  # the plots all line up
        return float(start_s + (x - area.left()) / area.width() * (end_s - start_s))
