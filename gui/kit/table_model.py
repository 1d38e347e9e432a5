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
        if role == _Role.DisplayRole:
            return with_unit(self.columns[section].title, self.columns[section].unit)
        return self._alignment(section) if role == _Role.TextAlignmentRole else None

    def data(self, index: _Index, role: int = 0) -> Any:
        cell = self.rows[index.row()][index.column()]
        if role == _Role.DisplayRole:
            value = plain(cell)
            spec = "" if isinstance(value, str) else self.columns[index.column()].spec
            return NO_VALUE if value is None else local(value, spec)
        if role == _Role.ToolTipRole and not self.columns[index.column()].spec:
            return as_tip(self.data(index))
        if role == _Role.DecorationRole and isinstance(cell, Marked):
            return icon(cell.tone, cell.tone)
        if role == _Role.ForegroundRole and isinstance(cell, Marked):
            return colour(cell.tone)
        return self._alignment(index.column()) if role == _Role.TextAlignmentRole else None

    def _alignment(self, section: int) -> Qt.AlignmentFlag:
        flags = Qt.AlignmentFlag
        side = flags.AlignRight if self.columns[section].spec else flags.AlignLeft
        return side | flags.AlignVCenter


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
