"""Test stands whose headings are tags, or leave out a unit, but are known as a set."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.core.notices import Notice, notice
from engine.domain.channels import find_unit
from engine.domain.units import Unit, fold
from engine.logs.channel_values import read_channel
from engine.tables.column import Column
from engine.tables.table import Table


@dataclass(frozen=True)
class _Bench:
    known_by: tuple[str, ...]  # sets of headings, any one of which identifies it
    channels: Mapping[str, str]  # headings, the best first; after ":", the unit if none is stated
    ignored: str = "(?!)"  # headings that would pass for a channel: set-points, limits, flags
    gas_sensors: str = "(?!)"  # headings of gas sensors whose scale the export does not state
    set_point: str = ""  # one of those in `channels`, taken only if it moves
    cell_count: str = ""  # the heading that says how many inputs of the cell monitor are in use


_BENCHES = (
    # Greenlight's Emerald, which logs hundreds of tags, and extracts of it.
    _Bench(
        (
            "elapsed time, file mark",
            "cell_voltage_mean, cell_count_total",
            "current, voltage, temp_anode_inlet",
        ),
        {
            "voltage": "voltage, cell_voltage_total:V",
            "current": "current:A",
            "stack_temp": "temp_coolant_outlet, temp_coolant_inlet, temp_cathode_endplate, "
            "temp_anode_endplate:C",
            "air_flow": "flow_cathode_air_mfc_total:slpm",
        },
        ignored=r"(?!cell_voltage_\d+$|.*(ambient|room|leak)|(temp_)?stack(_temp)?$).*[_.]|mode$",
        gas_sensors=r".*h2_sensor(_second)?$",
        cell_count="cell_count_total",
    ),
    # Scribner's FuelCell.
    _Bench(
        ("time, e_stack",),
        {"voltage": "e_stack:V", "current": "i:A", "stack_temp": "temp, cell, cell temp:C"},
        ignored=r"cell temp$|i$|ctrl_|e_(avg|comp|ir)|.*(anode|cathode)",
        set_point="cell temp",
    ),
    # Gamry's Framework.
    _Bench(
        ("pt, t, vf", "pt, time, vdc"),
        {
            "time": "t, time:s",
            "voltage": "vf, vdc:V",
            "current": "im, idc:A",
            "stack_temp": "temp:C",
        },
        ignored=r"vu$|vm$|sig$|ach$|temp$",
    ),
    # BioLogic's EC-Lab and BT-Lab.
    _Bench(
        ("time, ewe", "time, <ewe>", "time, ecell"),
        {
            "voltage": "ecell, ewe, <ewe>:V",
            "current": "i, <i>:A",
            "stack_temp": "temperature:C",
        },
        ignored=r"error$|control|p$|<?i>?$|\|i\|",
    ),
    # FCLAB's ageing bench (IEEE PHM 2014 challenge), which is cooled by water.
    _Bench(("time, utot, tinh2",), {"time": "time:h", "stack_temp": "toutwat, tinwat:C"}),
    # NORCE's PEM electrolyser.
    _Bench(
        ("ps-i-mon, h-p1, o-p1, t-ely-ch1, cv-mean",),
        {
            "current": "ps-i-mon:A",
            "fuel_pressure": "h-p1:bar",
            "oxygen_pressure": "o-p1:bar",
            "stack_temp": "t-ely-ch1:C",
            "cell_voltage": "cv-mean:V",
        },
    ),
)


@dataclass(frozen=True)
class BenchColumns:
    channels: dict[str, tuple[Column, Unit]] = field(default_factory=dict)
    ignored: frozenset[int] = frozenset()  # positions
    remarks: dict[str, Notice] = field(default_factory=dict)  # by the channel that they concern


def bench_columns(table: Table) -> BenchColumns:
    tags = {column: _tag(column) for column in table.columns}
    present = set(tags.values())
    for bench in _BENCHES:
        if any(present.issuperset(headings.split(", ")) for headings in bench.known_by):
            return _read_as(bench, tags)
    return BenchColumns()


def _read_as(bench: _Bench, tags: Mapping[Column, str]) -> BenchColumns:
    channels, remarks = {}, dict[str, Notice]()
    for channel in bench.channels:
        if found := _measurement(bench, channel, tags):
            channels[channel] = found
    ignored = {column.position for column, tag in tags.items() if re.match(bench.ignored, tag)}
    for column, tag in tags.items():
        if re.match(bench.gas_sensors, tag) and np.nan_to_num(column.numbers).any():
            remarks.setdefault("fuel_leak", _unread_sensor(column))
        if tag and tag == bench.cell_count and np.isfinite(column.numbers).any():
            ignored |= _cells_beyond(float(np.nanmax(column.numbers)), tags)
    return BenchColumns(channels, frozenset(ignored), remarks)


def _measurement(
    bench: _Bench, channel: str, tags: Mapping[Column, str]
) -> tuple[Column, Unit] | None:
    """The first candidate that moves. An unfitted probe or a set-point is constant."""
    headings, _, usual_unit = bench.channels[channel].partition(":")
    steady = []
    for heading in headings.split(", "):
        for column in (column for column, tag in tags.items() if tag == heading):
            if (unit := find_unit(channel, column.unit or usual_unit)) is None:
                continue
            if channel == "time":
                return None if column.holds_stamps else (column, unit)
            values = read_channel(channel, column, unit).values
            values = values[np.isfinite(values)]
            if values.size and np.ptp(values) > 0:
                return column, unit
            is_reading = values.size and values[0] > 0 and heading != bench.set_point
            if is_reading or channel in ("voltage", "current"):
                steady.append((column, unit))
    return steady[0] if steady else None


def _cells_beyond(count: float, tags: Mapping[Column, str]) -> set[int]:
    numbers = {c.position: re.fullmatch(r"cell_voltage_(\d{1,3})", tag) for c, tag in tags.items()}
    return {position for position, found in numbers.items() if found and 1 <= count < int(found[1])}


def _unread_sensor(column: Column) -> Notice:
    return notice("logs.warning.stand_gas_sensor", column=column.label)


def _tag(column: Column) -> str:
    """The heading without its unit, whether or not we know the unit."""
    return re.split(r"[(\[/]", fold(column.name))[0].strip().lower()
