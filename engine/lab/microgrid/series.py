"""Weather, load and prices from any table, as whole days of hourly values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.notices import InputError, Notice, notice
from engine.domain.units import power_unit, unit_named
from engine.lab.microgrid.renewables import pv_power_kw, wind_power_kw
from engine.lab.microgrid.scenario import HOURS, Scenario
from engine.lab.provenance import is_simulated
from engine.logs.clock import DAY_S, table_time, time_columns
from engine.tables.column import Column
from engine.tables.table import Table

_HOUR_S = 3600.0
_LONGEST_GAP_HOURS = 3
_STANDARD_AIR_C = 15.0
_POWER_UNITS = {"w": 1e-3, "kw": 1.0, "mw": 1e3}
_ENERGY_UNITS = {"wh": 1e-3, "kwh": 1.0, "mwh": 1e3}  # of one row
_SPEED_UNITS = {"km/h": 1 / 3.6, "mph": 0.44704, "kn": 1852 / 3600, "knots": 1852 / 3600}


@dataclass(frozen=True)
class Quantity:
    headings: str
    lowest: float
    highest: float
    units: Mapping[str, float]  # the factors of other units that a heading may state


QUANTITIES = {
    "load": Quantity("load load_kw consumption demand carga consumo demanda", 0, 1e6, _POWER_UNITS),
    "price": Quantity("price spot_market_price tariff precio tarifa", -1e4, 1e4, {"/mwh": 1e-3}),
    "pv": Quantity("pv pv_kw pv_production fotovoltaica", 0, 1e6, _POWER_UNITS),
    "wind": Quantity("wind_kw wind_power wind_production eolica", 0, 1e6, _POWER_UNITS),
    "irradiance": Quantity("irradiance ghi irradiancia", 0, 2000, {"kw/m2": 1e3, "kw/m²": 1e3}),
    "wind_speed": Quantity("wind_speed wind viento", 0, 100, _SPEED_UNITS),
    "temperature": Quantity("temperature temp temperatura", -70, 70, {}),
}
_WEATHER_OF = {"pv": "irradiance", "wind": "wind_speed"}


@dataclass(frozen=True, eq=False)
class Series:
    """One value an hour from midnight."""

    pv_kw: FloatArray
    wind_kw: FloatArray
    household_kw: FloatArray
    price: FloatArray
    simulated: bool
    warnings: tuple[Notice, ...] = ()


def series_from_hours(
    scenario: Scenario, hourly: Mapping[str, FloatArray], *, simulated: bool
) -> Series:
    """Measured generation is taken as it is; otherwise the weather drives the models."""
    nothing = np.zeros_like(hourly["load"])
    air_c = hourly.get("temperature", nothing + _STANDARD_AIR_C)
    pv_kw = pv_power_kw(scenario.pv, hourly.get("irradiance", nothing), air_c)
    wind_kw = wind_power_kw(scenario.wind, hourly.get("wind_speed", nothing), air_c)
    pv_kw, wind_kw = hourly.get("pv", pv_kw), hourly.get("wind", wind_kw)
    return Series(pv_kw, wind_kw, hourly["load"], hourly["price"], simulated)


def series_from_table(scenario: Scenario, table: Table) -> Series:
    """The scenario's days of the table, or as many of them as it has."""
    columns, warnings = _find_columns(scenario, table)
    row_hours, remarks = _row_hours(table)
    warnings += [*table.warnings, *remarks]
    row_hours -= (scenario.first_day - 1) * HOURS
    days = min(scenario.days, (int(row_hours.max()) + 1) // HOURS)
    if days < 1:
        raise InputError("microgrid.error.no_day", file=table.source, day=scenario.first_day)
    if days < scenario.days:
        warnings.append(notice("microgrid.warning.fewer_days", file=table.source, days=days))
    hourly = {}
    for name, (column, scale) in columns.items():
        facts = {"file": table.source, "column": column.label}
        means = _hourly_means(column.numbers * scale, row_hours, days * HOURS)
        if column.unit.lower() in _ENERGY_UNITS:
            means *= np.median(np.unique_counts(row_hours).counts)  # rows in an hour
        if name == "temperature" and scale == 1 and (unit := unit_named(name, column.unit)):
            means = means * unit.scale + unit.offset
        hourly[name] = _repaired(means, QUANTITIES[name], facts, warnings)
    series = series_from_hours(scenario, hourly, simulated=is_simulated(table))
    return replace(series, warnings=tuple(warnings))


def _find_columns(
    scenario: Scenario, table: Table
) -> tuple[dict[str, tuple[Column, float]], list[Notice]]:
    columns = {}
    for given in scenario.series.columns:
        if given.quantity not in QUANTITIES:
            raise InputError("microgrid.error.quantity", name=given.quantity, names=(*QUANTITIES,))
        columns[given.quantity] = table.find(given.column), given.scale
    for name, quantity in QUANTITIES.items():
        heading = next(filter(table.matching, quantity.headings.split()), None)
        if heading and name not in columns:
            column = table.find(heading)
            is_power = name == "wind_speed" and column.unit.lower() in _POWER_UNITS | _ENERGY_UNITS
            meant = "wind" if is_power else name
            columns.setdefault(meant, (column, _unit_factor(column, QUANTITIES[meant])))
    for name in ("load", "price"):
        if name not in columns:
            headings = tuple(QUANTITIES[name].headings.split())
            raise InputError("microgrid.error.no_column", file=table.source, headings=headings)
    warnings = []
    for power, weather in _WEATHER_OF.items():
        if power in columns:
            columns.pop(weather, None)
        elif weather not in columns:
            warnings.append(notice(f"microgrid.warning.no_{power}", file=table.source))
    return columns, warnings


def _unit_factor(column: Column, quantity: Quantity) -> float:
    unit = column.unit.lower().replace(" ", "")
    denominator = "/" + unit.partition("/")[2]
    if quantity.units is _POWER_UNITS and unit in _ENERGY_UNITS:
        return _ENERGY_UNITS[unit]
    if quantity.units is _POWER_UNITS and (power := power_unit(column.unit)):
        return power.scale / 1000
    if quantity.units is _POWER_UNITS and unit not in ("", "kva", *_POWER_UNITS):
        raise InputError("microgrid.error.power_unit", column=column.label, unit=column.unit)
    return quantity.units.get(unit) or quantity.units.get(denominator, 1.0)


def _row_hours(table: Table) -> tuple[IntArray, tuple[Notice, ...]]:
    """The hour of each row, counted from the first midnight; negative before it or if unknown."""
    time, _ = time_columns(table.columns)
    try:
        clock = table_time(table)
    except InputError:
        if time is not None and time.holds_stamps:
            raise
        clock = None
    if clock is None or not (clock.is_dated or clock.cycle_s == DAY_S):
        return np.arange(table.row_count), (notice("microgrid.warning.no_time", file=table.source),)
    known = np.isfinite(clock.seconds)
    seconds = clock.seconds[known] + clock.zone_s
    if clock.cycle_s:
        seconds = np.unwrap(seconds, period=clock.cycle_s)
    hours = np.floor((seconds + 0.5) / _HOUR_S).astype(np.int64)  # a spreadsheet's 12:59:59.9
    row_hours = np.full(table.row_count, -1)
    row_hours[known] = hours + -hours.min() // HOURS * HOURS
    return row_hours, clock.remarks


def _hourly_means(values: FloatArray, row_hours: IntArray, count: int) -> FloatArray:
    used = (row_hours >= 0) & (row_hours < count) & np.isfinite(values)
    rows = np.bincount(row_hours[used], minlength=count)
    return np.bincount(row_hours[used], values[used], count) / np.where(rows, rows, np.nan)


def _repaired(
    means: FloatArray, quantity: Quantity, facts: dict[str, str], warnings: list[Notice]
) -> FloatArray:
    """Short gaps are bridged, and a negative power (an idle turbine's own use) counts as zero."""
    known = np.flatnonzero(np.isfinite(means))
    edges = np.concatenate([[-1], known, [means.size]])
    if (gaps := np.diff(edges) - 1).max() > _LONGEST_GAP_HOURS:
        day, hour = divmod(int(edges[gaps.argmax()]) + 1, HOURS)
        raise InputError(
            "microgrid.error.gap", hours=int(gaps.max()), day=day + 1, hour=hour, **facts
        )
    if missing := means.size - known.size:
        warnings.append(notice("microgrid.warning.bridged", hours=missing, **facts))
    means = np.interp(np.arange(means.size), known, means[known])
    if quantity.lowest == 0 and (negative := int((means < 0).sum())):
        warnings.append(notice("microgrid.warning.negative", hours=negative, **facts))
        means = np.maximum(means, 0)
    if (outside := means[(means < quantity.lowest) | (means > quantity.highest)]).size:
        limits = {"lowest": quantity.lowest, "highest": quantity.highest}
        raise InputError("microgrid.error.implausible", value=outside[0], **limits, **facts)
    return means
