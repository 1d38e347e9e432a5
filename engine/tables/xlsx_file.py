"""The sheets of an .xlsx workbook, read a row at a time."""

from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO

from engine.tables.limits import MAX_COLUMNS
from engine.tables.sheet import Sheet, as_per_cent, is_per_cent_format, line_of


def xlsx_sheets(file: BinaryIO, log: str) -> list[Sheet]:
    import openpyxl

    book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    return [
        Sheet(sheet.title, partial(_lines, sheet), sheet.max_row or 0, log)
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
    ]


def _lines(sheet: Any) -> Iterator[str]:
    sheet.reset_dimensions()  # many programs state a wrong size
    for row in sheet.iter_rows():
        yield line_of([_value(cell) for cell in row[: MAX_COLUMNS + 1]])


def _value(cell: Any) -> object:
    is_number = isinstance(cell.value, int | float)
    if is_number and cell.has_style and is_per_cent_format(cell.number_format):
        return as_per_cent(cell.value)
    return cell.value
