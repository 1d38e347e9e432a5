"""A table's cells: how each is shown in the current language, and how they sort."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from numbers import Real
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    QSortFilterProxyModel,
    Qt,
)

from engine.wording.tables import Column
from gui.kit.status import NO_VALUE
from gui.kit.text import as_tip, with_unit, words
from gui.kit.theme import Tone, colour, icon
from i18n import local

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
# Qt asks for eight roles of each cell that it measures, so these are looked up once.
_DISPLAY, _ALIGNMENT = int(_Role.DisplayRole), int(_Role.TextAlignmentRole)
_TIP, _ICON, _INK = int(_Role.ToolTipRole), int(_Role.DecorationRole), int(_Role.ForegroundRole)
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_ROOT = QModelIndex()


@dataclass(frozen=True)
class Marked:
    """A cell with a status icon. Other cells are a Text, a number, a date or None."""

    value: object
    tone: Tone


class TableModel(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self.rows: Sequence[Sequence[object]] = ()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        if role == _DISPLAY:
            return with_unit(self.columns[section].title, self.columns[section].unit)
        return self._alignment(section) if role == _ALIGNMENT else None

    def data(self, index: _Index, role: int = 0) -> Any:
        cell = self.rows[index.row()][index.column()]
        if role == _DISPLAY:
            value = plain(cell)
            spec = "" if isinstance(value, str) else self.columns[index.column()].spec
            return NO_VALUE if value is None else local(value, spec)
        if role == _TIP and not self.columns[index.column()].spec:
            return as_tip(self.data(index))
        if role == _ICON and isinstance(cell, Marked):
            return icon(cell.tone, cell.tone)
        if role == _INK and isinstance(cell, Marked):
            return colour(cell.tone)
        return self._alignment(index.column()) if role == _ALIGNMENT else None

    def _alignment(self, section: int) -> Qt.AlignmentFlag:
        return _RIGHT if self.columns[section].spec else _LEFT


class Sorter(QSortFilterProxyModel):
    def lessThan(self, left: _Index, right: _Index) -> bool:
        rows = self.sourceModel().rows  # type: ignore[attr-defined]
        return _rank(rows[left.row()][left.column()]) < _rank(rows[right.row()][right.column()])


def plain(cell: Any) -> object:
    value: Any = cell.value if isinstance(cell, Marked) else cell
    if isinstance(value, Real):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, date | tuple) else words(value)


def _rank(cell: object) -> tuple[int, Any]:
    value = plain(cell)
    if isinstance(value, Real):
        return 0, float(value)
    if isinstance(value, date):
        return 1, value.isoformat()
    return (3, 0) if value is None else (2, local(value).casefold())
