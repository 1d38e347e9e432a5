"""Days from a table's column, or from a stack's logs."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta

import numpy as np

from engine.core.notices import InputError, notice
from engine.domain.session import Session
from engine.life.usage.days import Days
from engine.logs.clock import DAY_S, table_time, time_columns, usual_step
from engine.tables.column import Column
from engine.tables.table import Table

_SLOTS_A_DAY = (288, 144, 96, 72, 48, 24, 12, 8)
_LEAST_FILLED = 0.9  # of a day's slots
_MOST_DAYS = 3660
_LONGEST_SAMPLE_S = 600.0  # a longer step in a log is a pause


def series_columns(table: Table) -> list[Column]:
    """The columns that could be profiled."""
    clocks = time_columns(table.columns)
    columns = [c for c in table.columns if c not in clocks and np.isfinite(c.numbers).any()]
    if not columns:
        raise InputError("usage.error.no_series", log=table.source)
    return columns


def days_of_column(table: Table, column: Column) -> Days:
    """Short gaps are bridged, and days with long ones are left out."""
    clock = table_time(table)
    known = np.isfinite(clock.seconds) & np.isfinite(column.numbers)
    seconds, values = clock.seconds[known] + clock.zone_s, column.numbers[known]
    if clock.cycle_s:  # a time of day with no date
        seconds = np.unwrap(seconds, period=clock.cycle_s)
    step_s = usual_step(seconds)
    slots = next((count for count in _SLOTS_A_DAY if DAY_S / count >= 0.99 * step_s), 0)
    if not step_s or not slots:
        raise InputError("usage.error.too_coarse", column=column.label)
    # Slots begin a little early, so that a clock's jitter does not move a reading back by one.
    slot = ((seconds + 0.25 * step_s) // (DAY_S / slots)).astype(np.int64)
    day_numbers, row = np.unique(slot // slots, return_inverse=True)
    cells, size = row * slots + slot % slots, day_numbers.size * slots
    counts = np.bincount(cells, minlength=size)
    sums = np.bincount(cells, np.maximum(values, 0.0), size)
    filled = np.flatnonzero(counts)
    means = np.interp(np.arange(size), filled, sums[filled] / counts[filled]).reshape(-1, slots)
    whole = (counts.reshape(-1, slots) > 0).mean(axis=1) >= _LEAST_FILLED
    if not whole.any():
        raise InputError("usage.error.no_whole_day", column=column.label)
    numbers = day_numbers[whole]
    first = clock.moment(numbers[0] * DAY_S - clock.zone_s)
    lost = {"incomplete": int((~whole).sum()), "negative": int((values < 0).sum())}
    warnings = [notice(f"usage.warning.{kind}", count=n) for kind, n in lost.items() if n]
    return Days(
        column.name or column.label,
        column.unit,
        means[whole],
        numbers - numbers[0],
        first.date() if first else None,
        warnings=(*table.warnings, *clock.remarks, *warnings),
    )


def days_of_sessions(sessions: Sequence[Session]) -> Days:
    """A unit's power by the calendar. It is taken to be off whenever no log was running."""
    unique = {session.sha256 or id(session): session for session in sessions}.values()
    dated = [(session.started_at, session) for session in unique if session.started_at]
    if not dated:
        raise InputError("usage.error.no_dates")
    midnight = datetime.combine(min(started_at for started_at, _ in dated).date(), time())
    last = max(started_at + timedelta(seconds=session.duration_s) for started_at, session in dated)
    day_count, slots = (last - midnight).days + 1, _SLOTS_A_DAY[0]
    if day_count > _MOST_DAYS:
        raise InputError("usage.error.too_long", first=midnight.date(), last=last.date())
    energy_j = np.zeros(day_count * slots)
    for started_at, session in dated:
        session.require("voltage", "current")
        power_w = np.nan_to_num(session.channels["voltage"] * session.channels["current"])
        steps_s = np.diff(session.time_s)
        steps_s[steps_s > max(_LONGEST_SAMPLE_S, 5 * usual_step(session.time_s))] = 0
        made_j = np.r_[0.0, np.cumsum(np.maximum(power_w[:-1], 0) * steps_s)]
        edges_s = np.arange(energy_j.size + 1) * DAY_S / slots
        edges_s -= (started_at - midnight).total_seconds()
        energy_j += np.diff(np.interp(edges_s, session.time_s, made_j))
    undated = len(unique) - len(dated)
    return Days(
        notice("usage.series.power"),
        "W",
        energy_j.reshape(-1, slots) * slots / DAY_S,
        np.arange(day_count),
        midnight.date(),
        any(session.simulated for session in unique),
        (notice("usage.warning.undated", count=undated),) if undated else (),
    )
