"""Finds the row of headings, the row of units and the first row of data."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise

from engine.core.notices import InputError
from engine.domain.units import quantities_of
from engine.tables.cells import find_decimal_mark
from engine.tables.dialect import (
    CELL_BREAK,
    Dialect,
    count_values,
    is_comment,
    is_value,
    sample_lines,
    trimmed,
    usual_width,
)
from engine.tables.limits import MAX_COLUMNS
from engine.tables.names import certainty, is_known, split_heading
from engine.tables.stamps import is_stamp
from engine.tables.width_change import HABIT_ROWS

_LONGEST_PREAMBLE = 1500
_LONGEST_SETTINGS = 40  # lines of numbers above the headings
_LONGEST_NAME_WORDS = 6
_Row = list[str]


@dataclass(frozen=True)
class Heading:
    names: tuple[str, ...]  # one a column; empty texts where the file has no headings
    units: tuple[str, ...]
    first_row: int  # index of the first line of data
    filled_width: int  # the cells after these are usually empty, so a row may lack them
    decimal_mark: str
    unmatched: bool  # there are headings, but not one for each column
    lost_lines: tuple[int, ...]  # numbers of the lines above the headings that look like data


def find_heading(lines: Sequence[str], dialect: Dialect, log: str) -> Heading:
    """If the rows grow wider part-way, the headings belong to those before."""
    if narrow := _before_widening(lines, dialect):
        with suppress(InputError):
            heading = _heading_of(narrow, dialect, log)
            if count_known(heading.names) >= 2 and len(heading.names) == heading.filled_width:
                return heading
    return _heading_of(lines, dialect, log)


def _before_widening(lines: Sequence[str], dialect: Dialect) -> Sequence[str]:
    def width(line: str) -> int:
        return len(trimmed(dialect.cells(line)))

    usual = usual_width([trimmed(dialect.cells(line)) for line in sample_lines(lines)])
    narrow_rows = end = 0
    for number, line in enumerate(lines[:_LONGEST_PREAMBLE]):
        if line.strip() and is_data(dialect.cells(line)):
            if width(line) >= usual:
                break
            narrow_rows, end = narrow_rows + 1, number + 1
    return lines[:end] if narrow_rows >= HABIT_ROWS else ()


def _heading_of(lines: Sequence[str], dialect: Dialect, log: str) -> Heading:
    sample = [cells for cells in map(dialect.cells, sample_lines(lines)) if is_data(cells)]
    if not sample:
        raise InputError("logs.error.no_data", log=log)
    filled = usual_width([trimmed(cells) for cells in sample])
    if filled > MAX_COLUMNS:
        raise InputError("logs.error.many_columns", log=log, limit=MAX_COLUMNS)
    typical = [trimmed(cells) for cells in sample if len(trimmed(cells)) == filled]
    example = typical[len(typical) // 2]
    start = _first_data_line(lines, dialect, example)
    names, units, start = _read_preamble(lines[:start], dialect, example)
    if dialect.separator == "," and _commas_are_also_decimal(names, example, sample):
        raise InputError("logs.error.comma_twice", log=log)
    aligned = _aligned(names, example, dialect, sample)
    width = min(max(len(aligned) or usual_width(sample), filled), MAX_COLUMNS)
    units = [re.sub(r"^[(\[](.*)[)\]]$", r"\1", unit).strip("-") for unit in units]
    padded_names = _padded(aligned, width)
    padded_units = _padded(units if len(aligned) == len(names) else [], width)
    stated = [
        unit or split_heading(name)[1]
        for name, unit in zip(padded_names, padded_units, strict=True)
    ]
    above = enumerate(map(dialect.cells, lines[:start]), 1)
    return Heading(
        padded_names,
        padded_units,
        start,
        filled,
        find_decimal_mark(sample, stated, log),
        unmatched=bool(names) and not aligned,
        lost_lines=tuple(n for n, cells in above if count_values(cells) >= count_values(example)),
    )


def is_data(cells: Sequence[str]) -> bool:
    values, written = count_values(cells), sum(bool(cell.strip()) for cell in cells)
    names = [  # a unit after a number is no heading
        cell
        for before, cell in pairwise(["", *cells])
        if not is_value(cell) and not (quantities_of(cell) and is_value(before))
    ]
    return 4 * values >= written and values > count_known(names)


def count_known(cells: Sequence[str]) -> int:
    return sum(map(is_known, cells))


def is_units_row(cells: Sequence[str]) -> bool:
    units = [cell for cell in cells if quantities_of(cell)]
    others = [cell for cell in cells if cell.strip(" -") and cell not in units]
    is_enough = len(units) >= 2 or (bool(units) and not others)
    return is_enough and 2 * len(units) > 2 * count_known(others) + len(others)


def heading_cells(line: str, dialect: Dialect) -> _Row:
    uncommented = re.sub(r"^ *(#|//|%) +|^#(?=[^\W\d])", "", line)
    return [cell.strip().rstrip(",;") for cell in dialect.cells(uncommented)]


def _first_data_line(lines: Sequence[str], dialect: Dialect, example: _Row) -> int:
    """The first line like `example` that is not one of the settings above the headings."""
    found, is_named = None, False
    written = ((number, line) for number, line in enumerate(lines) if line)
    for number, line in islice(written, _LONGEST_PREAMBLE):
        cells = heading_cells(line, dialect)
        if found is not None and (is_named or number > found + _LONGEST_SETTINGS):
            break
        if not is_data(cells):
            if count_known(cells) >= 2 and 2 * len(trimmed(cells)) > len(example):
                found, is_named = None, True
        elif found is None and not is_comment(line):
            found = number if 2 * count_values(cells) > count_values(example) else None
    return found or 0


def _read_preamble(lines: Sequence[str], dialect: Dialect, example: _Row) -> tuple[_Row, _Row, int]:
    """The headings, the units, and the index of the line after them."""
    rows = {number: _cells(line, dialect, example) for number, line in enumerate(lines)}
    rows = {
        number: cells
        for number, cells in rows.items()
        if 2 * len(cells if is_units_row(cells) else trimmed(cells)) > len(example)
        and not is_data(cells)
    }
    units_at = max((number for number, cells in rows.items() if is_units_row(cells)), default=-1)
    units = rows.pop(units_at, [])
    names_at, names = _best_names(rows)
    if count_known(units) > count_known(names):  # headings such as "Seconds, Volts, Amps"
        names_at, names, units = units_at, units, []
    # Once the headings are certain, every row below is data, even a nearly empty one.
    end = max(names_at, units_at) + 1
    below = [dialect.cells(line) for line in lines[end:] if line.strip()]
    are_rows = names and all(len(cells) == len(example) and is_data(cells) for cells in below)
    return names, units, end if are_rows or count_known(names) >= 2 else len(lines)


def _best_names(rows: dict[int, _Row]) -> tuple[int, _Row]:
    """The row with the most known names, or else the last. Two rows may read as one."""
    joined = [
        (
            number,
            [f"{a} {b}".strip() for a, b in zip(_padded(upper, len(lower)), lower, strict=True)],
        )
        for (_, upper), (number, lower) in pairwise(rows.items())
    ]
    options = [*reversed(rows.items()), *joined]
    return max(options, key=lambda option: sum(map(certainty, option[1])), default=(-1, []))


def _cells(line: str, dialect: Dialect, example: _Row) -> _Row:
    cells = heading_cells(line, dialect)
    if dialect.separator != " " or len(cells) == len(example):
        return cells
    spaced = re.split(r"\s{2,}|\t", line.strip("# \t"))
    if len(spaced) == len(example):
        return spaced
    grouped = _group_words(cells)
    return grouped if count_known(grouped) >= 2 else []


def _group_words(words: _Row) -> _Row:
    """Headings that contain spaces, out of a line that spaces also separate."""
    names: _Row = []
    start = 0
    while start < len(words):
        ends = range(min(len(words), start + _LONGEST_NAME_WORDS), start, -1)
        end = next((end for end in ends if _is_one_name(" ".join(words[start:end]))), start + 1)
        name, start = " ".join(words[start:end]), end
        if names and name.startswith(("(", "[")):
            names[-1] += f" {name}"
        else:
            names.append(name)
    return names


def _is_one_name(text: str) -> bool:
    starts_with_clock = re.match(r"(?i)(date|fecha|time|hour|hora) [^(\[]", text)
    return is_known(text) and not starts_with_clock and not re.search(r"[)\]] ", text)


def _commas_are_also_decimal(names: _Row, example: _Row, sample: Sequence[_Row]) -> bool:
    spare = example[len(trimmed(names)) :]
    has_points = any(re.fullmatch(r"\s*-?\d+\.\d+\s*", cell) for row in sample for cell in row)
    return bool(names) and not has_points and any(cell.isdigit() for cell in spare)


def _aligned(names: _Row, example: _Row, dialect: Dialect, sample: Sequence[_Row]) -> _Row:
    """Headings over the right columns, or none if that cannot be known."""
    if dialect.separator == CELL_BREAK or not names or len(names) == len(example):
        return names
    if dialect.separator == " ":
        is_split_stamp = len(example) == len(names) + 1 and all(map(is_stamp, example[:2]))
        return ["Date", *names] if is_split_stamp else []
    nameless_values = any(map(is_value, example[len(names) :])) or (
        len(example) > len(names) and not is_value(example[0])
    )
    channels_without_cells = count_known(names[max(map(len, sample)) :])
    return [] if nameless_values or channels_without_cells else names


def _padded(cells: Sequence[str], width: int) -> tuple[str, ...]:
    return (*cells, *[""] * width)[:width]
