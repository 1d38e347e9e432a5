"""Finds a polarization curve in a table."""

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import InputError, Notice, notice
from engine.domain.channels import find_unit
from engine.domain.units import unit_key
from engine.tables.column import Column
from engine.tables.names import meaning, split_heading
from engine.tables.table import Table

_DENSITY_SCALES = {"a/cm2": 1.0, "acm-2": 1.0, "ma/cm2": 1e-3, "macm-2": 1e-3}


def curve_of(
    table: Table, cells: int, area_cm2: float
) -> tuple[FloatArray, FloatArray, tuple[Notice, ...]]:
    """Current and stack voltage, and a notice if their columns had to be guessed."""
    columns = [column for column in table.columns if np.isfinite(column.numbers).any()]
    densities = [column for column in columns if unit_key(column.unit) in _DENSITY_SCALES]
    current = _named(columns, "current") or next(iter(densities), None)
    cell_voltage = _named(columns, "cell_voltage")
    voltage = _named(columns, "voltage") or cell_voltage
    guesses = []
    if current is None or voltage is None:
        if len(columns) != 2:
            raise InputError("optimisers.error.curve_columns", path=table.source)
        current, voltage = (
            columns[::-1] if voltage is columns[0] or current is columns[1] else columns
        )
        guesses.append(
            notice("optimisers.curve.assumed", current=current.label, voltage=voltage.label)
        )
    if current in densities:
        current_a = current.numbers * _DENSITY_SCALES[unit_key(current.unit)] * area_cm2
    else:
        current_a = _converted(current, "current")
    voltage_v = _converted(voltage, "voltage") * (cells if voltage is cell_voltage else 1)
    return current_a, voltage_v, tuple(guesses)


def _named(columns: list[Column], channel: str) -> Column | None:
    ranked = [
        (found.rank, column)
        for column in columns
        if (found := meaning(split_heading(column.name)[0], column.unit))
        and found.channel == channel
    ]
    return max(ranked, key=lambda pair: pair[0])[1] if ranked else None


def _converted(column: Column, channel: str) -> FloatArray:
    unit = find_unit(channel, column.unit)
    if unit is None and column.unit:
        raise InputError("optimisers.error.curve_unit", column=column.label, unit=column.unit)
    return column.numbers * (unit.scale if unit else 1.0)
