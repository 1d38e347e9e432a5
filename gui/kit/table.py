"""A sortable table of values that follows the language and exports what it shows."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QTableView, QWidget

from engine.core.notices import notice
from engine.wording.tables import Column
from gui.kit.dialogs import save_as
from gui.kit.layout import STRETCH, column, row
from gui.kit.table_model import Marked, Sorter, TableModel, plain
from gui.kit.text import Text, keep_fresh, with_unit, words
from gui.kit.widgets import Button

__all__ = ["Column", "Marked", "Table"]

_ROW_HEIGHT = 30
_NARROWEST_TEXT_COLUMN = 110


class Table(QWidget):
    """As tall as its rows up to `max_rows`, or with None as its place. A `name` adds Export.

    Signals and `current_row` count rows as they were given, however the view is sorted.
    """

    selected = Signal(int)
    activated = Signal(int)

    def __init__(
        self, columns: Sequence[Column], name: Text = "", max_rows: int | None = 10
    ) -> None:
        super().__init__()
        self._name, self._max_rows = name, max_rows
        self._cell_widths: list[int] | None = None  # slow to measure, so kept between fits
        self._model, self._sorter = TableModel(self), Sorter(self)
        self._sorter.setSourceModel(self._model)
        self.view = self._make_view()
        self.footer = row(STRETCH)
        self.export_button = Button(notice("kit.table.export"), self._ask_export, "quiet", "save")
        self.footer.addWidget(self.export_button)
        column(self.view, self.footer, gap=4, on=self)
        self.export_button.setVisible(bool(name))
        self.set_rows((), columns)
        keep_fresh(self, self._retranslate)

    @property
    def row_count(self) -> int:
        return len(self._model.rows)

    def set_rows(
        self, rows: Sequence[Sequence[object]], columns: Sequence[Column] | None = None
    ) -> None:
        self._model.beginResetModel()
        self._model.rows = list(rows)
        if columns is not None:
            self._model.columns = columns
        self._model.endResetModel()
        self._cell_widths = None
        self.export_button.setEnabled(self.row_count > 0)
        self._fit()

    def current_row(self) -> int | None:
        chosen = self.view.selectionModel().selectedRows()
        return self._sorter.mapToSource(chosen[0]).row() if chosen else None

    def select_row(self, index: int) -> None:
        self.view.selectRow(self._sorter.mapFromSource(self._model.index(index, 0)).row())

    def activate_on_one_click(self) -> None:
        self.view.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.view.clicked.connect(self._activate)

    def hide_headings(self) -> None:
        self.view.horizontalHeader().hide()

    def texts(self) -> list[list[str]]:
        """Every cell as shown, in the order shown."""
        return self._cells(self._model.data)

    def export(self, path: Path) -> None:
        from engine.reports.tables import export_table

        headers = [with_unit(each.title, each.unit) for each in self._model.columns]
        rows = self._cells(lambda index: plain(self._model.rows[index.row()][index.column()]))
        export_table(path, headers, rows, local_style=True)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _cells(self, read: Callable[[QModelIndex], Any]) -> list[list[Any]]:
        sorter, sections = self._sorter, range(len(self._model.columns))
        return [
            [read(sorter.mapToSource(sorter.index(line, section))) for section in sections]
            for line in range(self.row_count)
        ]

    def _make_view(self) -> QTableView:
        view = QTableView(showGrid=False, wordWrap=False)
        view.setTabKeyNavigation(False)
        view.setModel(self._sorter)
        view.setSelectionBehavior(view.SelectionBehavior.SelectRows)
        view.setSelectionMode(view.SelectionMode.SingleSelection)
        view.setHorizontalScrollMode(view.ScrollMode.ScrollPerPixel)
        view.verticalHeader().hide()
        view.verticalHeader().setDefaultSectionSize(_ROW_HEIGHT)
        header = view.horizontalHeader()
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(40)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        view.setSortingEnabled(True)
        view.activated.connect(self._activate)
        view.selectionModel().selectionChanged.connect(self._select)
        return view

    def _activate(self, index: QModelIndex) -> None:
        self.activated.emit(self._sorter.mapToSource(index).row())

    def _select(self) -> None:
        if (index := self.current_row()) is not None:
            self.selected.emit(index)

    def _retranslate(self) -> None:
        if self._model.columns:
            last = len(self._model.columns) - 1
            self._model.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, last)
        self._cell_widths = None
        self._fit()
        self.view.viewport().update()

    def _fit(self) -> None:
        view, header = self.view, self.view.horizontalHeader()
        view.ensurePolished()
        bar = view.verticalScrollBar().sizeHint().width()
        most_rows = self._max_rows or view.viewport().height() // _ROW_HEIGHT
        room = self.width() - 2 - (bar if self.row_count > most_rows else 0)
        for section in range(header.count()):
            view.showColumn(section)
        if self._cell_widths is None:
            self._cell_widths = [view.sizeHintForColumn(n) for n in range(header.count())]
        cells = list(enumerate(self._cell_widths))
        wanted = [max(width, header.sectionSizeHint(section)) for section, width in cells]
        if sum(wanted) > room:  # the headings give up the room kept for a sort arrow
            wanted = [max(width, self._title_width(section)) for section, width in cells]
        for section, each in reversed(list(enumerate(self._model.columns))):
            if each.minor and sum(wanted) > room:
                wanted[section] = 0
                view.hideColumn(section)
        widths = _share(room, wanted, [not each.spec for each in self._model.columns])
        for section, width in enumerate(widths):
            header.resizeSection(section, width)
        if self._max_rows is not None:
            rows = min(max(self.row_count, 1), most_rows)
            sideways = bar if sum(widths) > room else 0
            above = 0 if header.isHidden() else header.sizeHint().height()
            row_height = view.verticalHeader().defaultSectionSize()
            view.setFixedHeight(above + rows * row_height + sideways + 2)

    def _title_width(self, section: int) -> int:
        title = self._model.headerData(
            section, Qt.Orientation.Horizontal, Qt.ItemDataRole.DisplayRole
        )
        metrics = self.view.horizontalHeader().fontMetrics()
        return metrics.horizontalAdvance(title) + 16

    def _ask_export(self) -> None:
        save_as(self, notice("kit.table.export"), words(self._name), self.export, ".xlsx", ".csv")


def _share(room: int, wanted: list[int], is_text: list[bool]) -> list[int]:
    """Spare room goes to every column; a shortage is taken from the widest text first."""
    widths = list(wanted)
    texts = [section for section, text in enumerate(is_text) if text]
    while texts and sum(widths) > room:
        widest = max(texts, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST_TEXT_COLUMN:
            return widths
        widths[widest] -= 4
    scale = max(1.0, room / max(sum(widths), 1))
    widths = [int(width * scale) for width in widths]
    return [*widths[:-1], max(widths[-1], room - sum(widths[:-1]))] if widths else []
