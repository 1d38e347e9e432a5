"""A time column as seconds, row by row, before any repair."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from engine.arrays import FloatArray
from engine.logs.column import Column
from engine.logs.names import meaning, split_heading, time_unit_in
from engine.logs.question import LayoutError
from engine.logs.stamps import Stamps, read_stamps
from engine.logs.table import Table
from engine.logs.units import Unit, find_unit
from engine.notices import Notice, notice

DAY_S = 86400.0
_EXCEL_EPOCH_DAYS = 25569  # from Excel's day 0 to 1970
_EXCEL_DAYS = (32874, 73051)  # 1990 to 2100
_UNIX_S = (6.3e8, 3.0e9)  # 1990 to 2065
_LABVIEW_EPOCH_S = 2082844800  # from 1904 to 1970
_BELIEVABLE_STEP_S = (0.019, 15.0)  # besides half a minute and a minute


@dataclass(frozen=True, eq=False)
class Clock:
    seconds: FloatArray  # NaN where a row has no time; from 1970 if `is_dated`
    is_dated: bool = False
    is_wall_clock: bool = False  # local time, which daylight saving moves
    cycle_s: float = 0.0  # after which a clock with no date starts again
    zone_s: float = 0.0  # from `seconds` to the logger's own clock
    remarks: tuple[Notice, ...] = ()

    @property
    def started_at(self) -> datetime | None:
        return self.moment(float(np.nanmin(self.seconds)))

    def moment(self, seconds: float) -> datetime | None:
        if not self.is_dated or not 0 <= seconds < 1e10:
            return None
        return datetime(1970, 1, 1) + timedelta(seconds=round(seconds + self.zone_s, 3))


def table_time(table: Table) -> Clock:
    """The time of each row of any table, from the columns that seem to hold it."""
    time, date = time_columns(table.columns)
    if time is None:
        raise LayoutError("logs.error.no_time", log=table.source)
    return read_clock(time, date, stated_time_unit(time), table.source)


def time_columns(columns: tuple[Column, ...]) -> tuple[Column | None, Column | None]:
    """The column that best tells the time, and the one with its date if that is apart."""
    named = {column: _channel(column) for column in columns if column.written.any()}
    dates = [c for c in named if _holds_only_dates(c, named[c] == "date")]
    times = [
        column
        for column, channel in named.items()
        if column not in dates
        and (channel in ("time", "date") or (channel is None and column.holds_stamps))
    ]
    if not times:
        return (dates[0], None) if dates else (None, None)
    best = times[0] if len(times) == 1 else max(times, key=lambda c: _merit(c, named[c]))
    return best, dates[0] if dates else None


def stated_time_unit(column: Column) -> Unit | None:
    return find_unit("time", column.unit or time_unit_in(column.name))


def read_clock(time: Column, date: Column | None, unit: Unit | None, log: str) -> Clock:
    if time.holds_stamps:
        clock = _from_stamps(time, date, unit, log)
    else:
        clock = _from_numbers(time, date, unit, log)
    if not np.isfinite(clock.seconds).any():
        raise LayoutError("logs.error.bad_time", log=log, column=time.label, example=time.text(0))
    return clock


def _channel(column: Column) -> str | None:
    found = meaning(split_heading(column.name)[0], column.unit)
    return found.channel if found else None


def _holds_only_dates(column: Column, is_named_date: bool) -> bool:
    if column.holds_stamps:
        stamps = read_stamps(column.words[:: max(1, len(column.words) // 500)])
        return bool((stamps.year > 1904).any()) and not (stamps.clock_s > 0).any()
    return (
        is_named_date
        and bool((_finite(column.numbers) < 3e7).all())
        and not (_finite(column.numbers) % 1).any()
    )


def _merit(column: Column, channel: str | None) -> tuple[bool, bool, int, bool]:
    """A named column with a sure unit that advances on most rows; a clock wins a tie."""
    try:
        clock = read_clock(column, None, stated_time_unit(column), "")
    except LayoutError:
        return False, False, 0, False
    advances = np.unique(np.maximum.accumulate(_finite(clock.seconds))).size
    is_sure = column.holds_stamps or not clock.remarks
    return channel is not None, is_sure, advances, clock.is_wall_clock or clock.is_dated


def _from_stamps(time: Column, date: Column | None, unit: Unit | None, log: str) -> Clock:
    stamps = read_stamps(time.words)
    clock_s = time.by_row(stamps.clock_s)
    if (stamps.year > 1904).any():  # a workbook puts a bare time on its day 0
        days, remarks = _days(time, stamps, clock_s)
        clock_s = np.nan_to_num(clock_s) if _bare_dates_are_midnight(clock_s, days) else clock_s
    elif date is not None:
        days, remarks = _days_of(date, clock_s)
    else:
        return _undated(time, stamps, clock_s, unit, log)
    if _is_twelve_hour(clock_s, stamps):
        seconds = np.nanmin(days) * DAY_S + clock_s % (DAY_S / 2)
        return Clock(seconds, True, True, DAY_S / 2, remarks=remarks)
    if np.isnan(stamps.year).all() and _lacks_hours(stamps, clock_s):
        return Clock(clock_s, cycle_s=3600)
    zones = _finite(zone_s := time.by_row(stamps.zone_s))
    seconds = days * DAY_S + clock_s
    if zones.size:
        seconds -= np.nan_to_num(zone_s, nan=zones[0])
        return Clock(seconds, True, zone_s=float(zones[0]), remarks=remarks)
    return Clock(seconds, True, True, remarks=remarks)


def _bare_dates_are_midnight(clock_s: FloatArray, days: FloatArray) -> bool:
    """Spreadsheets leave out 00:00:00, which a whole column or the first row of a day may lack."""
    bare = np.flatnonzero(np.isnan(clock_s) & np.isfinite(days))
    return bare.size == np.isfinite(days).sum() or bool((days[bare] != days[bare - 1]).any())


def _lacks_hours(stamps: Stamps, clock_s: FloatArray) -> bool:
    """Excel's mm:ss.0, which it gives to any time with a fraction of a second."""
    return bool(
        np.nanmax(stamps.parts) == 2 and np.nanmax(clock_s) < 3600 and (stamps.fraction == 1).any()
    )


def _undated(
    time: Column, stamps: Stamps, clock_s: FloatArray, unit: Unit | None, log: str
) -> Clock:
    values = _finite(clock_s)
    if not values.size:
        return Clock(clock_s)
    if _lacks_hours(stamps, clock_s):
        return Clock(clock_s, cycle_s=3600)
    if np.nanmax(stamps.parts) == 2 and not (stamps.half_day == 1).any():
        if (stamps.fraction == 1).any():
            return Clock(clock_s)
        symbol = unit.symbol if unit and ":" in unit.symbol else _two_part_unit(values)
        if symbol is None:
            raise LayoutError(
                "logs.error.two_parts", log=log, column=time.position, example=time.text(0)
            )
        if symbol == "mm:ss":
            return Clock(clock_s / 60, cycle_s=3600 * (values.max() < 60 * 3600))
    if _is_twelve_hour(clock_s, stamps):
        return Clock(clock_s % (DAY_S / 2), is_wall_clock=True, cycle_s=DAY_S / 2)
    return Clock(clock_s, is_wall_clock=True, cycle_s=DAY_S * (values.max() <= DAY_S))


def _two_part_unit(as_hours_s: FloatArray) -> str | None:
    rows_per_stamp = as_hours_s.size / (1 + np.count_nonzero(np.diff(as_hours_s)))
    if rows_per_stamp > 25:
        return "hh:mm"
    return "mm:ss" if as_hours_s.max() > DAY_S else None


def _is_twelve_hour(clock_s: FloatArray, stamps: Stamps) -> bool:
    """A clock that goes from 12:59 to 1:00 and never says AM or PM."""
    hours = _finite(clock_s) // 3600
    if not hours.size or (stamps.half_day == 1).any() or hours.max() > 12 or hours.min() < 1:
        return False
    return bool(((hours[:-1] == 12) & (hours[1:] == 1)).any())


def _days_of(date: Column, clock_s: FloatArray) -> tuple[FloatArray, tuple[Notice, ...]]:
    remarks: tuple[Notice, ...] = ()
    if date.holds_stamps:
        days, remarks = _days(date, read_stamps(date.words), clock_s)
    else:
        packed = date.numbers
        days = np.floor(packed) - _EXCEL_EPOCH_DAYS
        if (packed > 1e7).any():
            days = _civil_days(packed // 1e4, packed // 100 % 100, packed % 100)
    # Some people write the date only where it changes.
    last_written = np.maximum.accumulate(np.where(date.written, np.arange(days.size), 0))
    return days[last_written], remarks


def _days(
    column: Column, stamps: Stamps, clock_s: FloatArray
) -> tuple[FloatArray, tuple[Notice, ...]]:
    """Days from 1970, in the order of day and month that fits every row and jumps least."""
    as_written = column.by_row(_civil_days(stamps.year, stamps.month, stamps.day))
    swapped = column.by_row(_civil_days(stamps.year, stamps.day, stamps.month))
    either = column.by_row(stamps.either) == 1
    options = [as_written, np.where(either, swapped, as_written)]
    if (stamps.half_day == 1).any():
        options.reverse()
    # Excel with the other order swaps the dates that it can, and leaves the rest as text.
    options += [np.where(np.isnan(swapped), as_written, swapped)]
    seconds = [days * DAY_S + np.nan_to_num(clock_s) for days in options]
    steps = [np.abs(np.diff(_finite(values))) for values in seconds]
    unread = [round(float(np.isnan(days).mean()), 2) for days in options]
    costs = [(share, float(step.sum())) for share, step in zip(unread, steps, strict=True)]
    best = min((0, 1), key=costs.__getitem__)
    if costs[2] < costs[best] and steps[2].max(initial=0) < 3600 < steps[best].max(initial=0):
        best = 2
    days = options[best]
    is_open = unread[0] == unread[1] and not np.array_equal(options[0], options[1], equal_nan=True)
    proven = steps[best].max(initial=0) < 3600 < max(step.max(initial=0) for step in steps[:2])
    if is_open and not proven and np.isfinite(days).any():
        row = int(np.flatnonzero(np.isfinite(days))[0])
        first = np.datetime64(int(days[row]), "D").astype(object)
        month = notice(f"logs.month.{first.month}")
        return days, (
            notice("logs.warning.date_order", text=column.text(row), day=first.day, month=month),
        )
    return days, ()


def _civil_days(year: FloatArray, month: FloatArray, day: FloatArray) -> FloatArray:
    valid = (year >= 1800) & (year <= 2500) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first, following = (
        (months + n).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        for n in (0, 1)
    )
    return np.where(valid & (day <= following - first), first + day - 1, np.nan)


def _from_numbers(time: Column, date: Column | None, unit: Unit | None, log: str) -> Clock:
    numbers = np.where(np.abs(time.numbers) < 1e19, time.numbers, np.nan)
    values = _finite(numbers)
    if not values.size:
        return Clock(numbers)
    middle, step = float(np.median(values)), usual_step(values)
    if unit is None or unit.symbol == "d":
        if _EXCEL_DAYS[0] < middle < _EXCEL_DAYS[1] and (
            unit or step < 0.009 or _channel(time) == "date"
        ):
            return Clock(np.round((numbers - _EXCEL_EPOCH_DAYS) * DAY_S, 3), True, True)
        if middle < 2 and (date is not None or _channel_says_hour(time)) and 0 < step < 9e-4:
            return _time_of_day(np.round(numbers * DAY_S, 3), date)
    if unit is None and (packed := _from_packed_digits(numbers, date)):
        return packed
    for scale in (unit.scale,) if unit else (1, 1e-3, 1e-6, 1e-9):
        for epoch_s, (low, high) in ((0, _UNIX_S), (_LABVIEW_EPOCH_S, (3.0e9, 4.5e9))):
            if low < middle * scale < high and (unit or scale < 1 or step < 50 or step % 60 == 0):
                return Clock(numbers * scale - epoch_s, is_dated=True)
    if unit is not None:
        return Clock(numbers * unit.scale)
    if (
        step
        and not _BELIEVABLE_STEP_S[0] <= step <= _BELIEVABLE_STEP_S[1]
        and round(step) not in (30, 60)
    ):
        raise LayoutError(
            "logs.error.time_unit", log=log, column=time.label, number=time.position, step=step
        )
    return Clock(numbers, remarks=(notice("logs.warning.assumed", column=time.label, unit="s"),))


def _channel_says_hour(time: Column) -> bool:
    return time.name.strip().lower() in ("hour", "hora")


def _from_packed_digits(numbers: FloatArray, date: Column | None) -> Clock | None:
    """Times such as 93059 and 20250123093059, known by their seconds never reaching 60."""
    values = _finite(numbers)
    seconds, minutes, hours = values % 100, values // 100 % 100, values // 1e4 % 100
    if seconds.max() >= 60 or minutes.max() >= 60 or hours.max() >= 24 or values.min() < 0:
        return None
    if np.unique(minutes).size < 3 or np.unique(seconds).size < 4:
        return None
    clock_s = numbers // 1e4 % 100 * 3600 + numbers // 100 % 100 * 60 + numbers % 100
    if values.max() < 1e6:
        return _time_of_day(clock_s, date)
    days = _civil_days(numbers // 1e10, numbers // 1e8 % 100, numbers // 1e6 % 100)
    return Clock(days * DAY_S + clock_s, True, True)


def _time_of_day(clock_s: FloatArray, date: Column | None) -> Clock:
    clock = Clock(clock_s, is_wall_clock=True, cycle_s=DAY_S)
    if date is None:
        return clock
    days, remarks = _days_of(date, clock_s)
    return replace(clock, seconds=days * DAY_S + clock_s, is_dated=True, cycle_s=0, remarks=remarks)


def usual_step(values: FloatArray) -> float:
    """The median of the steps that are not zero, in either direction."""
    steps = np.abs(np.diff(values))
    return float(np.median(steps[steps > 0])) if steps.any() else 0.0


def _finite(values: FloatArray) -> FloatArray:
    return values[np.isfinite(values)]
