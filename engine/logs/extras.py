"""The columns that became no channel, kept for plots and exports."""

from collections.abc import Collection, Sequence

import numpy as np

from engine.core.arrays import FloatArray
from engine.logs.layout import Layout, further_leak_sensors
from engine.logs.placing import Placement, at_rows
from engine.tables.column import Column
from engine.tables.table import Table

_MOST_VALUES = 25_000_000  # 200 MB: 57 columns of a day at 5 Hz
_OVERFLOW = 1e30  # an instrument's 9.9e37 would flatten a plot


def unused_columns(
    table: Table, layout: Layout, channels: Collection[str], placement: Placement
) -> list[Column]:
    used = {
        given.position
        for channel, given in layout.assignments.items()
        if channel in (*channels, "time", "date")
    }
    used |= {sensor.position for sensor in further_leak_sensors(layout, table)}
    used |= {series.time.position for series, _ in placement.parts if series.time}
    return [
        column
        for column in table.columns
        if column.position not in used and (column.name or column.written.any())
    ]


def extra_values(columns: Sequence[Column], placement: Placement) -> dict[str, FloatArray]:
    """Each numeric column by its heading, for as many as memory allows."""
    extra: dict[str, FloatArray] = {}
    for column in columns:
        if (len(extra) + 1) * placement.time_s.size > _MOST_VALUES:
            break
        if not column.holds_numbers or column.position not in placement.rows:
            continue
        values = at_rows(column.numbers, placement.rows[column.position])
        if (overflows := np.abs(values) > _OVERFLOW).any():
            values = np.where(overflows, np.nan, values)
        name = _heading(column)
        extra[f"{name} [{column.position}]" if name in extra else name] = values
    return extra


def _heading(column: Column) -> str:
    name, unit = column.name or str(column.position), column.stated_unit or column.glued_unit
    return f"{name} ({unit})" if unit and f"({unit})" not in name else name
