"""A time column as seconds, row by row, before any repair."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import Notice, notice
from engine.domain.channels import find_unit
from engine.domain.units import Unit, quantities_of
from engine.logs.dates import (
    DAY_S,
    EXCEL_EPOCH_DAYS,
    carried_down,
    date_column_days,
    packed_days,
    short_packed_days,
    stamp_days,
    writes_american_time,
)
from engine.logs.question import LayoutError
from engine.tables.cells import numeral
from engine.tables.column import Column
from engine.tables.names import HOUR_OF_DAY, meaning, split_heading, time_unit_in
from engine.tables.stamps import Stamps, read_stamps
from engine.tables.table import Table
from engine.tables.vocabulary import ideas_of

_EXCEL_DAYS = (32874, 73051)  # 1990 to 2100
_LONGEST_STEP_DAYS = 0.009
# Seconds before 1970 at which Unix and LabVIEW start counting, and their counts since about 1990.
_EPOCHS = {0: (6.3e8, 3.0e9), 2082844800: (3.0e9, 4.5e9)}
# Large counts that can only be dates from 2000 to 2060: (seconds per count, count at 1970).
_LONG_COUNTS = (
    (1e-7, 621355968e9),  # .NET ticks
    (1e-3, 621355968e5),
    (1.0, 621355968e2),
    (1e-7, 116444736e9),  # Windows file time
    (DAY_S, 719529.0),  # MATLAB's days
    (DAY_S, 2440587.5),  # Julian days
)
_RECENT_S = (9.46e8, 2.84e9)
_MOST_DAYS_COUNTED = 4000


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
        and (channel in ("time", "date") or (channel is None and _looks_like_time(column)))
    ]
    # With a clock for each channel, none need be called plain "Time".
    if not times and len(own := [c for c in named if c not in dates and is_clock_column(c)]) > 1:
        times = own[:1]
    if not times:
        return (dates[0], None) if dates else (None, None)

    def date_of(time: Column) -> Column | None:
        return min(dates, key=lambda date: abs(date.position - time.position), default=None)

    best = times[0] if len(times) == 1 else max(times, key=lambda c: _merit(c, date_of(c)))
    return best, date_of(best)


def stated_time_unit(column: Column) -> Unit | None:
    return find_unit("time", column.unit or time_unit_in(column.name))


def read_clock(time: Column, date: Column | None, unit: Unit | None, log: str) -> Clock:
    if time.holds_stamps:
        clock = _from_stamps(time, date, unit, log)
    else:
        clock = _from_numbers(time, date, unit, log)
    if not np.isfinite(clock.seconds).any():
        if date is not None:  # the hours are enough where the dates cannot be read
            return read_clock(time, None, unit, log)
        raise LayoutError("logs.error.bad_time", log=log, column=time.label, example=time.text(0))
    return clock


def is_clock_column(column: Column) -> bool:
    """Also one of several, headed "Time 2", "Time.1" or "Stack T time"."""
    if not column.written.any():
        return False
    if column.holds_stamps:
        return _channel(column) != "stack_life"
    name, unit = split_heading(column.name)
    ideas = ideas_of(name)
    is_numbered_t = re.fullmatch(r"t[ _.]?\d+", name) and not quantities_of(unit) - {
        "time",
        "duration",
    }
    is_named = "time" in ideas and not ideas & {"life", "unrelated", "setting"}
    return _channel(column) in ("time", "date") or is_named or bool(is_numbered_t)


def _channel(column: Column) -> str | None:
    found = meaning(split_heading(column.name)[0], column.unit)
    return found.channel if found else None


def _looks_like_time(column: Column) -> bool:
    """Dates or times of day under any heading, or Unix time under none."""
    if column.name or column.holds_stamps:
        return column.holds_stamps
    values = _finite(column.numbers)
    is_unix = values.size > 2 and 1e9 < np.median(values) < 2.5e9
    return bool(is_unix and 0 < np.median(np.diff(values)) < 15)


def _holds_only_dates(column: Column, is_named_date: bool) -> bool:
    if column.holds_stamps:
        stamps = read_stamps(column.words[:: max(1, len(column.words) // 500)])
        return bool((stamps.year > 1904).any()) and not (stamps.clock_s > 0).any()
    return (
        is_named_date
        and bool((_finite(column.numbers) < 3e7).all())
        and not (_finite(column.numbers) % 1).any()
    )


def _merit(column: Column, date: Column | None) -> tuple[bool, bool, int, bool]:
    """A sort key for time columns: prefers a named one, with a sure unit, that keeps advancing."""
    try:
        clock = read_clock(column, date, stated_time_unit(column), "")
    except LayoutError:
        return False, False, 0, False
    advances = np.unique(np.maximum.accumulate(_finite(clock.seconds))).size
    is_clock = clock.is_wall_clock or clock.is_dated
    return _channel(column) is not None, is_clock or not clock.remarks, advances, is_clock


def _from_stamps(time: Column, date: Column | None, unit: Unit | None, log: str) -> Clock:
    stamps = read_stamps(time.words)
    clock_s, is_american = time.by_row(stamps.clock_s), writes_american_time(time, stamps)
    if (elapsed_s := _with_days_first(time, stamps)) is not None:
        return Clock(elapsed_s)
    if not np.isfinite(stamps.year).any() and not np.isnan(stamps.clock_s).all():
        clock_s = np.where(np.isnan(clock_s), _bare_spans(time, stamps), clock_s)
        if date is not None and _counts_days(date):
            return _counted_days(date, clock_s)
    if (stamps.year > 1904).any():  # a workbook puts a bare time on its day 0
        days, remarks = stamp_days(time, stamps, clock_s, is_american)
        clock_s = np.nan_to_num(clock_s) if _bare_dates_are_midnight(clock_s, days) else clock_s
    elif date is not None:
        days, remarks = date_column_days(date, clock_s, is_american)
    else:
        return _undated(time, stamps, clock_s, unit, log)
    if _is_twelve_hour(clock_s, stamps, days):
        seconds = np.fmin.reduce(days) * DAY_S + clock_s % (DAY_S / 2)
        return Clock(seconds, True, True, DAY_S / 2, remarks=remarks)
    if not (stamps.year > 1904).any() and _lacks_hours(stamps, clock_s):
        return Clock(clock_s, cycle_s=3600)
    zones = _finite(zone_s := time.by_row(stamps.zone_s))
    seconds = days * DAY_S + clock_s
    if zones.size:
        seconds -= np.nan_to_num(zone_s, nan=zones[0])
        return Clock(seconds, True, zone_s=float(zones[0]), remarks=remarks)
    return Clock(seconds, True, True, remarks=remarks)


def _with_days_first(time: Column, stamps: Stamps) -> FloatArray | None:
    """Read "1:09:30:15" as d:hh:mm:ss, if that advances more evenly than h:mm:ss:hundredths."""
    if 2 * np.count_nonzero(stamps.fourth_part == 1) < len(time.words):
        return None
    hundredths = np.round(100 * time.by_row(stamps.clock_s))
    days, hours = hundredths // 360_000, hundredths // 6000 % 60
    minutes, seconds = hundredths // 100 % 60, hundredths % 100
    if np.nanmax(hours) > 23 or np.nanmax(seconds) > 59:
        return None
    elapsed_s = days * DAY_S + 3600 * hours + 60 * minutes + seconds
    steps = [np.diff(_finite(reading)) for reading in (elapsed_s, hundredths)]
    as_days, as_hundredths = (
        np.count_nonzero(np.abs(each - np.median(each)) > 0.3 * np.median(each)) for each in steps
    )
    is_stated = re.search(r"(?i)\bd+:h", time.name)
    return elapsed_s if is_stated or as_days < as_hundredths else None


def _bare_spans(time: Column, stamps: Stamps) -> FloatArray:
    """Among times such as "1m 5s", those of the first minute are a number and its unit."""
    spans_s = np.full(len(time.words), np.nan)
    for place in np.flatnonzero(np.isnan(stamps.clock_s)).tolist():
        found = numeral(time.words[place])
        if found and (unit := find_unit("time", "min" if found.unit == "m" else found.unit)):
            spans_s[place] = found.value(".,") * unit.scale
    return time.by_row(spans_s)


def _counts_days(date: Column) -> bool:
    days = _finite(date.numbers)
    return not date.holds_stamps and bool(days.size) and days.max() < _MOST_DAYS_COUNTED


def _counted_days(date: Column, clock_s: FloatArray) -> Clock:
    """A clock from a day number and a time of day.

    A day number that falls counts as the next day.
    """
    days = carried_down(date, date.numbers)
    steps = np.nan_to_num(np.diff(days, prepend=days[0]))
    seconds = np.cumsum(np.where(steps < 0, 1, steps)) * DAY_S + clock_s
    return Clock(seconds, is_wall_clock=True)


def _bare_dates_are_midnight(clock_s: FloatArray, days: FloatArray) -> bool:
    """Whether a date with no time means midnight, since spreadsheets leave out 00:00:00."""
    bare = np.flatnonzero(np.isnan(clock_s) & np.isfinite(days))
    return bare.size == np.isfinite(days).sum() or bool((days[bare] != days[bare - 1]).any())


def _lacks_hours(stamps: Stamps, clock_s: FloatArray) -> bool:
    """Excel's mm:ss.0, which it gives to any time with a fraction of a second."""
    is_short = not (stamps.parts == 3).any() and not (clock_s >= 3600).any()
    return is_short and bool((stamps.fraction == 1).any())


def _undated(
    time: Column, stamps: Stamps, clock_s: FloatArray, unit: Unit | None, log: str
) -> Clock:
    values = _finite(clock_s)
    if not values.size:
        return Clock(clock_s)
    if _lacks_hours(stamps, clock_s):
        return Clock(clock_s, cycle_s=3600)
    if not (stamps.parts == 3).any() and not (stamps.half_day == 1).any():
        if (stamps.fraction == 1).any():
            return Clock(clock_s)
        symbol = unit.symbol if unit and ":" in unit.symbol else _two_part_unit(values)
        if symbol is None:
            raise LayoutError(
                "logs.error.two_parts", log=log, column=time.position, example=time.text(0)
            )
        if symbol == "mm:ss":
            return Clock(clock_s / 60, cycle_s=3600 * (values.max() < 60 * 3600))
    if _is_twelve_hour(clock_s, stamps, np.zeros(clock_s.size)):
        return Clock(clock_s % (DAY_S / 2), is_wall_clock=True, cycle_s=DAY_S / 2)
    return Clock(clock_s, is_wall_clock=True, cycle_s=DAY_S * (values.max() <= DAY_S))


def _two_part_unit(as_hours_s: FloatArray) -> str | None:
    rows_per_stamp = as_hours_s.size / (1 + np.count_nonzero(np.diff(as_hours_s)))
    if rows_per_stamp > 25:
        return "hh:mm"
    return "mm:ss" if as_hours_s.max() > DAY_S else None


def _is_twelve_hour(clock_s: FloatArray, stamps: Stamps, days: FloatArray) -> bool:
    """A clock with no AM or PM that goes from 12:59 to 1:00, or to a new date at 12:00."""
    hours = clock_s // 3600
    if (stamps.half_day == 1).any() or (hours > 12).any() or (hours < 1).any():
        return False
    at_one = (hours[:-1] == 12) & (hours[1:] == 1)
    at_midnight = (hours[:-1] == 11) & (hours[1:] == 12) & (np.diff(days) == 1)
    return bool((at_one | at_midnight).any())


def _from_numbers(time: Column, date: Column | None, unit: Unit | None, log: str) -> Clock:
    is_time = (np.abs(time.numbers) < 1e19) & ~np.isin(time.numbers, (-999, -9999))
    numbers = _with_thousands(np.where(is_time, time.numbers, np.nan))
    values = _finite(numbers)
    if not values.size:
        return Clock(numbers)
    middle, step = float(np.median(values)), usual_step(values)
    if dated := _from_long_count(numbers, middle, step, unit):
        return dated
    is_slow_serial = np.isclose(step * 24 * 60, (15, 20, 30, 60), rtol=1e-3).any()
    in_days = unit.symbol == "d" if unit else 0 < step < _LONGEST_STEP_DAYS or is_slow_serial
    if _EXCEL_DAYS[0] < middle < _EXCEL_DAYS[1] and (in_days or _channel(time) == "date"):
        return Clock(np.round((numbers - EXCEL_EPOCH_DAYS) * DAY_S, 3), True, True)
    is_round = np.isclose(step * DAY_S, (0.1, 0.2, 0.5, 1, 2, 5, 10), rtol=0.01).any()
    is_hour = step < 1e-3 and (date is not None or time.name.lower() in HOUR_OF_DAY)
    if in_days and middle < 2 and (is_round or is_hour):  # Excel's fractions of a day
        return _time_of_day(np.round(numbers * DAY_S, 3), date)
    if unit is None and (packed := _from_packed_digits(numbers, date)):
        return packed
    for scale in (unit.scale,) if unit else (1, 1e-3, 1e-6, 1e-9):
        for epoch_s, (low, high) in _EPOCHS.items():
            is_uptime = not unit and scale == 1 and not _is_believable(step) and step % 60
            is_set_later = (
                values[0] * scale < DAY_S and np.diff(values).max(initial=0) * scale > low
            )
            level = float(np.median(values[-3:])) if is_set_later else middle
            if low < level * scale < high and not is_uptime:  # a long count of milliseconds
                return Clock(numbers * scale - epoch_s, is_dated=True)
    if _is_part_of_a_clock(time, values):
        raise LayoutError("logs.error.time_in_parts", log=log, column=time.label)
    if unit is not None:
        return Clock(numbers * unit.scale)
    if not _is_believable(step):
        raise LayoutError("logs.error.time_unit", log=log, column=time.label, step=step)
    return Clock(numbers, remarks=(notice("logs.warning.assumed", column=time.label, unit="s"),))


def _with_thousands(numbers: FloatArray) -> FloatArray:
    """A count that goes from 999 to 1.000 has a thousands mark, whatever the other columns use."""
    drops = np.flatnonzero((numbers[:-1] > 900) & (numbers[1:] >= 1) & (numbers[1:] < 1.1)) + 1
    if drops.size != 1 or np.nanmax(numbers) >= 1000:
        return numbers
    before, after = np.split(numbers, drops)
    if not np.isclose(1000 * usual_step(_finite(after)), usual_step(_finite(before)), rtol=0.2):
        return numbers
    return np.append(before, np.round(1000 * after))


def _from_long_count(
    numbers: FloatArray, middle: float, step: float, unit: Unit | None
) -> Clock | None:
    for scale_s, count_in_1970 in _LONG_COUNTS:
        is_recent = _RECENT_S[0] < (middle - count_in_1970) * scale_s < _RECENT_S[1]
        # A count of days looks like elapsed seconds; only its tiny step tells them apart.
        fits = unit.scale == scale_s if unit else scale_s != DAY_S or 0 < step < _LONGEST_STEP_DAYS
        if is_recent and fits and step * scale_s >= 1e-3 * bool(step):
            return Clock(np.round((numbers - count_in_1970) * scale_s, 3), True, True)
    return None


def _is_part_of_a_clock(time: Column, values: FloatArray) -> bool:
    """The seconds or the hour of a clock that is spread over several columns."""
    if values.max() >= 60:
        return False
    steps = np.diff(values)
    is_hour = time.name.lower() in HOUR_OF_DAY and 2 * np.count_nonzero(steps) < steps.size
    return bool(is_hour or np.count_nonzero(steps < -50) > 1)


def _is_believable(step_s: float) -> bool:
    """Whether this is a likely logging period in seconds. 100 suggests ms, and 0.0167 minutes."""
    return step_s == 0 or 0.019 <= step_s <= 15 or round(step_s) in (30, 60)


def _from_packed_digits(numbers: FloatArray, date: Column | None) -> Clock | None:
    """Times such as 93059 and 20250123093059, known by their seconds never reaching 60."""
    values = _finite(numbers)
    seconds, minutes, hours = values % 100, values // 100 % 100, values // 1e4 % 100
    if seconds.max() >= 60 or minutes.max() >= 60 or hours.max() >= 24 or values.min() < 0:
        return None
    if np.unique(minutes).size < (2 if values.min() > 1e11 else 3) or np.unique(seconds).size < 4:
        return None
    clock_s = numbers // 1e4 % 100 * 3600 + numbers // 100 % 100 * 60 + numbers % 100
    if values.max() < 1e6:
        return _time_of_day(clock_s, date)
    digits = numbers // 1e6
    days = short_packed_days(digits, clock_s) if values.max() < 1e12 else packed_days(digits)
    return Clock(days * DAY_S + clock_s, True, True)


def _time_of_day(clock_s: FloatArray, date: Column | None) -> Clock:
    clock = Clock(clock_s, is_wall_clock=True, cycle_s=DAY_S)
    if date is None:
        return clock
    if _counts_days(date):
        return _counted_days(date, clock_s)
    days, remarks = date_column_days(date, clock_s)
    return replace(clock, seconds=days * DAY_S + clock_s, is_dated=True, cycle_s=0, remarks=remarks)


def usual_step(values: FloatArray) -> float:
    """The median of the steps that are not zero, in either direction."""
    steps = np.abs(np.diff(values))
    return float(np.median(steps[steps > 0])) if steps.any() else 0.0


def _finite(values: FloatArray) -> FloatArray:
    return values[np.isfinite(values)]
