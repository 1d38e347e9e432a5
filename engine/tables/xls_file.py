"""The sheets of an .xls workbook, from Excel 2 to Excel 2003."""

import io
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import xlrd
from xlrd import compdoc

from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.tables import limits
from engine.tables.sheet import Sheet, as_per_cent, is_per_cent_format, line_of

_LONGEST_DURATION_DAYS = 3660  # a "date" before 1910 is a time of day, or a duration


def xls_sheets(content: bytes, log: str, job: Job) -> list[Sheet]:
    book = _open(content, log)
    if book.nsheets > limits.MAX_SHEETS:
        raise InputError("logs.error.big_workbook", log=log)
    formats = {index: book.format_map.get(xf.format_key) for index, xf in enumerate(book.xf_list)}
    per_cent = {i for i, f in formats.items() if f and is_per_cent_format(f.format_str or "")}
    sheets, cells, characters = [], 0, 0
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        cells += sum(map(sheet.row_len, range(sheet.nrows)))
        if cells > limits.most_expanded(len(content)) // 4:
            raise InputError("logs.error.big_workbook", log=log)
        lines: list[str] = []
        for row in range(sheet.nrows if sheet.visibility == 0 else 0):
            if row % 2000 == 0:
                job.report((index + row / sheet.nrows) / book.nsheets)
            lines.append(line_of(list(_values(sheet, row, per_cent))))
            characters += len(lines[-1])  # one long text may be shared by every cell
            if characters > limits.most_expanded(10 * len(content)):
                raise InputError("logs.error.big_workbook", log=log)
        sheets.append(Sheet(sheet.name, lines.__iter__, len(lines), log))
        book.unload_sheet(index)
    return sheets


def _open(content: bytes, log: str) -> Any:
    if content.startswith(compdoc.SIGNATURE):
        _check_container(content, log)
    try:
        return xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise InputError("logs.error.encrypted", log=log) from error
        raise


def _check_container(content: bytes, log: str) -> None:
    """Word's documents and protected .xlsx workbooks come in the same container."""
    container = compdoc.CompDoc(content, logfile=io.StringIO())
    streams = {entry.name.lower(): entry for entry in container.dirlist}
    if "encryptedpackage" in streams:
        raise InputError("logs.error.encrypted", log=log)
    books = [entry for entry in container.dirlist if entry.name.lower() in ("workbook", "book")]
    if not books:
        raise InputError("logs.error.document", log=log)
    for entry in books:  # xlrd would follow a loop in a short stream until memory ran out
        sector, seen = entry.first_SID, set()
        while entry.tot_size < container.min_size_std_stream and sector >= 0:
            if sector in seen:
                raise InputError("logs.error.bad_workbook", log=log)
            seen.add(sector)
            sector = container.SSAT[sector]


def _values(sheet: Any, row: int, per_cent: set[int]) -> Iterator[object]:
    cells = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
    for column, (kind, value) in enumerate(cells):
        if kind == xlrd.XL_CELL_NUMBER:
            is_per_cent = per_cent and sheet.cell_xf_index(row, column) in per_cent
            yield as_per_cent(value) if is_per_cent else value
        elif kind == xlrd.XL_CELL_DATE:
            yield _moment(value, sheet.book.datemode)
        elif kind == xlrd.XL_CELL_ERROR:
            yield xlrd.error_text_from_code.get(value, "#N/A")
        elif kind == xlrd.XL_CELL_BOOLEAN:
            yield bool(value)
        else:
            yield value or None


def _moment(days: float, calendar: int) -> object:
    if 0 <= days < _LONGEST_DURATION_DAYS:
        return timedelta(days=days)
    try:
        return xlrd.xldate_as_datetime(days, calendar)
    except (OverflowError, ValueError):
        return "#VALUE!"
