"""A signature matrix as a grid of tinted marks, each with its number."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QFont, QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from engine.diagnosis.signatures import RESIDUAL_COUNT
from engine.wording.traces import residual_name
from gui.kit.status import NO_VALUE
from gui.kit.text import Text, as_tip, words
from gui.kit.theme import colour
from i18n import local

_ROW_HEIGHT, _CELL_WIDTH, _NARROWEST_NAME, _WIDEST_NAME = 22, 26, 100, 280
_COLUMNS = RESIDUAL_COUNT + 1  # the last is a margin


@dataclass(frozen=True)
class MarkRow:
    name: Text
    cells: Sequence[int] | None  # None where there are no data for the zone
    margin: int = 0
    stressed: bool = False


class HeatMap(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.show_rows((), "", 1)

    def show_rows(self, rows: Sequence[MarkRow], margin_title: str, strongest: int) -> None:
        self.rows, self._margin_title, self._strongest = rows, margin_title, strongest
        self.setFixedHeight((len(rows) + 1) * _ROW_HEIGHT + 1)
        self.update()

    def minimumSizeHint(self) -> QSize:
        return QSize(_NARROWEST_NAME + _COLUMNS * _CELL_WIDTH, self.minimumHeight())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            line = event.y() // _ROW_HEIGHT - 1
            number = int((event.x() - self._name_width) // self._cell(0, 0).width()) + 1
            names = [words(self.rows[line].name)] if 0 <= line < len(self.rows) else []
            names += [residual_name(number)] if 1 <= number <= RESIDUAL_COUNT else []
            QToolTip.showText(event.globalPos(), as_tip(" · ".join(names)), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        font = self.font()
        font.setPixelSize(11)
        with QPainter(self) as painter:
            painter.setFont(font)
            painter.setPen(colour("muted"))
            titles = [*(f"R{number}" for number in range(1, _COLUMNS)), self._margin_title]
            for section, title in enumerate(titles):
                painter.drawText(self._cell(-1, section), Qt.AlignmentFlag.AlignCenter, title)
            font.setPixelSize(12)
            for line, row in enumerate(self.rows):
                font.setWeight(QFont.Weight.Bold if row.stressed else QFont.Weight.Normal)
                painter.setFont(font)
                self._paint_row(painter, line, row)

    def _paint_row(self, painter: QPainter, line: int, row: MarkRow) -> None:
        strip = QRectF(0, (line + 1) * _ROW_HEIGHT, self.width() - 1, _ROW_HEIGHT)
        # Cut in the middle, as some names differ only in their last word.
        name = painter.fontMetrics().elidedText(
            words(row.name), Qt.TextElideMode.ElideMiddle, self._name_width - 8
        )
        painter.setPen(colour("text"))
        painter.drawText(strip.adjusted(4, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)
        margin = NO_VALUE if row.cells is None else local(row.margin)
        painter.drawText(self._cell(line, RESIDUAL_COUNT), Qt.AlignmentFlag.AlignCenter, margin)
        for section in range(RESIDUAL_COUNT):
            mark = None if row.cells is None else row.cells[section]
            self._paint_mark(painter, self._cell(line, section), mark)
        if row.stressed:
            painter.setPen(colour("text"))
            painter.drawRect(strip)

    def _paint_mark(self, painter: QPainter, cell: QRectF, mark: int | None) -> None:
        fill = colour("raised", 0.5)
        if mark:  # never so strong that the number on it loses its contrast
            strength = 0.14 + 0.42 * min(abs(mark) / self._strongest, 1.0)
            fill = colour("twin" if mark > 0 else "measured", strength)
        painter.fillRect(cell.adjusted(1, 1, -1, -1), fill)
        painter.setPen(colour("text" if mark else "muted"))
        text = NO_VALUE if mark is None else local(mark).replace("-", "−")
        painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, text)

    @property
    def _name_width(self) -> int:
        return min(self.width() - _COLUMNS * _CELL_WIDTH, _WIDEST_NAME)

    def _cell(self, line: int, section: int) -> QRectF:
        width = (self.width() - self._name_width) / _COLUMNS
        return QRectF(
            self._name_width + section * width, (line + 1) * _ROW_HEIGHT, width, _ROW_HEIGHT
        )
