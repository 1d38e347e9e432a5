"""Columns of dates as days from 1970, with the order of their parts worked out."""

import re

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import Notice, notice
from engine.tables.column import Column
from engine.tables.stamps import Stamps, read_stamps

DAY_S = 86400.0
EXCEL_EPOCH_DAYS = 25569  # from Excel's day 0 to 1970
_UNBROKEN_S = 3600  # a run whose steps are all shorter shows which order crosses midnight
_DECADE_S = 3652 * DAY_S
_SPANISH = re.compile(r"(?i)fecha|hora|tiempo")
_STATED_ORDER = re.compile(r"(?i)(?<![a-z])([dmya])\1+[-/.](?:dd|mm)[-/.]")  # "Date (yy/mm/dd)"
_Days = tuple[FloatArray, tuple[Notice, ...]]


def date_column_days(date: Column, clock_s: FloatArray, is_american: bool = False) -> _Days:
    """For dates beside a column of hours: text, Excel's serial numbers, 20250123 or 250123."""
    remarks: tuple[Notice, ...] = ()
    if date.holds_stamps:
        days, remarks = stamp_days(date, read_stamps(date.words), clock_s, is_american)
    else:
        packed = np.where(
            (date.numbers > EXCEL_EPOCH_DAYS) & (date.numbers < 3e7), date.numbers, np.nan
        )
        days = np.where(packed < 1e5, np.floor(packed) - EXCEL_EPOCH_DAYS, packed_days(packed))
        days = np.where((packed >= 1e5) & (packed < 1e6), short_packed_days(packed, clock_s), days)
    return carried_down(date, days), remarks


def carried_down(date: Column, days: FloatArray) -> FloatArray:
    """Fill each blank date from the row above: some people write it only where it changes."""
    return days[np.maximum.accumulate(np.where(date.written, np.arange(days.size), 0))]


def writes_american_time(column: Column, stamps: Stamps) -> bool:
    """Whether to assume month first: there is AM or PM, and no sign that the file is Spanish."""
    is_spanish = (stamps.dotted == 1).any() or _SPANISH.search(column.name)
    return bool((stamps.half_day == 1).any()) and not is_spanish and column.decimal_mark == "."


def stamp_days(column: Column, stamps: Stamps, clock_s: FloatArray, is_american: bool) -> _Days:
    """Each row's day, in the order of day, month and year that fits most rows and jumps least."""
    as_written = column.by_row(_civil_days(stamps.year, stamps.month, stamps.day))
    if not (stamps.either == 1).any():
        return as_written, ()
    swapped = column.by_row(_civil_days(stamps.year, stamps.day, stamps.month))
    month_first = np.where(column.by_row(stamps.either) == 1, swapped, as_written)
    orders = (
        {"m": month_first, "d": as_written} if is_american else {"d": as_written, "m": month_first}
    )
    if (stamps.short_year == 1).any():
        year = stamps.day + np.where(stamps.day < 70, 2000, 1900)
        year_first = column.by_row(_civil_days(year, stamps.month, stamps.year % 100))
        orders["y"] = np.where(column.by_row(stamps.short_year) == 1, year_first, as_written)
    stated = _STATED_ORDER.search(column.name)
    if stated and (key := stated[1].lower().replace("a", "y")) in orders:
        orders = {key: orders[key], **orders}
    unread = {key: round(float(np.isnan(days).mean()), 2) for key, days in orders.items()}
    steps = {key: _steps_s(days, clock_s) for key, days in orders.items()}
    # A clock that is set after boot jumps by decades in any order, which proves nothing.
    moved = {key: round(each[each < _DECADE_S].sum()) for key, each in steps.items()}
    jumps = {key: np.count_nonzero(each >= _DECADE_S) for key, each in steps.items()}
    best = min(orders, key=lambda key: (unread[key], jumps[key], moved[key]))
    # Excel set to the other order swaps the dates that it can, and leaves the rest as text.
    mended = np.where(np.isnan(swapped), as_written, swapped)
    is_whole = np.isnan(mended).sum() <= np.isnan(orders[best]).sum()
    if is_whole and _steps_s(mended, clock_s).max() < _UNBROKEN_S < 20 * DAY_S < steps[best].max():
        return mended, ()
    is_unbroken = steps[best].max() < _UNBROKEN_S
    rivals = [
        key
        for key, days in orders.items()
        if unread[key] == unread[best]
        and not (is_unbroken and steps[key].max() > _UNBROKEN_S)
        and (np.abs(days - orders[best]) > 0).any()
    ]
    if not rivals or (stated and best == next(iter(orders))):
        return orders[best], ()
    row = int(np.argmax(np.abs(orders[rivals[0]] - orders[best]) > 0))
    date = np.datetime64(int(orders[best][row]), "D").astype(object)
    facts = {"text": column.text(row), "day": date.day, "month": notice(f"logs.month.{date.month}")}
    if "y" in (best, *rivals):
        return orders[best], (notice("logs.warning.year_order", year=str(date.year), **facts),)
    return orders[best], (notice("logs.warning.date_order", **facts),)


def short_packed_days(digits: FloatArray, clock_s: FloatArray) -> FloatArray:
    """Read six digits as yymmdd, or as ddmmyy if that fits more rows or jumps less at midnight."""
    year_first = packed_days(digits + 2e7)
    day_first = _civil_days(2000 + digits % 100, digits // 100 % 100, digits // 1e4)
    return min(
        (year_first, day_first), key=lambda d: (np.isnan(d).sum(), _steps_s(d, clock_s).sum())
    )


def packed_days(digits: FloatArray) -> FloatArray:
    return _civil_days(digits // 1e4, digits // 100 % 100, digits % 100)


def _steps_s(days: FloatArray, clock_s: FloatArray) -> FloatArray:
    seconds = days * DAY_S + np.nan_to_num(clock_s)
    return np.append(0, np.abs(np.diff(seconds[np.isfinite(seconds)])))


def _civil_days(year: FloatArray, month: FloatArray, day: FloatArray) -> FloatArray:
    valid = (year >= 1800) & (year <= 2500) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first, following = (
        (months + n).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        for n in (0, 1)
    )
    return np.where(valid & (day <= following - first), first + day - 1, np.nan)
