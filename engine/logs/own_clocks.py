"""Tables with a time column for each channel, or for each of several loggers side by side.

Each reading goes on the nearest row of the current or the voltage. Elapsed times that do not
overlap are taken to start together, with a warning. For dates that do not overlap, the user is
asked.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.notices import Notice, notice
from engine.domain.units import Unit
from engine.logs.clock import (
    Clock,
    is_clock_column,
    read_clock,
    stated_time_unit,
    time_columns,
    usual_step,
)
from engine.logs.dates import DAY_S
from engine.logs.question import LayoutError
from engine.logs.timeline import Timeline
from engine.tables.column import Column
from engine.tables.names import split_heading
from engine.tables.table import Table
from engine.tables.vocabulary import words_of

_HOUR_S = 3600.0
_LEAST_OVERLAP = 0.2  # of the shorter series


@dataclass(frozen=True, eq=False)
class Series:
    """The columns that one clock times."""

    time: Column | None  # None where the period stands in for it
    clock: Clock
    positions: frozenset[int]


def split_by_clock(
    table: Table, main: Series, unit: Unit | None, used: Collection[int]
) -> list[Series]:
    """`main` first. `used` are the positions of the channels, and `unit` is that of its time."""
    blocks = _blocks(table, main, used)
    own_block = next((block for block in blocks if main.time in block[0]), ([], []))
    others = []
    for clocks, columns in blocks:
        channels = [column for column in columns if column.position in used]
        if main.time is None or main.time in clocks or not columns:
            continue
        time, date = time_columns(tuple(clocks))
        time = time or clocks[0]
        is_twin = _stem(time, columns) == _stem(main.time, own_block[1])
        is_ragged = _is_ragged(time, main.time, channels or columns)
        try:
            clock = read_clock(time, date, stated_time_unit(time) or unit, table.source)
        except LayoutError:
            if channels and is_ragged:
                raise
            continue
        if _runs_apart(clock, main.clock, is_twin or time.holds_stamps, is_ragged):
            others.append(Series(time, clock, frozenset(c.position for c in columns)))
    taken = {position for series in others for position in series.positions}
    return [replace(main, positions=main.positions - taken), *others]


def offset_s(
    series: Series, own: Timeline, base: Series, axis: Timeline, log: str
) -> tuple[float, list[Notice]]:
    """From the start of `base` to the start of `series`."""
    labels = {"column": series.time and series.time.label, "other": base.time and base.time.label}

    def overlaps(shift_s: float) -> bool:
        common_s = min(shift_s + own.time_s[-1], axis.time_s[-1]) - max(shift_s, 0)
        return bool(common_s >= _LEAST_OVERLAP * min(own.time_s[-1], axis.time_s[-1]))

    clocks = (series.clock, base.clock)
    shift_s = own.origin_s - axis.origin_s
    if all(clock.is_dated or clock.is_wall_clock for clock in clocks):
        if not all(clock.is_dated for clock in clocks):
            shift_s += series.clock.zone_s - base.clock.zone_s
            shift_s = (shift_s + DAY_S / 2) % DAY_S - DAY_S / 2
        if overlaps(shift_s):
            return shift_s, []
    elif not any(map(_tells_the_hour, clocks)) and overlaps(shift_s):
        return shift_s, []
    if not all(clock.is_dated for clock in clocks):
        return 0.0, [notice("logs.warning.started_together", **labels)]
    hours = round(shift_s / _HOUR_S)
    if abs(hours) > 14 or abs(shift_s - hours * _HOUR_S) > 120:
        answer = notice("logs.error.answer_clocks")
        raise LayoutError("logs.error.clocks_apart", log=log, answer=answer, **labels)
    return shift_s - hours * _HOUR_S, [
        notice("logs.warning.other_zone", hours=abs(hours), **labels)
    ]


def common_axis(times_s: Sequence[FloatArray]) -> tuple[FloatArray, list[IntArray]]:
    """One time axis for all the series, and each series' sample index on it (-1 for none).

    The axis is the first series' times, extended where the others go beyond it.
    """
    axis_s, step_s = times_s[0], usual_step(times_s[0]) or 1.0
    for time_s in times_s[1:]:
        beyond = np.abs(axis_s[_nearest(axis_s, time_s)] - time_s) > 0.75 * step_s
        axis_s = np.union1d(axis_s, time_s[beyond])
    samples = []
    for time_s in times_s:
        if usual_step(time_s) <= 1.5 * step_s:
            nearest = _nearest(time_s, axis_s)
            samples.append(np.where(np.abs(time_s[nearest] - axis_s) <= 0.75 * step_s, nearest, -1))
        else:
            samples.append(np.full(axis_s.size, -1))
            samples[-1][_nearest(axis_s, time_s)] = np.arange(time_s.size)
    return axis_s, samples


def _nearest(among_s: FloatArray, to_s: FloatArray) -> IntArray:
    return np.searchsorted((among_s[1:] + among_s[:-1]) / 2, to_s)


def _blocks(
    table: Table, main: Series, used: Collection[int]
) -> list[tuple[list[Column], list[Column]]]:
    """Each run of time columns with the columns after it, or before it if the file puts it last."""
    columns = [column for column in table.columns if column.written.any()]
    clocks = [
        c for c in columns if c is main.time or (c.position not in used and is_clock_column(c))
    ]
    if len(clocks) < 2:
        return []
    channels = [column.position for column in columns if column.position in used]
    comes_last = min(channels) < clocks[0].position and max(channels) < clocks[-1].position
    blocks: list[tuple[list[Column], list[Column]]] = []
    for column in reversed(columns) if comes_last else columns:
        if column in clocks and (not blocks or blocks[-1][1]):
            blocks.append(([], []))
        if blocks:
            blocks[-1][0 if column in clocks else 1].append(column)
    return blocks


def _stem(time: Column, columns: Sequence[Column]) -> set[str]:
    """The words of a time column's heading, without digits or its channels' names."""
    theirs = {word for column in columns for word in words_of(column.name)}
    words = {re.sub(r"\d+", "", word) for word in words_of(split_heading(time.name)[0])}
    return {word for word in words - theirs if len(word) > 1}


def _is_ragged(time: Column, main: Column, columns: Sequence[Column]) -> bool:
    """Whether the columns are filled on the rows of this time column, and not on the main one's."""
    filled = np.logical_or.reduce([column.written for column in columns])
    own, other = (np.count_nonzero(filled != clock.written) for clock in (time, main))
    return bool(2 * own + 2 < other)


def _runs_apart(clock: Clock, main: Clock, is_twin: bool, is_ragged: bool) -> bool:
    """Whether `clock` times other readings than `main`, and is not a timer or a copy of it."""
    own = np.diff(clock.seconds[np.isfinite(clock.seconds)])
    if not own.size or np.mean(own < 0) > 0.1 or np.mean(own != 0) < 0.04:
        return False
    if is_ragged:
        return True
    lead_s = (clock.seconds - main.seconds)[np.isfinite(clock.seconds + main.seconds)]
    steps_s = [usual_step(each.seconds[np.isfinite(each.seconds)]) for each in (clock, main)]
    if not lead_s.size:
        return True
    if is_twin and _tells_the_hour(clock) == _tells_the_hour(main):
        if clock.is_dated != main.is_dated:
            lead_s = (lead_s + DAY_S / 2) % DAY_S - DAY_S / 2
        is_round = not np.ptp(lead_s) and not lead_s[0] % (_HOUR_S / 2)
        is_other_zone = _tells_the_hour(main) and is_round and abs(lead_s[0]) <= 14 * _HOUR_S
        return not is_other_zone and bool(np.percentile(np.abs(lead_s), 90) > 0.75 * max(steps_s))
    keeps_pace = np.mean(np.abs(np.diff(lead_s)) < 0.25 * max(steps_s)) > 0.5
    drifts = np.ptp(np.percentile(lead_s, [5, 95])) > 3 * max(steps_s)
    return bool(drifts and not keeps_pace and np.mean(own > 0) > 0.5)


def _tells_the_hour(clock: Clock) -> bool:
    """ "0:00:05" is read as a time of day, and is far more often the time since a start."""
    starts_at_zero = not clock.is_dated and clock.seconds[np.isfinite(clock.seconds)][0] < 60
    return (clock.is_dated or clock.is_wall_clock) and not starts_at_zero
