"""What a curve or a series needs beyond a log's reading, since a person may have typed it."""

from collections.abc import Iterator

import numpy as np

from engine.core.notices import InputError
from engine.domain.units import conversion, unit_key
from engine.tables.cells import count_marks, numeral
from engine.tables.column import Column
from engine.tables.dialect import CELL_BREAK, find_dialect, sample_lines
from engine.tables.heading import find_heading
from engine.tables.names import split_heading
from engine.tables.stamps import is_stamp

_SELDOM_IN_THOUSANDTHS = ("w", "wh", "h", "w/m2", "ma/cm2", "macm-2")


def finished_blocks(blocks: Iterator[list[str]], log: str) -> Iterator[list[str]]:
    """Treat the last line as complete even with no line end: no logger is still writing it."""
    first = [*next(blocks, []), *next(blocks, [])]  # a short file's last line comes on its own
    _refuse_open_thousands(first, log)
    yield first
    yield from blocks
    yield [""]


def in_one_unit(column: Column) -> Column:
    """Among kilowatts, "900 W" becomes 0.9. A cell that cannot be converted holds no number."""
    if column.holds_stamps or not column.unit:
        return column
    # Convert to the heading's unit, since the cells with no unit are in it.
    unit = column.stated_unit or split_heading(column.name)[1] or column.unit
    glued = [found.unit if found else "" for found in column.numerals]
    if set(glued) <= {"", unit}:
        return column
    conversions = {text: conversion(text or unit, unit) for text in set(glued)}
    scales, offsets = np.array([conversions[text] for text in glued]).T
    values, rows, codes = column.numbers.copy(), column.word_rows, column.word_codes
    values[rows] = values[rows] * scales[codes] + offsets[codes]
    return Column(column.position, column.name, values, rows[:0], codes[:0], (), stated_unit=unit)


def _refuse_open_thousands(lines: list[str], log: str) -> None:
    """Refuse "1,200" if no cell shows the decimal mark, and it is in watts or beside a bare 950."""
    try:
        dialect = find_dialect(lines, log)
        rows = [dialect.cells(line) for line in sample_lines(lines)]
        marks = count_marks(numeral(cell) for row in rows for cell in row if not is_stamp(cell))
        if marks.proven or not marks.doubtful or dialect.separator == CELL_BREAK:
            return
        heading = find_heading(lines, dialect, log)
    except InputError:
        return  # the reader says what is wrong
    for index, (name, unit) in enumerate(zip(heading.names, heading.units, strict=True)):
        cells = {row[index].strip() for row in rows if index < len(row)}
        numerals = {cell: found for cell in sorted(cells) if (found := numeral(cell))}
        has_hundreds = any(n.digits.isdigit() and len(n.digits) == 3 for n in numerals.values())
        for cell, found in numerals.items():
            stated = unit_key(found.unit or unit or split_heading(name)[1])
            is_open = stated in _SELDOM_IN_THOUSANDTHS or (has_hundreds and not found.unit)
            if found.doubtful_mark and (is_open or found.doubtful_mark == dialect.separator):
                raise InputError("logs.error.thousands", log=log, example=cell)
