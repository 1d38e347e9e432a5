"""The columns that became no channel, kept for plots and exports."""

from collections.abc import Collection, Sequence

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.logs.layout import Layout, further_leak_sensors
from engine.tables.column import Column
from engine.tables.table import Table

_MOST_VALUES = 25_000_000  # 200 MB: 57 columns of a day at 5 Hz
_OVERFLOW = 1e30  # an instrument's 9.9e37 would flatten a plot


def unused_columns(table: Table, layout: Layout, channels: Collection[str]) -> list[Column]:
    used = {
        given.position
        for channel, given in layout.assignments.items()
        if channel in (*channels, "time", "date")
    }
    used |= {sensor.position for sensor in further_leak_sensors(layout, table)}
    return [
        column
        for column in table.columns
        if column.position not in used and (column.name or column.written.any())
    ]


def extra_values(columns: Sequence[Column], rows: IntArray) -> dict[str, FloatArray]:
    """Each numeric column at `rows`, by its heading, for as many as memory allows."""
    extra: dict[str, FloatArray] = {}
    is_in_order = bool((np.diff(rows) == 1).all())
    for column in columns:
        if (len(extra) + 1) * rows.size > _MOST_VALUES:
            break
        if not column.holds_numbers:
            continue
        values = column.numbers[rows[0] : rows[-1] + 1] if is_in_order else column.numbers[rows]
        if (overflows := np.abs(values) > _OVERFLOW).any():
            values = np.where(overflows, np.nan, values)
        name = _heading(column)
        extra[f"{name} [{column.position}]" if name in extra else name] = values
    return extra


def _heading(column: Column) -> str:
    name, unit = column.name or str(column.position), column.stated_unit or column.glued_unit
    return f"{name} ({unit})" if unit and f"({unit})" not in name else name
