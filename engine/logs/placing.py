"""Puts a table's rows in time: by its time column, by several, or by the period."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.notices import Notice, notice
from engine.logs.clock import Clock, read_clock, usual_step
from engine.logs.layout import Layout
from engine.logs.own_clocks import Series, common_axis, offset_s, split_by_clock
from engine.logs.question import LayoutError
from engine.logs.timeline import Timeline, build_timeline
from engine.tables.table import Table

AT = "@"  # "fuel_leak@7" is a further sensor of that channel, in column 7
_ELECTRICAL = ("current", "voltage", "cell_voltage")
_Channels = Mapping[str, FloatArray]


@dataclass(frozen=True, eq=False)
class Placement:
    time_s: FloatArray
    clock: Clock  # that of the electrical readings
    origin_s: float  # its reading at 0
    rows: Mapping[int, IntArray]  # by a column's position, its row at each time, or -1
    parts: tuple[tuple[Series, Timeline], ...]
    warnings: tuple[Notice, ...]


def place_in_time(table: Table, layout: Layout, channels: _Channels) -> Placement:
    """By the time columns; by the period where there is none, or none that can be used."""
    time, date = (layout.assignments.get(name) for name in ("time", "date"))
    everything = frozenset(column.position for column in table.columns)
    try:
        if time is None:
            raise LayoutError("logs.error.no_time", log=table.source)
        column, dates = (table.columns[c.position - 1] if c else None for c in (time, date))
        assert column is not None
        main = Series(column, read_clock(column, dates, time.unit, table.source), everything)
        used = {position_of(name, layout) for name in channels}
        placement = _merged(table, layout, channels, split_by_clock(table, main, time.unit, used))
    except LayoutError:
        if layout.period_s is None:
            raise
        clock = Clock(layout.period_s * _sample_numbers(table))
        return _merged(table, layout, channels, [Series(None, clock, everything)])
    if layout.period_s in (None, table.period_s):
        return placement
    return replace(placement, warnings=(*placement.warnings, notice("logs.warning.period_unused")))


def position_of(channel: str, layout: Layout) -> int:
    """The column that times a channel. A voltage summed from the cells uses the first cell's."""
    if AT in channel:
        return int(channel.partition(AT)[2])
    return (layout.assignments.get(channel) or layout.assignments["cell_1"]).position


def _merged(table: Table, layout: Layout, channels: _Channels, series: list[Series]) -> Placement:
    parts, electrical = [], []
    for each in series:
        own = {n: v for n, v in channels.items() if position_of(n, layout) in each.positions}
        filled = np.logical_or.reduce(
            [np.isfinite(v) for v in own.values() or [each.clock.seconds]]
        )
        if own or (each.positions and each is not series[0]):
            parts.append((each, build_timeline(each.clock, np.flatnonzero(filled), own, table)))
            electrical.append(any(name in own for name in _ELECTRICAL))
    fastest = min(
        range(len(parts)),
        key=lambda n: (not electrical[n], round(np.log(usual_step(parts[n][1].time_s) or 1e9), 1)),
    )
    parts.insert(0, parts.pop(fastest))
    base, axis = parts[0]
    warnings = [w for each, line in parts for w in (*each.clock.remarks, *line.warnings)]
    if len(parts) == 1:
        rows = dict.fromkeys(base.positions, axis.rows)
        return Placement(
            axis.time_s, base.clock, axis.origin_s, rows, tuple(parts), tuple(warnings)
        )
    times_s = [axis.time_s]
    for each, timeline in parts[1:]:
        shift_s, doubts = offset_s(each, timeline, base, axis, table.source)
        times_s.append(np.round(timeline.time_s + shift_s, 6))
        warnings += doubts
    time_s, samples = common_axis(times_s)
    rows = {}
    for (each, timeline), own_samples in zip(parts, samples, strict=True):
        rows |= dict.fromkeys(each.positions, np.append(timeline.rows, -1)[own_samples])
    columns = tuple(sorted(each.time.position for each, _ in parts if each.time))
    warnings.append(notice("logs.warning.own_clocks", columns=columns))
    distinct = tuple(w for n, w in enumerate(warnings) if w not in warnings[:n])
    origin_s = axis.origin_s + float(time_s[0])
    return Placement(time_s - time_s[0], base.clock, origin_s, rows, tuple(parts), distinct)


def at_rows(values: FloatArray, rows: IntArray) -> FloatArray:
    """`values[rows]`, with NaN for -1. Consecutive rows give a view, which saves memory."""
    if rows[0] >= 0 and (np.diff(rows) == 1).all():
        return values[rows[0] : rows[-1] + 1]
    return np.where(rows >= 0, values[rows], np.nan)


def _sample_numbers(table: Table) -> FloatArray:
    """Each row's sample number. Three or more empty rows are missed samples; fewer are spacing."""
    stretches = np.split(table.empty_lines, np.flatnonzero(np.diff(table.empty_lines) > 1) + 1)
    missed = np.concatenate([[], *(lines for lines in stretches if lines.size > 2)])
    return np.arange(table.row_count, dtype=np.float64) + np.searchsorted(
        missed, table.line_numbers
    )
