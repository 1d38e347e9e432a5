"""Decides which lines of a table are rows of data, and keeps count of the others."""

import re
from collections import Counter

import numpy as np

from engine.core.arrays import IntArray
from engine.core.notices import InputError
from engine.tables.column import Column
from engine.tables.dialect import CELL_BREAK, Dialect, count_values, is_comment, is_value, trimmed
from engine.tables.growing_columns import GrowingColumns
from engine.tables.heading import Heading, count_known, heading_cells, is_data, is_units_row
from engine.tables.limits import MAX_CELLS, MAX_ROWS, MAX_STRAY_LINES
from engine.tables.names import plain_name
from engine.tables.width_change import HABIT_ROWS, keeps_places

_SUMMARY = re.compile(
    r"(?i)\W*(total(es)?|suma?|average|mean|(pro)?medi[ao]|m[aá]x|m[ií]n)(im\w+)?\b"
)


class RowCollector:
    def __init__(self, dialect: Dialect, heading: Heading, preamble: list[str], log: str) -> None:
        self._dialect, self._heading, self._log = dialect, heading, log
        self._width = len(heading.names)
        self._preamble = {self._words(line) for line in preamble}
        self._columns = GrowingColumns(heading)
        self._line_numbers: list[IntArray] = []
        self._next_line = heading.first_row + 1
        self.skipped_lines: list[int] = []
        self.empty_lines: list[int] = []
        self.lost_rows: list[int] = []  # the skipped lines that hold readings
        self.widened_at: int | None = None
        self._other_widths: set[int] = set()  # at which the headed columns keep their places
        self._last_rows: list[list[str]] = []

    def add(self, lines: list[str]) -> None:
        separator, cut = self._dialect.plain_lines(lines)
        widths = np.array([line.count(separator) + 1 for line in cut], dtype=np.int64)
        self._follow_width(cut, widths, separator)
        for width in (width for width in self._other_widths if width > self._width):
            for row in np.flatnonzero(widths == width).tolist():
                cut[row] = cut[row].rsplit(separator, width - self._width)[0]
            widths[widths == width] = self._width
        # A line that starts with a digit and is as wide as the headings needs no closer look.
        keep = (widths == self._width) & np.array([x[:1].isdigit() for x in cut], dtype=bool)
        accepted = self._accepted_widths(widths)
        has_value = re.compile(rf"(?:^|[{separator}:=])[^\w{separator}]{{0,40}}\d").search
        for row in np.flatnonzero(~keep & np.array(list(map(bool, lines)), dtype=bool)).tolist():
            line = cut[row] = self._without_spare_cells(cut[row], separator)
            fits = line.count(separator) + 1 in accepted
            keep[row] = fits and bool(has_value(line)) and not _is_aside(line)
            if not keep[row]:
                self._leave_out(lines[row], self._next_line + row)
        rows = np.flatnonzero(keep)
        self._check_limits(rows.size, len(lines))
        if rows.size:
            self._columns.add([cut[row] for row in rows.tolist()], separator)
            self._line_numbers.append(self._next_line + rows)
        self._next_line += len(lines)

    def finish(self, last_lines: list[str]) -> tuple[tuple[Column, ...], IntArray]:
        """The columns, and each row's line number. The very last line had no line end."""
        is_cut = bool(last_lines) and self._is_cut_short(last_lines[-1], last_lines[-30:-1])
        self.add(last_lines[:-1] if is_cut else last_lines)
        if is_cut:
            self.skipped_lines.append(self._next_line)
        if not self._columns.row_count:
            raise InputError("logs.error.no_data", log=self._log)
        return self._columns.finish(), np.concatenate(self._line_numbers)

    def _is_cut_short(self, line: str, earlier: list[str]) -> bool:
        """Whether a line has fewer cells, or a shorter last cell, than every line before it."""
        cells = self._dialect.cells(line)
        if not trimmed(cells) or is_comment(line):
            return False
        others = [row for row in map(self._dialect.cells, earlier) if len(row) >= len(cells)]
        if not others or len(cells) < min(map(len, others)):
            return bool(others)
        last, above = cells[-1].strip(), [row[len(cells) - 1].strip() for row in others]
        ends_in_mark = last.endswith((".", ",")) and not above[-1].endswith(last[-1])
        return ends_in_mark or len(last) < min(map(len, above))

    def _check_limits(self, new_rows: int, new_lines: int) -> None:
        limit = min(MAX_ROWS, MAX_CELLS // self._width)
        if self._columns.row_count + new_rows > limit or self._next_line + new_lines > 3 * MAX_ROWS:
            raise InputError("logs.error.many_rows", log=self._log, limit=limit)

    def _follow_width(self, cut: list[str], widths: IntArray, separator: str) -> None:
        """Accept a column added or dropped part-way only at the row's end, where it shifts no
        other.
        """
        if self._dialect.separator == CELL_BREAK:
            return
        written = np.flatnonzero(widths > 1)
        for run in np.split(written, np.flatnonzero(np.diff(widths[written])) + 1):
            if run.size < HABIT_ROWS or (width := int(widths[run[0]])) in self._other_widths:
                continue
            # New headings may stand above the first of them.
            ends = run[-HABIT_ROWS:] if width == self._width else run[2 : 2 + HABIT_ROWS]
            rows = [cut[row].split(separator) for row in ends.tolist()]
            if width == self._width:
                self._last_rows = rows
            elif self._last_rows and all(map(is_data, rows)):
                line = self._next_line + int(run[0])
                if keeps_places(self._last_rows, rows):
                    self._other_widths.add(width)
                    if count_values(rows[0][self._width :]):
                        self.widened_at = self.widened_at or line
                elif 2 * width > self._width:
                    raise InputError("logs.error.columns_shift", log=self._log, line=line)

    def _accepted_widths(self, widths: IntArray) -> set[int]:
        """The row widths to accept.

        Short rows are refused, unless the file often omits empty cells.
        """
        if self._dialect.separator == CELL_BREAK:
            return set(range(min(2, self._width), self._width + 1))
        accepted = set(range(min(self._heading.filled_width, self._width), self._width + 1))
        if self._dialect.separator != " ":
            counts = Counter(widths[(widths > 1) & (widths < self._width)].tolist())
            accepted |= {w for w, count in counts.items() if count >= max(8, 0.05 * widths.size)}
        return accepted

    def _without_spare_cells(self, line: str, separator: str) -> str:
        """Drop empty cells or a remark beyond the headings. A number there means a shifted row."""
        *cells, spare = line.split(separator, self._width)
        if len(cells) < self._width:
            return line
        is_remark = not re.search(rf"(?:^|[{separator}])[^\w{separator}]{{0,40}}\d", spare)
        is_sheet = self._dialect.separator == CELL_BREAK  # whose cells cannot shift
        return separator.join(cells) if is_remark or is_sheet else line

    def _leave_out(self, line: str, number: int) -> None:
        cells = trimmed(heading_cells(line, self._dialect))
        if not cells:
            self.empty_lines += [number] if line.strip(" ") else []
            return
        if self._words(line) in self._preamble or self._extends_headings(cells):
            return
        if 2 * len(cells) > self._heading.filled_width and self._changes_columns(cells):
            raise InputError("logs.error.columns_change", log=self._log, line=number)
        if not is_comment(line):
            self.skipped_lines.append(number)
            if 2 * len(re.findall(r"\d+(?:[.:/-]\d+)*", line)) > self._heading.filled_width:
                self.lost_rows.append(number)
        if len(self.skipped_lines) > max(MAX_STRAY_LINES, 3 * self._columns.row_count):
            raise InputError(
                "logs.error.mostly_unreadable", log=self._log, line=self.skipped_lines[0]
            )

    def _extends_headings(self, cells: list[str]) -> bool:
        names = [plain_name(name) for name in trimmed(self._heading.names)]
        is_longer = 0 < len(names) < len(cells) and not count_known(cells[len(names) :])
        return is_longer and [plain_name(cell) for cell in cells[: len(names)]] == names

    def _changes_columns(self, cells: list[str]) -> bool:
        if any(map(is_value, cells)):
            return False
        renames = any(self._heading.names) and count_known(cells) > max(1, len(cells) / 2)
        return renames or (any(self._heading.units) and is_units_row(cells))

    def _words(self, line: str) -> tuple[str, ...]:
        return tuple(map(plain_name, trimmed(heading_cells(line, self._dialect))))


def _is_aside(line: str) -> bool:
    return is_comment(line) or _SUMMARY.match(line) is not None
