"""Finds the row of headings, the row of units and the first row of data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from engine.logs.dialect import (
    Dialect,
    count_values,
    find_decimal_mark,
    is_comment,
    is_value,
    sample_lines,
    usual_width,
)
from engine.logs.limits import MAX_COLUMNS
from engine.logs.names import is_known
from engine.logs.stamps import is_stamp
from engine.logs.units import quantities_of
from engine.notices import InputError

_LONGEST_PREAMBLE = 500
_LONGEST_NAME_WORDS = 6


@dataclass(frozen=True)
class Heading:
    names: tuple[str, ...]  # one a column; empty texts where the file has no headings
    units: tuple[str, ...]
    first_row: int  # index of the first line of data
    filled_width: int  # the cells after these are usually empty, so a row may lack them
    decimal_mark: str
    unmatched: bool = False  # there are headings, but not one for each column


def find_heading(lines: Sequence[str], dialect: Dialect, log: str) -> Heading:
    sample = [cells for cells in map(dialect.cells, sample_lines(lines)) if is_data(cells)]
    if not sample:
        raise InputError("logs.error.no_data", log=log)
    width = usual_width(sample)
    filled = usual_width([trimmed(cells) for cells in sample])
    if filled > MAX_COLUMNS:
        raise InputError("logs.error.many_columns", log=log, limit=MAX_COLUMNS)
    example = next(cells for cells in sample if len(trimmed(cells)) == filled)
    start = _first_data_line(lines, dialect, example)
    above = [(n, _cells(lines[n], dialect, example)) for n in range(start)]
    above = [(n, cells) for n, cells in above if len(cells) > filled / 2 and not is_data(cells)]
    units = next((cells for _, cells in reversed(above) if is_units_row(cells)), [])
    names, row = _names([(n, cells) for n, cells in above if cells is not units])
    if not names and units:
        names, units = units, []
    if sum(map(is_known, names)) >= 2:
        start = max(n for n, cells in above if n == row or cells is units) + 1
    names, unmatched = _aligned(names, example, dialect, sample, log)
    width = min(len(names) if len(names) >= filled else max(width, filled), MAX_COLUMNS)
    units = [re.sub(r"^[(\[](.*)[)\]]$", r"\1", unit).strip("-") for unit in units]
    decimal_mark = find_decimal_mark(sample)
    return Heading(
        _padded(names, width), _padded(units, width), start, filled, decimal_mark, unmatched
    )


def is_data(cells: Sequence[str]) -> bool:
    values = count_values(cells)
    return (
        values > 0
        and 4 * values >= sum(bool(cell.strip()) for cell in cells) > 0
        and (values > sum(map(is_known, cells)))
    )


def is_units_row(cells: Sequence[str]) -> bool:
    written = [cell for cell in cells if cell.strip(" -")]
    units = [cell for cell in written if quantities_of(cell)]
    return len(units) >= 2 and len(units) > sum(is_known(c) for c in written if c not in units) + (
        len(written) // 4
    )


def trimmed(cells: Sequence[str]) -> list[str]:
    """Cells without the spaces around them, and without the empty ones at the end."""
    kept = [cell.strip() for cell in cells]
    while kept and not kept[-1].strip(",;"):
        kept.pop()
    return kept


def heading_cells(line: str, dialect: Dialect) -> list[str]:
    return trimmed(dialect.cells(re.sub(r"^\s*(#|//|%)\s+|^#(?=[^\W\d])", "", line).rstrip(",;")))


def _first_data_line(lines: Sequence[str], dialect: Dialect, example: Sequence[str]) -> int:
    """The first line shaped like `example`, unless headings follow it closely."""
    least = count_values(example) / 2
    found = None
    for number, line in enumerate(lines[:_LONGEST_PREAMBLE]):
        cells = dialect.cells(line)
        if found is not None and number > found + 5:
            break
        if is_comment(line) or not is_data(cells):
            if (
                found is not None
                and sum(map(is_known, cells)) >= 2
                and not _named(lines, found, dialect)
            ):
                found = None
        elif found is None and count_values(cells) > least:
            found = number
    return found or 0


def _named(lines: Sequence[str], row: int, dialect: Dialect) -> bool:
    return any(sum(map(is_known, dialect.cells(line))) >= 2 for line in lines[:row])


def _cells(line: str, dialect: Dialect, example: Sequence[str]) -> list[str]:
    cells = heading_cells(line, dialect)
    if dialect.separator != " " or len(cells) == len(example):
        return cells
    spaced = re.split(r"\s{2,}|\t", line.strip("# \t"))
    if len(spaced) == len(example):
        return spaced
    grouped = _group_words(cells)
    return grouped if sum(map(is_known, grouped)) >= 2 else []


def _group_words(words: Sequence[str]) -> list[str]:
    """Headings that contain spaces, out of a line that spaces also separate."""
    names: list[str] = []
    start = 0
    while start < len(words):
        ends = range(min(len(words), start + _LONGEST_NAME_WORDS), start, -1)
        groups = (" ".join(words[start:end]) for end in ends)
        name = next((group for group in groups if _is_one_name(group)), words[start])
        start += len(name.split()) or 1
        if names and name.startswith(("(", "[")):
            names[-1] += f" {name}"
        else:
            names.append(name)
    return names


def _is_one_name(text: str) -> bool:
    is_two_clocks = re.match(r"(?i)(date|fecha|time|hour|hora) [^(\[]", text)
    return is_known(text) and not is_two_clocks and not re.search(r"[)\]] ", text)


def _names(rows: Sequence[tuple[int, list[str]]]) -> tuple[list[str], int]:
    """The row with the most known names, or else the last; or two rows that read as one."""
    options = list(rows)
    for (_, upper), (number, lower) in zip(rows, rows[1:], strict=False):
        if not is_known(" ".join(upper)):
            joined = [
                f"{a} {b}".strip() for a, b in zip(_padded(upper, len(lower)), lower, strict=True)
            ]
            options.insert(0, (number, joined))
    if not options:
        return [], 0
    number, names = max(reversed(options), key=lambda option: sum(map(is_known, option[1])))
    return names, number


def _aligned(
    names: list[str],
    example: Sequence[str],
    dialect: Dialect,
    sample: Sequence[Sequence[str]],
    log: str,
) -> tuple[list[str], bool]:
    """Headings over the right columns, or none if that cannot be known."""
    extra = len(trimmed(example)) - len(names)
    if not names or extra == 0 or (extra < 0 and dialect.separator != " "):
        return names, False
    if dialect.separator == " " and extra == 1 and all(map(is_stamp, example[:2])):
        return ["Date", *names], False
    if dialect.separator == "," and not any("." in c and is_value(c) for r in sample for c in r):
        raise InputError("logs.error.comma_twice", log=log)
    return [], True


def _padded(cells: Sequence[str], width: int) -> tuple[str, ...]:
    return (*cells, *[""] * width)[:width]
