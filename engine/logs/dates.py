"""Columns of dates as days from 1970, with the order of day and month worked out."""

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import Notice, notice
from engine.tables.column import Column
from engine.tables.stamps import Stamps, read_stamps

DAY_S = 86400.0
EXCEL_EPOCH_DAYS = 25569  # from Excel's day 0 to 1970
_UNBROKEN_S = 3600  # a run whose steps are all shorter shows which order crosses midnight
_Days = tuple[FloatArray, tuple[Notice, ...]]


def date_column_days(date: Column, clock_s: FloatArray) -> _Days:
    """For dates beside a column of hours: text, Excel's serial numbers, or 20250123."""
    remarks: tuple[Notice, ...] = ()
    if date.holds_stamps:
        days, remarks = stamp_days(date, read_stamps(date.words), clock_s)
    else:
        packed = np.where(
            (date.numbers > EXCEL_EPOCH_DAYS) & (date.numbers < 3e7), date.numbers, np.nan
        )
        days = np.where(packed < 1e5, np.floor(packed) - EXCEL_EPOCH_DAYS, packed_days(packed))
    # Some people write the date only where it changes.
    last_written = np.maximum.accumulate(np.where(date.written, np.arange(days.size), 0))
    return days[last_written], remarks


def stamp_days(column: Column, stamps: Stamps, clock_s: FloatArray) -> _Days:
    """In the order of day and month that fits most rows and then jumps least."""
    as_written = column.by_row(_civil_days(stamps.year, stamps.month, stamps.day))
    swapped = column.by_row(_civil_days(stamps.year, stamps.day, stamps.month))
    orders = [as_written, np.where(column.by_row(stamps.either) == 1, swapped, as_written)]
    if (stamps.half_day == 1).any():  # with AM and PM, a tie goes to the month first
        orders.reverse()
    unread = [round(float(np.isnan(days).mean()), 2) for days in orders]
    steps = [_steps_s(days, clock_s) for days in orders]
    best = min((0, 1), key=lambda order: (unread[order], steps[order].sum()))
    # Excel set to the other order swaps the dates that it can, and leaves the rest as text.
    mended = np.where(np.isnan(swapped), as_written, swapped)
    if _steps_s(mended, clock_s).max() < _UNBROKEN_S < 20 * DAY_S < steps[best].max():
        return mended, ()
    is_proven = unread[0] != unread[1] or steps[best].max() < _UNBROKEN_S < steps[1 - best].max()
    differ = np.flatnonzero(np.abs(orders[0] - orders[1]) > 0)
    if is_proven or not differ.size:
        return orders[best], ()
    row = int(differ[0])
    date = np.datetime64(int(orders[best][row]), "D").astype(object)
    month = notice(f"logs.month.{date.month}")
    doubt = notice("logs.warning.date_order", text=column.text(row), day=date.day, month=month)
    return orders[best], (doubt,)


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
