"""Columns that hold one reading twice: copied, in another unit, or rounded."""

from collections.abc import Callable

import numpy as np

from engine.core.arrays import FloatArray
from engine.domain.units import Unit
from engine.tables.column import Column

_STEPS = (10, 5, 2, 1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.01, 1e-3, 1e-4, 1e-5)


def finest_if_copies(
    columns: list[Column], unit_of: Callable[[Column], Unit | None]
) -> list[Column]:
    """The most exact column alone, if all the others are copies of it; else all of them."""
    if len(columns) < 2:
        return columns
    units = {column: unit_of(column) or Unit("") for column in columns}
    finest = min(columns, key=lambda column: _resolution(column, units[column]))
    others = (column for column in columns if column is not finest)
    return (
        [finest] if all(_is_copy(finest, units[finest], c, units[c]) for c in others) else columns
    )


def _resolution(column: Column, unit: Unit) -> float:
    """The largest round step that all readings are multiples of, in the Session's unit."""
    values = column.numbers[np.isfinite(column.numbers)]
    values = values[:: 1 + values.size // 20_000]
    steps = (s for s in _STEPS if np.allclose(values / s, np.round(values / s), rtol=0, atol=1e-6))
    return next(steps, 0.0) * abs(unit.scale)


def _is_copy(fine: Column, fine_unit: Unit, other: Column, other_unit: Unit) -> bool:
    """Whether `other` is `fine`, at most rounded or cut short."""
    first, second = _converted(fine, fine_unit), _converted(other, other_unit)
    slack = 0.0 if fine_unit == other_unit else 0.06
    if np.allclose(first, second, rtol=1e-9, atol=slack, equal_nan=True):
        return True
    fine_step, step = _resolution(fine, fine_unit), _resolution(other, other_unit)
    errors = (first - second)[np.isfinite(second)]
    # A column that never moves is a setting or a dead sensor, whatever it rounds to.
    is_setting = np.nanmax(second) == np.nanmin(second) and np.nanmax(np.abs(second)) <= step
    if step <= fine_step or not errors.size or np.isnan(errors).any() or is_setting:
        return False
    slack = fine_step / 2 + 1e-9 * step
    is_rounded = np.abs(errors).max() <= step / 2 + slack
    return bool(is_rounded or (errors.min() >= -slack and errors.max() <= step + slack))


def _converted(column: Column, unit: Unit) -> FloatArray:
    return column.numbers * unit.scale + unit.offset
