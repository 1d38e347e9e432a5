"""Rows, columns and the two arrangements that let a page fit a narrow window."""

from functools import partial

from PySide6.QtCore import QPoint, QRect, QSize, Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QHBoxLayout,
    QLayout,
    QLayoutItem,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

GAP = 12
LAYOUT_MS = 50  # by when a widget that has just been shown has its place
STRETCH = None  # among the items of a row or a column, takes up the spare room
Item = QWidget | QLayout | None


def add(box: QBoxLayout, *items: Item) -> None:
    for item in items:
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item)
        else:
            box.addWidget(item)


def row(*items: Item, gap: int = 8, on: QWidget | None = None) -> QBoxLayout:
    return _filled(QHBoxLayout(), items, gap, on)


def column(*items: Item, gap: int = GAP, on: QWidget | None = None) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, gap, on)


def _filled(box: QBoxLayout, items: tuple[Item, ...], gap: int, on: QWidget | None) -> QBoxLayout:
    box.setContentsMargins(0, 0, 0, 0)
    box.setSpacing(gap)
    if on is not None:
        on.setLayout(box)
    add(box, *items)
    return box


def panel(*items: Item, gap: int = GAP) -> QWidget:
    """A column that can be shown and hidden as one."""
    widget = QWidget()
    column(*items, gap=gap, on=widget)
    return widget


def clear(layout: QLayout) -> None:
    while (item := layout.takeAt(0)) is not None:
        if (widget := item.widget()) is not None:
            widget.hide()
            widget.deleteLater()
        elif (inner := item.layout()) is not None:
            clear(inner)


class Columns(QWidget):
    """Widgets side by side, or one above another when there is less than `narrow` pixels."""

    def __init__(self, *widgets: QWidget, weights: tuple[int, ...] = (), narrow: int = 860) -> None:
        super().__init__()
        self._narrow = narrow
        self._weights = weights or (1,) * len(widgets)
        self._box = column(*widgets, on=self)
        self._box.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)

    def minimumSizeHint(self) -> QSize:
        # Do not ask for the whole row's width, or it could never become narrow.
        items = (self._box.itemAt(index) for index in range(self._box.count()))
        widest = max((item.minimumSize().width() for item in items if item), default=0)
        return QSize(widest, self._box.minimumSize().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        wide = self.width() >= self._narrow
        directions = QBoxLayout.Direction
        self._box.setDirection(directions.LeftToRight if wide else directions.TopToBottom)
        for index, weight in enumerate(self._weights):
            self._box.setStretch(index, weight if wide else 0)


class Flow(QLayout):
    """A row that wraps. With `cell_width`, its items share each line equally, like a grid."""

    def __init__(self, *widgets: QWidget, gap: int = 8, cell_width: int = 0) -> None:
        super().__init__()
        self._items: list[QLayoutItem] = []
        self._heights: dict[int, int] = {}  # by width: Qt asks hundreds of times for one page
        self._cell_width = cell_width
        self.setContentsMargins(0, 0, 0, 0)
        self.setSpacing(gap)
        for widget in widgets:
            self.addWidget(widget)

    def addItem(self, item: QLayoutItem) -> None:
        self._items.append(item)
        self.invalidate()

    def invalidate(self) -> None:
        self._heights.clear()
        super().invalidate()

    def count(self) -> int:
        return len(self._items)

    def itemAt(self, index: int) -> QLayoutItem | None:
        return self._items[index] if 0 <= index < len(self._items) else None

    def takeAt(self, index: int) -> QLayoutItem | None:  # type: ignore[override]
        self._heights.clear()
        return self._items.pop(index) if 0 <= index < len(self._items) else None

    def expandingDirections(self) -> Qt.Orientation:
        return Qt.Orientation.Horizontal

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        if width not in self._heights:
            bottoms = (place.bottom() + 1 for _, place in self._places(width))
            self._heights[width] = max(bottoms, default=0)
        return self._heights[width]

    def minimumSize(self) -> QSize:
        size = QSize(0, 0)
        for item in self._items:
            size = size.expandedTo(item.minimumSize())
        return size

    def sizeHint(self) -> QSize:
        width = sum(item.sizeHint().width() + self.spacing() for item in self._items)
        return QSize(width, self.heightForWidth(width))

    def setGeometry(self, rect: QRect) -> None:
        super().setGeometry(rect)
        for item, place in self._places(rect.width()):
            item.setGeometry(place.translated(rect.topLeft()))

    def _places(self, width: int) -> list[tuple[QLayoutItem, QRect]]:
        places, top = [], 0
        for line in self._lines(width):
            height = max(_height(item, item_width) for item, item_width in line)
            left = 0
            for item, item_width in line:
                own = min(height, item.maximumSize().height())
                corner = QPoint(left, top + (height - own) // 2)
                places.append((item, QRect(corner, QSize(item_width, own))))
                left += item_width + self.spacing()
            top += height + self.spacing()
        return places

    def _lines(self, width: int) -> list[list[tuple[QLayoutItem, int]]]:
        shown, gap = [item for item in self._items if not item.isEmpty()], self.spacing()
        cell = 0
        if self._cell_width and shown:
            fitting = max(1, (width + gap) // (self._cell_width + gap))
            line_count = -(-len(shown) // fitting)
            cell = (width + gap) // -(-len(shown) // line_count) - gap  # lines of even length
        lines: list[list[tuple[QLayoutItem, int]]] = []
        room = -1
        for item in shown:
            item_width = cell or min(item.sizeHint().width(), width)
            if not lines or item_width > room:
                lines.append([])
                room = width
            lines[-1].append((item, item_width))
            room -= item_width + gap
        return lines


def _height(item: QLayoutItem, width: int) -> int:
    return item.heightForWidth(width) if item.hasHeightForWidth() else item.sizeHint().height()


def bring_into_sight(widget: QWidget) -> None:
    """Scroll no more than it takes to show a widget that has just appeared."""
    area = widget.parentWidget()
    while area is not None and not isinstance(area, QScrollArea):
        area = area.parentWidget()
    if area is not None:
        QTimer.singleShot(LAYOUT_MS, widget, partial(area.ensureWidgetVisible, widget, 0, GAP))


def scrolling(content: QWidget) -> QScrollArea:
    """For a dialog's content, which may be taller than a small screen."""
    area = QScrollArea(widgetResizable=True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    content.setContentsMargins(0, 10, 6, 0)
    area.setWidget(content)
    return area
