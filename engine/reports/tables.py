"""Writes any table as CSV or xlsx, so that no text in it can become a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from itertools import chain
from pathlib import Path

from engine.core.notices import InputError, Notice
from engine.core.storage import write_atomically
from i18n import say, tr

Cell = str | int | float | date | None

_STARTS_A_FORMULA = re.compile(r"\s*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SHEET_ROWS = 1_048_576
_WIDEST_COLUMN = 60


def export_table(
    path: Path,
    headers: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    local_style: bool = False,
    title: str = "",
) -> None:
    """Save a table in the format that the path's suffix names.

    With `local_style`, a CSV takes the current language's decimal mark and separator, as a
    spreadsheet in that language expects. Without it, it has points and commas. A `title` is a
    line above the headings.
    """
    check_table_name(path)
    table = [
        [_cell(value) for value in row] for row in chain([[title]] * bool(title), [headers], rows)
    ]
    if path.suffix.lower() == ".csv":
        content = _csv(table, tr("common.format.decimal") if local_style else ".")
    elif len(table) > _SHEET_ROWS:
        raise InputError("reports.error.too_many_rows", rows=len(table))
    else:
        content = _workbook(table, 1 + bool(title))
    write_atomically(path, content)


def check_table_name(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError("reports.error.table_suffix", path=str(path))


def printable(text: str) -> str:
    """The text without the control characters that documents cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", text)


def _cell(value: object) -> Cell:
    if hasattr(value, "item"):  # a NumPy scalar
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, int | date):
        return value
    return printable(say(value) if isinstance(value, Notice) else str(value))


def _csv(table: list[list[Cell]], decimal_mark: str) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_mark == "," else ",")
    writer.writerows([_csv_field(cell, decimal_mark) for cell in row] for row in table)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel misreads ñ


def _csv_field(cell: Cell, decimal_mark: str) -> object:
    if isinstance(cell, float):
        return repr(cell).replace(".", decimal_mark)
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds")
    if isinstance(cell, str) and _STARTS_A_FORMULA.match(cell):
        return cell if _PLAIN_NUMBER.fullmatch(cell) else f"'{cell}"
    return cell


def _workbook(table: list[list[Cell]], heading_row: int) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    workbook = Workbook()
    sheet = workbook.active
    sheet.title = "StackScout"
    sheet.freeze_panes = f"A{heading_row + 1}"
    for row in table:
        sheet.append(row)
    for column in sheet.iter_cols():
        column[heading_row - 1].font = Font(bold=True)
        longest = max(len(str(cell.value or "")) for cell in column[heading_row - 1 :])
        sheet.column_dimensions[column[0].column_letter].width = min(longest + 3, _WIDEST_COLUMN)
        for cell in column:
            if cell.data_type in ("f", "e"):  # openpyxl took the text for a formula or an error
                cell.data_type = "s"
                cell.quotePrefix = True  # and it stays text when someone edits the cell
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
