"""An .xlsx workbook's sheet of readings, as lines for the reader of text tables."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any, BinaryIO

from engine.core.jobs import Cancelled, Job
from engine.core.notices import InputError, Notice, notice
from engine.tables import limits
from engine.tables.dialect import CELL_BREAK, count_values
from engine.tables.names import is_known

_BLOCK_ROWS = 2000
_PREVIEW_ROWS = 60


class Workbook:
    def __init__(self, file: BinaryIO, log: str) -> None:
        import openpyxl

        self._log = log
        with self._reading():
            _check_archive(file, log)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            self._stated_rows = {sheet.title: sheet.max_row or 0 for sheet in sheets}
            scores = [_score(sheet) for sheet in sheets]
        if not any(map(any, scores)):
            raise InputError("logs.error.no_data", log=log)
        self._sheet = sheets[scores.index(max(scores))]
        self.warnings: tuple[Notice, ...] = ()
        if sum(has_values for has_values, *_ in scores) > 1:
            self.warnings = (notice("logs.warning.one_sheet", sheet=self._sheet.title),)

    def line_blocks(self, job: Job) -> Iterator[list[str]]:
        lines, done = _lines(self._sheet), 0
        while True:
            with self._reading():
                block = list(islice(lines, _BLOCK_ROWS))
            if not block:
                break
            done += len(block)
            if max(map(len, block)) > limits.MAX_LINE_CHARACTERS:
                raise InputError(
                    "logs.error.long_line", log=self._log, limit=limits.MAX_LINE_CHARACTERS
                )
            if done > limits.MAX_SHEET_ROWS:
                raise InputError("logs.error.many_rows", log=self._log, limit=limits.MAX_SHEET_ROWS)
            job.report(done / max(self._stated_rows[self._sheet.title], done + _BLOCK_ROWS))
            yield block
        yield [""]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions
                yield
        except (InputError, Cancelled):
            raise
        except Exception as error:  # openpyxl lets through whatever a damaged part causes
            raise InputError("logs.error.bad_workbook", log=self._log) from error


def _check_archive(file: BinaryIO, log: str) -> None:
    with zipfile.ZipFile(file) as archive:
        parts = archive.infolist()
    if not any(part.filename.endswith("workbook.xml") for part in parts):
        raise InputError("logs.error.other_archive", log=log)
    sheets = {part for part in parts if re.search(r"worksheets/[^/]+\.xml$", part.filename)}
    packed = sum(part.compress_size for part in parts)
    unpacked = sum(part.file_size for part in parts)
    held_whole = sum(p.file_size for p in parts if p not in sheets and "media/" not in p.filename)
    if (
        packed > limits.MAX_WORKBOOK_BYTES
        or unpacked > min(limits.MAX_UNPACKED_BYTES, 10**7 + limits.MAX_PACKING * packed)
        or held_whole > limits.MAX_SHARED_TEXT_BYTES
        or len(sheets) > limits.MAX_SHEETS
    ):
        raise InputError("logs.error.big_workbook", log=log)


def _score(sheet: Any) -> tuple[bool, bool, int]:
    """Readings come first, then a long table over a summary, then known headings."""
    rows = [re.split(f"[{CELL_BREAK};,\t]", line) for line in islice(_lines(sheet), _PREVIEW_ROWS)]
    data_rows = sum(count_values(cells) >= 2 for cells in rows)
    known = max((sum(map(is_known, cells)) for cells in rows), default=0)
    return data_rows > 0, data_rows > _PREVIEW_ROWS / 2, known


def _lines(sheet: Any) -> Iterator[str]:
    sheet.reset_dimensions()  # many programs state a wrong size
    for row in sheet.iter_rows():
        cells = [_text(cell) for cell in row[: limits.MAX_COLUMNS + 1]]
        if any(cells[1:]) and re.match(r"\d[^;]*;", cells[0]):
            yield _rejoined(row)
        elif any(cells[1:]):
            yield CELL_BREAK.join(cells)
        else:
            yield "".join(cells)


def _rejoined(row: Any) -> str:
    """A line with semicolons that Excel cut at its decimal commas.

    Decimals that it left alone in a cell may have lost leading zeros, so they are unknown.
    """
    parts = [cell.value for cell in row if cell.value is not None]
    return ",".join(part if isinstance(part, str) else "?" for part in parts)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return re.sub(r"[\r\n\0]", " ", value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    if cell.has_style and re.search(r'(?<!["\\])%', cell.number_format):
        return f"{value * 100:.12g}%"
    return str(value)
