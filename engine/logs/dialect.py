"""How the lines of a table are cut into cells."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from engine.logs.cells import EMPTY_WORDS, count_marks, numeral
from engine.logs.stamps import is_stamp

CELL_BREAK = "\x1f"  # joins the cells of a workbook row, and of any line once it has been cut
_SEPARATORS = (CELL_BREAK, "\t", ";", "|", ",", " ")
_HALF_DAY = re.compile(r"(?i)(?<=:\d\d) ([ap])\.? ?m\b\.?")
_LONGEST_QUOTE_LINES = 12
_SAMPLE_LINES = 120


@dataclass(frozen=True)
class Dialect:
    separator: str
    wrapped: bool = (
        False  # each line is one quoted cell, as Excel saves a file that it did not split
    )

    def cells(self, line: str) -> list[str]:
        if self.wrapped:
            line = _unwrap(line)
        if self.separator == " ":
            line = _HALF_DAY.sub(r"\1m", line) if ":" in line else line
            if '"' not in line:
                return line.split()
            line = line.replace("\t", " ").strip()
        if '"' not in line or self.separator == CELL_BREAK:
            return line.split(self.separator)
        if line.count('"') % 2:
            return line.replace('"', "").split(self.separator)
        return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))

    def join_quoted(self, lines: list[str]) -> None:
        """Put a cell with line breaks back on its first line, and blank the rest to keep the count."""
        if self.separator == CELL_BREAK:
            return
        mark = re.escape(self.separator)
        opens, closes = (
            re.compile(rf'(^|{mark})"([^"]|"")*$'),
            re.compile(rf'([^"]|"")*"({mark}|$)'),
        )
        odd = [n for n, line in enumerate(lines) if '"' in line and line.count('"') % 2]
        while odd:
            first = odd.pop(0)
            if odd and odd[0] - first < _LONGEST_QUOTE_LINES and opens.search(lines[first]):
                last = odd[0]
                if closes.match(lines[last]) and not lines[last].startswith(
                    '"' + self.separator * 2
                ):
                    lines[first : last + 1] = [" ".join(lines[first : last + 1])] + [""] * (
                        last - first
                    )


@lru_cache(maxsize=20_000)
def is_value(cell: str) -> bool:
    return numeral(cell) is not None or is_stamp(cell)


def count_values(cells: Sequence[str]) -> int:
    return sum(map(is_value, cells))


def is_comment(line: str) -> bool:
    """A line that starts with #, other than with a spreadsheet's error such as #N/A or ####."""
    return re.match(r'\s*"?(#(?![A-Z¡¿#/]{3})|//)', line) is not None


def sample_lines(lines: Sequence[str]) -> list[str]:
    """Lines from all over the block, so that a long preamble does not outvote the data."""
    kept = lines[:: max(1, len(lines) // _SAMPLE_LINES) | 1]
    return [line for line in kept if line.strip() and not is_comment(line)]


def find_dialect(lines: Sequence[str]) -> Dialect:
    sample = sample_lines(lines)
    candidates = [Dialect(mark) for mark in _SEPARATORS if any(mark in line for line in sample)]
    if 2 * sum(_unwrap(line) != line for line in sample) > len(sample):
        candidates += [Dialect(candidate.separator, wrapped=True) for candidate in candidates]
    scores = [_score(candidate, sample) for candidate in candidates]
    # A comma or a space also cuts numbers and dates in two, so the earlier separators go first.
    good = (
        c for c, score in zip(candidates, scores, strict=True) if score >= 0.6 * max(scores) > 0
    )
    return next(good, Dialect(CELL_BREAK if Dialect(CELL_BREAK) in candidates else ";"))


def usual_width(rows: Sequence[Sequence[str]]) -> int:
    """The number of cells in the rows that hold most of the values."""
    weights: Counter[int] = Counter()
    for cells in rows:
        weights[len(cells)] += count_values(cells)
    return max(weights, key=lambda width: (weights[width], width), default=0)


def find_decimal_mark(rows: Sequence[Sequence[str]]) -> str:
    marks = count_marks(numeral(cell) for cells in rows for cell in cells if not is_stamp(cell))
    if marks.proven:
        return "," if marks.commas > marks.points else "."
    return "," if marks.doubtful == {","} else "."


def _score(dialect: Dialect, sample: Sequence[str]) -> float:
    """How much of the sample falls into clean values, from 0 to 1."""
    clean = total = 0.0
    for line in sample:
        cells = [cell for cell in dialect.cells(line) if cell.strip().lower() not in EMPTY_WORDS]
        if not any(map(is_value, cells)) and not re.search(r"\d.*\d.*\d", line):
            continue
        total += 1
        digits = [sum(map(str.isdigit, cell)) for cell in cells]
        if len(cells) > 1 and sum(digits):
            values = sum(n for n, cell in zip(digits, cells, strict=True) if is_value(cell))
            clean += values / sum(digits)
    return clean / total if total else 0.0


def _unwrap(line: str) -> str:
    match = re.fullmatch(r'"((?:[^"]|"")*)"[,;\t]*', line)
    return match[1].replace('""', '"') if match else line
