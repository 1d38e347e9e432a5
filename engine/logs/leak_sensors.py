"""Merges several leak sensors into their highest reading: any may be nearest the leak."""

from collections.abc import Iterable

import numpy as np

from engine.core.arrays import FloatArray
from engine.domain.channels import find_unit
from engine.domain.units import Unit, is_bare_per_cent
from engine.logs.safety_columns import has_unclear_per_cent, may_be_per_cent, weighed
from engine.tables.column import Column
from engine.tables.meaning import DOUBTFUL
from engine.tables.names import meaning, split_heading

LEAK = "fuel_leak"


def clear_leak_sensors(columns: Iterable[Column]) -> dict[Column, Unit | None]:
    """The leak columns whose heading and unit are unambiguous. One with no unit is in ppm."""
    return {column: find_unit(LEAK, column.unit) for column in columns if _is_clear(column)}


def higher_of(one: FloatArray, other: FloatArray) -> FloatArray:
    return np.fmax(_held(one), _held(other))


def _held(ppm: FloatArray) -> FloatArray:
    """A sensor that is read on only some rows keeps its reading until the next is overdue."""
    rows, known = np.arange(ppm.size), np.isfinite(ppm)
    if known.sum() < 2:
        return ppm
    last = np.maximum.accumulate(np.where(known, rows, 0))
    return np.where(rows - last <= 2 * np.median(np.diff(rows[known])), ppm[last], np.nan)


def _is_clear(column: Column) -> bool:
    found = meaning(split_heading(column.name)[0], column.unit)
    found = weighed(found, column) if found and found.channel == LEAK else None
    if found is None or found.rank <= DOUBTFUL or not column.holds_numbers:
        return False
    if not column.unit:
        return not may_be_per_cent(column.numbers)
    if is_bare_per_cent(column.unit):
        return not has_unclear_per_cent(column)
    return find_unit(LEAK, column.unit) is not None
