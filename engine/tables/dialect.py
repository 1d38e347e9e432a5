"""How the lines of a table are cut into cells."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from engine.core.notices import InputError
from engine.tables.cells import numeral
from engine.tables.limits import MAX_COLUMNS
from engine.tables.stamps import is_stamp

CELL_BREAK = "\x1f"  # joins the cells of a workbook row, and of any line once it has been cut
_SEPARATORS = (CELL_BREAK, "\t", ";", "|", ",", " ")
_HALF_DAY = re.compile(r"(?i)(?<=[:.,\d]\d\d)\s([ap]\.?)\s?m\b\.?")
_LOOSE_SIGN = re.compile(r"(?<!\S)([-+]) +(?=\.?\d)")
_LOOSE_UNIT = re.compile(r"(?<=\d) +([mµu]?[VA](?: ?DC)?|[°º]?[CFK]|%|ppm|m?barg?|slpm|W)(?!\S)")
_LONGEST_QUOTE_LINES = 12
_SAMPLE_LINES = 120


@dataclass(frozen=True)
class Dialect:
    separator: str
    wrapped: bool = (
        False  # each line is one quoted cell, as Excel saves a file that it did not split
    )
    loose_signs: bool = False  # spaces separate the cells, and also a sign from its digits
    loose_units: bool = False

    def cells(self, line: str) -> list[str]:
        if self.wrapped:
            line = _unwrap(line)
        if self.separator == " ":
            line = _HALF_DAY.sub(r"\1m", line) if ":" in line else line
            line = _LOOSE_SIGN.sub(r"\1", line) if self.loose_signs else line
            if self.loose_units:
                line = _LOOSE_UNIT.sub(lambda unit: unit[1].replace(" ", ""), line)
            if '"' not in line:
                return line.split()
            line = line.replace("\t", " ").strip()
        if '"' not in line or self.separator == CELL_BREAK:
            return line.split(self.separator)
        if line.count('"') % 2:
            return line.replace('"', "").split(self.separator)
        return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))

    def plain_lines(self, lines: list[str]) -> tuple[str, list[str]]:
        """A separator, and the lines in a form that it alone cuts: no quotes and no padding."""
        text = "\n".join(lines)
        if not self.wrapped and self.separator != " ":
            if '"' not in text or self.separator == CELL_BREAK:
                return self.separator, list(lines)
            codes = np.frombuffer(text.encode(errors="replace"), np.uint8).copy()
            quoted = np.logical_xor.accumulate(codes == ord('"'))
            if not quoted[codes == ord("\n")].any() and not quoted[-1]:  # no stray quote
                codes[(codes == ord(self.separator)) & ~quoted] = ord(CELL_BREAK)
                return CELL_BREAK, codes.tobytes().replace(b'"', b"").decode().split("\n")
        return CELL_BREAK, [CELL_BREAK.join(self.cells(line)) for line in lines]

    def join_quoted(self, lines: list[str]) -> None:
        """Put a cell with line breaks on its first line. Blank lines keep the numbering."""
        if self.separator == CELL_BREAK:
            return
        mark = re.escape(self.separator)
        opens, closes = (
            re.compile(rf'(^|{mark})"([^"]|"")*$'),
            re.compile(rf'([^"]|"")*"({mark}|$)'),
        )
        odd = [n for n, line in enumerate(lines) if '"' in line and line.count('"') % 2]
        for first, last in pairwise(odd):
            is_near = last - first < _LONGEST_QUOTE_LINES
            if is_near and opens.search(lines[first]) and closes.match(lines[last]):
                parts = lines[first : last + 1]
                lines[first : last + 1] = [" ".join(parts), *[""] * (last - first)]


@lru_cache(maxsize=20_000)
def is_value(cell: str) -> bool:
    return numeral(cell) is not None or is_stamp(cell)


def trimmed(cells: Sequence[str]) -> list[str]:
    """Cells without the spaces around them, and without the empty ones at the end."""
    kept = [cell.strip() for cell in cells]
    while kept and not kept[-1].strip(",;"):
        kept.pop()
    return kept


def count_values(cells: Sequence[str]) -> int:
    return sum(map(is_value, cells))


def is_comment(line: str) -> bool:
    """A line that starts with #, other than with a spreadsheet's error such as #N/A or ####."""
    return re.match(r'\s*"?(#(?![A-Z¡¿#/]{3})|//)', line) is not None


def sample_lines(lines: Sequence[str]) -> list[str]:
    """Lines from all over the block, so that a long preamble does not outvote the data."""
    lines = list(filter(None, lines))
    kept = lines[:: max(1, len(lines) // _SAMPLE_LINES) | 1]
    return [line for line in kept if line.strip() and not is_comment(line)]


def find_dialect(lines: Sequence[str], log: str) -> Dialect:
    sample = sample_lines(lines)
    if 2 * sum(len(re.findall(r"\d[\d.]*", x)) > 3 * MAX_COLUMNS for x in sample) > len(sample):
        raise InputError("logs.error.many_columns", log=log, limit=MAX_COLUMNS)
    candidates = [Dialect(mark) for mark in _SEPARATORS if any(mark in line for line in sample)]
    if 2 * sum(_unwrap(line) != line for line in sample) > len(sample):
        candidates += [Dialect(candidate.separator, wrapped=True) for candidate in candidates]
    scores = [_score(candidate, sample) for candidate in candidates]
    # A comma or a space also cuts numbers and dates in two, so the earlier separators go first.
    good = (
        c for c, score in zip(candidates, scores, strict=True) if score >= 0.6 * max(scores) > 0
    )
    best = next(good, Dialect(CELL_BREAK if Dialect(CELL_BREAK) in candidates else ";"))
    return _with_loose_parts(best, sample, lines[:50]) if best.separator == " " else best


def _with_loose_parts(dialect: Dialect, sample: Sequence[str], top: Sequence[str]) -> Dialect:
    """A lone "-" may also stand for no reading; then joining it makes the rows uneven."""
    rows = [line for line in sample if count_values(line.split()) > 1]
    apart = Counter(len(line.split()) for line in rows)
    joined = Counter(len(_LOOSE_SIGN.sub(r"\1", line).split()) for line in rows)
    has_plus = 2 * sum(bool(re.search(r"(?<!\S)\+ +\d", line)) for line in rows) > len(rows)
    evens_out = max(joined.values(), default=0) > max(apart.values(), default=0)
    has_units = 2 * sum(len(_LOOSE_UNIT.findall(line)) > 1 for line in rows) > len(rows)
    are_headed = any(len(re.findall(r"(?i)\b(units?|unidad)\b", line)) > 1 for line in top)
    return replace(
        dialect, loose_signs=has_plus or evens_out, loose_units=has_units and not are_headed
    )


def usual_width(rows: Sequence[Sequence[str]]) -> int:
    """The number of cells in the rows that hold most of the values."""
    weights: Counter[int] = Counter()
    for cells in rows:
        weights[len(cells)] += count_values(cells)
    return max(weights, key=lambda width: (weights[width], width), default=0)


def _score(dialect: Dialect, sample: Sequence[str]) -> int:
    """How many of the sample's digits fall into clean values."""
    rows = (trimmed(dialect.cells(line)) for line in sample)
    values = (cell for cells in rows if len(cells) > 1 for cell in cells if is_value(cell))
    return len(re.findall(r"\d", "".join(values)))


def _unwrap(line: str) -> str:
    match = re.fullmatch(r'"((?:[^"]|"")*)"[,;\t]*', line)
    return match[1].replace('""', '"') if match else line
