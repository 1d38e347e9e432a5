"""Turns blocks of lines into columns, and keeps count of the lines that do not fit."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import FloatArray, IntArray
from engine.logs.column import Column
from engine.logs.dialect import CELL_BREAK, Dialect, is_comment
from engine.logs.heading import Heading, heading_cells, is_data, is_units_row, trimmed
from engine.logs.limits import MAX_CELLS, MAX_ROWS
from engine.logs.names import is_known, plain_name
from engine.notices import InputError

_SWAP_MARKS = str.maketrans(".,", ",.")
_RECENT_LINES = 30


@dataclass
class _Cells:
    """One column while it grows."""

    plain: list[FloatArray] = field(default_factory=list)
    word_rows: list[IntArray] = field(default_factory=list)
    word_codes: list[IntArray] = field(default_factory=list)
    words: list[str] = field(default_factory=list)

    def add(self, series: Any, first_row: int, decimal_mark: str) -> None:
        if series.dtype.kind in "fiu":
            self.plain.append(series.to_numpy(np.float64, copy=True))
            return
        codes, distinct = pd.factorize(series.to_numpy(object))
        texts = np.array([str(text) for text in distinct], dtype=object)
        numbers = _plain_numbers(texts, decimal_mark)
        is_word = np.append(np.isnan(numbers), False)  # an empty cell has the code -1
        rows = np.flatnonzero(is_word[codes])
        self.plain.append(np.append(numbers, np.nan)[codes])
        self.word_rows.append(first_row + rows)
        self.word_codes.append((len(self.words) + np.cumsum(is_word) - 1)[codes[rows]])
        self.words += texts[is_word[:-1]].tolist()

    def column(self, index: int, heading: Heading) -> Column:
        plain, self.plain = np.concatenate(self.plain), []
        return Column(
            index + 1,
            heading.names[index],
            plain,
            np.concatenate([np.empty(0, np.int64), *self.word_rows]),
            np.concatenate([np.empty(0, np.int64), *self.word_codes]).astype(np.int32),
            self.words,
            heading.decimal_mark,
            heading.units[index],
        )


class RowCollector:
    def __init__(self, dialect: Dialect, heading: Heading, preamble: list[str], log: str) -> None:
        self._dialect, self._heading, self._log = dialect, heading, log
        self._width = len(heading.names)
        self._preamble = {self._words(line) for line in preamble}
        self._cells = [_Cells() for _ in heading.names]
        self._line_numbers: list[IntArray] = []
        self._recent: list[str] = []
        self.row_count = 0
        self.skipped_lines: list[int] = []

    def add(self, lines: list[str], first_line: int) -> None:
        """Take a block whose first line has that number in the file."""
        self._recent = (self._recent + lines[-_RECENT_LINES:])[-_RECENT_LINES:]
        separator, cut = self._dialect.separator, lines
        if self._dialect.wrapped or separator == " " or '"' in "".join(lines):
            separator, cut = CELL_BREAK, [CELL_BREAK.join(self._dialect.cells(x)) for x in lines]
        widths = np.array([line.count(separator) + 1 for line in cut], dtype=np.int64)
        # A line that starts with a digit and is as wide as the headings needs no closer look.
        keep = (widths == self._width) & np.array([x[:1].isdigit() for x in cut], dtype=bool)
        accepted = self._accepted_widths(widths)
        has_value = re.compile(rf"(^|{re.escape(separator)})\W*\d|[:=]\s*-?\d").search
        cut = list(cut)
        for row in np.flatnonzero(~keep).tolist():
            line = cut[row]
            if widths[row] > self._width:
                line = cut[row] = self._without_spare_cells(line, separator)
            fits = line.count(separator) + 1 in accepted
            keep[row] = fits and bool(has_value(line)) and not is_comment(line)
            if not keep[row]:
                self._leave_out(lines[row], first_line + row)
        rows = np.flatnonzero(keep)
        if rows.size:
            self._parse([cut[row] for row in rows.tolist()], separator)
            self._line_numbers.append(first_line + rows)

    def is_cut_short(self, line: str) -> bool:
        """Whether a last line with no line end seems to have lost characters."""
        cells = self._dialect.cells(line)
        before = [c for c in map(self._dialect.cells, self._recent) if len(c) >= len(cells)]
        if not before or len(cells) < min(map(len, before)):
            return bool(before)
        return len(cells[-1].strip()) < min(len(c[len(cells) - 1].strip()) for c in before)

    def finish(self) -> tuple[tuple[Column, ...], IntArray]:
        """The columns, and each row's line number."""
        if not self.row_count:
            raise InputError("logs.error.no_data", log=self._log)
        columns = tuple(cells.column(n, self._heading) for n, cells in enumerate(self._cells))
        return columns, np.concatenate(self._line_numbers)

    def _accepted_widths(self, widths: IntArray) -> set[int]:
        """A short row may have lost a cell anywhere, unless the file drops empty cells by habit."""
        accepted = set(range(min(self._heading.filled_width, self._width), self._width + 1))
        if self._dialect.separator != " ":
            counts = Counter(widths[(widths > 1) & (widths < self._width)].tolist())
            accepted |= {w for w, count in counts.items() if count >= max(8, 0.05 * widths.size)}
        return accepted

    def _without_spare_cells(self, line: str, separator: str) -> str:
        """Cells beyond the headings may be empty or a remark; a number there means a shifted row."""
        cells = line.split(separator)
        spare = trimmed(cells[self._width :])
        is_remark = all(re.match(r"$|[^\W\d]", cell) for cell in spare)
        return separator.join(cells[: self._width]) if is_remark else line

    def _leave_out(self, line: str, number: int) -> None:
        words = self._words(line)
        if not any(words) or words in self._preamble:
            return
        cells = heading_cells(line, self._dialect)
        if 2 * len(cells) > self._heading.filled_width and not is_data(cells):
            renames = any(self._heading.names) and sum(map(is_known, cells)) > max(
                1, len(cells) / 2
            )
            if renames or (any(self._heading.units) and is_units_row(cells)):
                raise InputError("logs.error.columns_change", log=self._log, line=number)
        if not is_comment(line):
            self.skipped_lines.append(number)

    def _words(self, line: str) -> tuple[str, ...]:
        return tuple(map(plain_name, heading_cells(line, self._dialect)))

    def _parse(self, lines: list[str], separator: str) -> None:
        total = self.row_count + len(lines)
        if total > MAX_ROWS or total * self._width > MAX_CELLS:
            limit = min(MAX_ROWS, MAX_CELLS // self._width)
            raise InputError("logs.error.many_rows", log=self._log, limit=limit)
        mark = self._heading.decimal_mark
        # The empty first row sets the width, which pandas would otherwise take from the data.
        text = separator * (self._width - 1) + "\n" + "\n".join(lines) + "\n"
        frame = pd.read_csv(
            io.BytesIO(text.encode("utf-8", "replace")),
            sep=separator,
            header=0,
            names=range(self._width),
            index_col=False,
            decimal=mark if mark != separator else ".",
            quoting=csv.QUOTE_NONE,
            lineterminator="\n",
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
        )
        for index, cells in enumerate(self._cells):
            cells.add(frame[index], self.row_count, mark)
        self.row_count = total


def _plain_numbers(texts: Any, decimal_mark: str) -> FloatArray:
    """The texts that are plain numbers with the file's decimal mark; NaN for the others."""
    if all(":" in text for text in texts[:50]):  # times, or labelled cells: nothing to gain
        return np.full(len(texts), np.nan)
    if decimal_mark == ",":
        texts = np.array([text.translate(_SWAP_MARKS) for text in texts], dtype=object)
    return np.asarray(pd.to_numeric(texts, errors="coerce"), dtype=np.float64)
