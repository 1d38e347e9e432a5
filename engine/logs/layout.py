"""Which column of a table holds which channel, and in what unit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import InputError, Notice, notice
from engine.domain.channels import (
    COLUMN_ROLES,
    ROOM_SENSORS,
    cell_number,
    channel_name,
    channel_of,
    find_unit,
    is_column_role,
)
from engine.domain.module_codes import CODE_CHANNELS
from engine.domain.units import Unit, is_bare_per_cent
from engine.logs import candidates as ranking
from engine.logs.channel_values import is_usual, read_channel, typical_value
from engine.logs.clock import stated_time_unit, time_columns
from engine.logs.code_columns import (
    holds_module_codes,
    is_headed_as_code,
    says_something,
)
from engine.logs.duplicates import finest_if_copies
from engine.logs.known_benches import bench_columns
from engine.logs.leak_sensors import LEAK, clear_leak_sensors
from engine.logs.safety_columns import SAFETY_CHANNELS, has_unclear_per_cent, weighed
from engine.logs.single_cells import ALL_CELLS, expand_cell_range, find_cells
from engine.tables.column import Column
from engine.tables.meaning import DOUBTFUL, SURE, UNPLACED
from engine.tables.names import meaning, split_heading, time_unit_in
from engine.tables.table import Table
from engine.tables.vocabulary import ideas_of

_ESSENTIAL = ("voltage", "current", "stack_temp")
_LEAVE_OUT = "0"


@dataclass(frozen=True)
class Assignment:
    position: int  # the column's number, from 1
    unit: Unit | None = None  # None where nobody has said


@dataclass
class Layout:
    assignments: dict[str, Assignment] = field(default_factory=dict)  # with "time" and "date"
    period_s: float | None = None
    doubts: list[Notice] = field(default_factory=list)  # which the user must settle
    remarks: list[Notice] = field(default_factory=list)
    passed_over: frozenset[int] = frozenset()  # a known bench's set-points and flags


def parse_mapping(text: str) -> dict[str, str]:
    """ "time=10:ms,voltage=7" as {"time": "10:ms", "voltage": "7"}."""
    mapping: dict[str, str] = {}
    for entry in re.split(r"[,;](?=\s*[\w-]+\s*=)", text.strip().rstrip(",")):
        name, _, column = (part.strip() for part in entry.partition("="))
        channel = name.lower().replace("-", "_")
        if not column:
            raise InputError("logs.error.map_syntax", entry=entry)
        if channel in mapping:
            raise InputError("logs.error.map_twice", name=name)
        mapping[channel] = column
    expand_cell_range(mapping)
    for channel in (name for name in mapping if not is_column_role(name) and name != ALL_CELLS):
        known = (*COLUMN_ROLES, "cell_1", "cell_2…")
        raise InputError("logs.error.map_channel", name=channel, channels=known)
    return mapping


def propose_layout(
    table: Table, mapping: Mapping[str, str] | None = None, period_s: float | None = None
) -> Layout:
    """The user's `mapping` first, then a known bench's, then whatever the headings name."""
    layout = Layout(period_s=period_s or table.period_s)
    mapping = dict(mapping or {})
    bench = bench_columns(table)
    for channel, reference in mapping.items():
        if reference != _LEAVE_OUT:
            _assign(layout, table, channel, reference)
    for channel, (column, unit) in bench.channels.items():
        given = layout.assignments.get(channel)
        if given == Assignment(column.position) or (
            channel not in mapping and column in _free(layout, table)
        ):
            layout.assignments[channel] = Assignment(column.position, unit)
    layout.remarks += [text for channel, text in bench.remarks.items() if channel not in mapping]
    layout.passed_over = bench.ignored
    _recognise_time(layout, table, set(mapping))
    _recognise_channels(layout, table, {*mapping, *layout.assignments, "time", "date"})
    if "battery_voltage" not in {*mapping, *layout.assignments}:
        _recognise_battery(layout, table)
    if ALL_CELLS not in mapping:
        add_cells(layout, table, set(mapping))
    _doubt_celsius(layout, table)
    return layout


def add_cells(layout: Layout, table: Table, settled: set[str]) -> None:
    stack_v, others = None, set()
    for channel, given in layout.assignments.items():
        column = table.columns[given.position - 1]
        others |= set() if cell_number(channel) else {column}
        if channel == "voltage":
            stack_v = typical_value(read_channel(channel, column, given.unit).values)
    cells, remarks = find_cells([c for c in table.columns if c not in others], stack_v)
    free = _free(layout, table)
    for channel, cell in cells.items():
        if channel not in settled and cell.column in free:
            layout.assignments[channel] = Assignment(cell.column.position, cell.unit)
    layout.remarks += remarks if cells.keys() - settled else []


def further_leak_sensors(layout: Layout, table: Table) -> list[Assignment]:
    """The leak sensors besides the assigned one. They always count, so no choice hides a leak."""
    sensors = clear_leak_sensors(_free(layout, table)) if LEAK in layout.assignments else {}
    return [Assignment(column.position, unit) for column, unit in sensors.items()]


def add_safety_channels(layout: Layout, table: Table) -> None:
    """Add the safety channels to a layout that an earlier release remembered without them."""
    pressure = layout.assignments.get("oxygen_pressure")
    if pressure and pressure.unit is None:  # it may be the thesis's "O2 Press", in per cent
        del layout.assignments["oxygen_pressure"]
    others = COLUMN_ROLES.keys() - {*SAFETY_CHANNELS, "oxygen_pressure"}
    _recognise_channels(layout, table, {*others, *layout.assignments})


def stated_unit(channel: str, column: Column) -> Unit | None:
    if channel == "time":
        return stated_time_unit(column)
    named = time_unit_in(column.name) if channel == "stack_life" else ""
    return find_unit(channel, column.unit or named)


def _free(layout: Layout, table: Table) -> tuple[Column, ...]:
    taken = {assignment.position for assignment in layout.assignments.values()}
    taken |= layout.passed_over
    return tuple(column for column in table.columns if column.position not in taken)


def _assign(layout: Layout, table: Table, channel: str, reference: str) -> None:
    column, unit = _resolve(table, channel, reference)
    if column not in _free(layout, table):
        raise InputError("logs.error.map_twice", name=column.label)
    is_given = unit is not None
    unit = unit or stated_unit(channel, column)
    if unit is None and _has_strange_unit(channel, column):
        layout.doubts.append(_strange_unit("logs.error.strange_unit", table, channel, column))
    layout.assignments[channel] = Assignment(column.position, unit)
    if not is_given:
        _doubt_per_cent(layout, table, channel, column)


def _resolve(table: Table, channel: str, reference: str) -> tuple[Column, Unit | None]:
    """Split "13:F" into a column and a unit. Either may hold colons of its own."""
    if ":" not in reference or any(column.name == reference for column in table.columns):
        return table.find(reference), None
    cuts = [(reference[: c.start()], reference[c.end() :]) for c in re.finditer(":", reference)]
    for name, symbol in cuts:
        if unit := find_unit(channel, symbol):
            return table.find(name), unit
    units = tuple(unit.symbol for unit in channel_of(channel).units) or ("—",)
    raise InputError("logs.error.map_unit", unit=cuts[-1][1], name=channel, units=units)


def _recognise_time(layout: Layout, table: Table, mapped: set[str]) -> None:
    given = layout.assignments.get("time")
    own = (table.columns[given.position - 1],) if given else ()
    time, date = time_columns(own + _free(layout, table))
    if own and own[0] is date and time is not None and time.holds_stamps:
        del layout.assignments["time"]  # the user named the date, whose hour is in another column
        mapped = mapped - {"time"}
    if time is not None and "time" not in mapped and "time" not in layout.assignments:
        layout.assignments["time"] = Assignment(time.position, stated_time_unit(time))
        if (
            not time.holds_stamps
            and _has_strange_unit("time", time)
            and "tick" not in time.unit.lower()
        ):
            layout.doubts.append(_strange_unit("logs.error.strange_unit", table, "time", time))
    if date is not None and "date" not in mapped and date in _free(layout, table):
        layout.assignments["date"] = Assignment(date.position)


def _recognise_channels(layout: Layout, table: Table, settled: set[str]) -> None:
    candidates: dict[str, list[tuple[int, Column]]] = {}
    for column in _free(layout, table):
        found = weighed(meaning(split_heading(column.name)[0], column.unit), column)
        if found and found.channel not in settled and column.written.any():
            candidates.setdefault(found.channel, []).append((found.rank, column))
    codes = {channel: candidates.pop(channel) for channel in CODE_CHANNELS if channel in candidates}
    for channel, ranked in candidates.items():
        usable = [(rank, c) for rank, c in ranked if not _has_strange_unit(channel, c)]
        if placed := [(rank, column) for rank, column in usable if rank != UNPLACED]:
            _choose(layout, table, channel, placed)
        elif channel in SAFETY_CHANNELS:
            key = "logs.error.unplaced" if usable else "logs.error.unplaced_unit"
            layout.doubts.append(_about_safety(key, table, channel, (usable or ranked)[0][1]))
        elif channel in _ESSENTIAL:
            column = ranked[0][1]
            layout.assignments[channel] = Assignment(column.position)
            layout.doubts.append(_strange_unit("logs.error.strange_unit", table, channel, column))
        else:
            key = "logs.warning.strange_unit"
            layout.remarks.append(_strange_unit(key, table, channel, ranked[0][1]))
    for channel, ranked in codes.items():
        _choose_codes(layout, table, channel, [column for _, column in ranked])


def _choose_codes(layout: Layout, table: Table, channel: str, columns: list[Column]) -> None:
    def values(name: str) -> FloatArray | None:
        given = layout.assignments.get(name)
        column = table.columns[given.position - 1] if given else None
        return read_channel(name, column, None).values if column else None

    headed = [column for column in columns if is_headed_as_code(column)]
    amps, states = (None, None) if headed else (values("current"), values("state_code"))
    if proven := headed or [c for c in columns if holds_module_codes(channel, c, amps, states)]:
        _choose(layout, table, channel, [(SURE, column) for column in proven])
        return
    for column in (column for column in columns if says_something(channel, column)):
        facts = {"column": column.label, "number": column.position, "name": channel}
        layout.remarks.append(
            notice("logs.warning.not_codes", channel=channel_name(channel), **facts)
        )


def _recognise_battery(layout: Layout, table: Table) -> None:
    """Alone, a battery's voltage is the device's. Beside a stack's, it is what starts it."""
    voltage = layout.assignments.get("voltage")
    if voltage is None or "battery" in ideas_of(table.columns[voltage.position - 1].name):
        return
    batteries = list(filter(_is_battery_voltage, _free(layout, table)))
    if len(batteries) == 1:
        _choose(layout, table, "battery_voltage", [(DOUBTFUL, batteries[0])])


def _is_battery_voltage(column: Column) -> bool:
    name, channel = split_heading(column.name)[0], "battery_voltage"
    found = meaning(name, column.unit)
    if found is None or found.channel != "voltage" or "battery" not in ideas_of(name):
        return False
    volts = read_channel(channel, column, stated_unit(channel, column)).values
    return bool(np.isfinite(volts).any()) and is_usual(channel, volts)


def _choose(layout: Layout, table: Table, channel: str, ranked: list[tuple[int, Column]]) -> None:
    best_rank = max(rank for rank, _ in ranked)
    # Every room sensor stays a candidate: any one of several may be the one that sees the danger.
    best = [c for rank, c in ranked if rank == best_rank or channel in ROOM_SENSORS]
    if len(best) > 1:  # an input with no probe is no rival
        best = [
            c for c in best if np.isfinite(read_channel(channel, c, None).values).any()
        ] or best[:1]
    best = finest_if_copies(best, partial(stated_unit, channel))
    first, *rivals = ranking.ranked(channel, best) if len(best) > 1 else best
    layout.assignments[channel] = Assignment(first.position, stated_unit(channel, first))
    _doubt_per_cent(layout, table, channel, first)
    if channel == LEAK:  # the session takes the highest of these
        rivals = [rival for rival in rivals if rival not in clear_leak_sensors(rivals)]
    if len(finest_if_copies([first, *rivals], partial(stated_unit, channel))) > 1:
        layout.doubts.append(ranking.rivals_question(table, channel, (first, *rivals)))
    elif best_rank == DOUBTFUL:
        layout.remarks.append(
            notice("logs.warning.taken_as", column=first.label, channel=channel_name(channel))
        )


def _doubt_per_cent(layout: Layout, table: Table, channel: str, column: Column) -> None:
    if channel != "fuel_leak" or not is_bare_per_cent(column.unit):
        return
    if has_unclear_per_cent(column):
        layout.assignments[channel] = Assignment(column.position)  # the dialog suggests no unit
        layout.doubts.append(_about_safety("logs.error.per_cent_of_what", table, channel, column))
    else:
        layout.remarks.append(notice("logs.warning.by_volume", column=column.label))


def _about_safety(key: str, table: Table, channel: str, column: Column) -> Notice:
    """A question about a safety column, with the --map entry that would answer it."""
    units = tuple(unit.symbol for unit in channel_of(channel).units)
    answer = notice("logs.error.answer_with_map", name=channel, number=column.position, units=units)
    return notice(key, **_strange_unit(key, table, channel, column).values, answer=answer)


def _doubt_celsius(layout: Layout, table: Table) -> None:
    """Ask about a temperature with no unit if the log's other temperature is in °F."""
    pair = [layout.assignments.get(channel) for channel in ("stack_temp", "ambient_temp")]
    for bare, other in (pair, pair[::-1]):
        if bare and other and bare.unit is None and other.unit and other.unit.symbol == "°F":
            column = table.columns[bare.position - 1].label
            layout.doubts.append(
                notice("logs.error.maybe_fahrenheit", log=table.source, column=column)
            )


def _has_strange_unit(channel: str, column: Column) -> bool:
    if channel_of(channel).is_code or column.holds_stamps:
        return False
    is_stated = any(character.isalnum() or character == "%" for character in column.unit)
    return is_stated and stated_unit(channel, column) is None


def _strange_unit(key: str, table: Table, channel: str, column: Column) -> Notice:
    return notice(
        key, log=table.source, column=column.label, unit=column.unit, channel=channel_name(channel)
    )
