"""A table with one reading a row (time, sensor, value) as one with a column for each sensor."""

import re
from dataclasses import replace

import numpy as np

from engine.core.arrays import IntArray
from engine.core.notices import InputError, notice
from engine.tables.column import Column
from engine.tables.limits import MAX_CELLS, MAX_COLUMNS
from engine.tables.names import is_known, meaning, plain_name, split_heading
from engine.tables.side_columns import holds_units, with_units
from engine.tables.table import Table

_NAME_HEADING = re.compile(
    "(nombre(del?)?)?(sensor|channel|canal|tag|variable|var|parameter|parametro|signal|senal|metric"
    "|field|campo|measurement|magnitud|quantity|topic|entity|key|point|item|ch|)(name|id)?"
)
_VALUE_HEADING = re.compile("(var|tag)?(val|value|valor|reading|lectura|medida|data|dato|result)")


def widened(table: Table) -> Table:
    """Each sensor keeps its own times, where they differ from those of the sensor before it."""
    clocks = [column for column in table.columns if _is_clock(column)]
    others = [column for column in table.columns if column not in clocks and column.written.any()]
    values = _value_column(others)
    names = next((c for c in others if values and _holds_names(c, values)), None)
    if values is None or names is None:
        return table
    units = next((column for column in others if column is not names and holds_units(column)), None)
    rows_of = _rows_by_name(names)
    if not clocks:
        rows_of = _by_round(rows_of, table.row_count)
    longest = max(rows_of.values(), key=len)
    if len(longest) * len(rows_of) * (1 + len(clocks)) > MAX_CELLS // 5:
        raise InputError("logs.error.many_rows", log=table.source, limit=table.row_count // 2)
    columns: list[Column] = []
    last_clocks: list[Column] = []
    for name, own_rows in rows_of.items():
        rows = np.pad(own_rows, (0, len(longest) - len(own_rows)), constant_values=-1)
        own_clocks = [clock.at(rows) for clock in clocks]
        if not last_clocks or not all(map(_same_cells, own_clocks, last_clocks)):
            columns += (last_clocks := own_clocks)
        column = replace(values.at(rows), heading=name, lines=table.line_numbers[rows])
        columns.append(
            with_units(column, own) if units and (own := units.at(rows)).words else column
        )
    nameless = table.line_numbers[values.written & ~names.written]
    return replace(
        table,
        columns=tuple(replace(column, position=n) for n, column in enumerate(columns, 1)),
        line_numbers=np.maximum.accumulate(table.line_numbers[longest.clip(0)]),
        skipped_lines=(*table.skipped_lines, *nameless.tolist()),
        remarks=(*table.remarks, notice("logs.warning.long_form", column=names.label)),
    )


def _is_clock(column: Column) -> bool:
    found = meaning(split_heading(column.name)[0], column.unit)
    return column.holds_stamps or (found is not None and found.channel in ("time", "date"))


def _value_column(columns: list[Column]) -> Column | None:
    numeric = [column for column in columns if column.holds_numbers]
    if any(is_known(column.name) and not _is_quality(column) for column in numeric):
        return None
    named = [c for c in numeric if _VALUE_HEADING.fullmatch(plain_name(split_heading(c.name)[0]))]
    return (named or numeric)[0] if len(named or numeric) == 1 else None


def _is_quality(column: Column) -> bool:
    found = meaning(*split_heading(column.name))
    return found is not None and found.channel.endswith("_code")


def _holds_names(column: Column, values: Column) -> bool:
    if column is values or column.holds_stamps or len(column.words) > 50 * MAX_COLUMNS:
        return False
    names = {word.strip() for word in column.words}
    is_headed = bool(column.heading and _NAME_HEADING.fullmatch(plain_name(column.heading)))
    if is_headed and not names:
        names = {str(number) for number in np.unique(column.plain)}
    if not 2 <= len(names) <= min(MAX_COLUMNS // 3, column.plain.size / 2):
        return False
    return is_headed or (sum(map(is_known, names)) >= 2 and not holds_units(column))


def _rows_by_name(names: Column) -> dict[str, IntArray]:
    """In the order in which they first appear."""
    if names.words:
        tidy = [" ".join(word.split()) for word in names.words]
        places = {text: place for place, text in enumerate(dict.fromkeys(tidy))}
        codes = names.by_row(np.array([places[text] for text in tidy], float))
    else:
        codes = names.plain
    named = np.flatnonzero(np.isfinite(codes) & names.written)
    order = named[np.argsort(codes[named], kind="stable")]
    groups = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    return {names.text(int(rows[0])): rows for rows in sorted(groups, key=lambda rows: rows[0])}


def _by_round(rows_of: dict[str, IntArray], row_count: int) -> dict[str, IntArray]:
    """Number the samples by rounds of the sensors, so that a lost line shifts no later one."""
    places = np.full(row_count, -1)
    for place, rows in enumerate(rows_of.values()):
        places[rows] = place
    named = np.flatnonzero(places >= 0)
    if np.count_nonzero(np.diff(places[named])) < len(rows_of):  # one sensor after another
        return rows_of
    rounds = np.cumsum(np.diff(places[named], prepend=-1) <= 0)
    grid = np.full((len(rows_of), rounds[-1] + 1), -1)
    grid[places[named], rounds] = named
    return dict(zip(rows_of, grid, strict=True))


def _same_cells(one: Column, other: Column) -> bool:
    return np.array_equal(one.plain, other.plain, equal_nan=True) and (
        np.array_equal(one.word_rows, other.word_rows)
        and np.array_equal(one.word_codes, other.word_codes)
        and one.words == other.words
    )
