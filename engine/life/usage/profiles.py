"""Sessa's profiling: classes of days by energy, and one average profile for each."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from engine.core.arrays import FloatArray, IntArray

DEFAULT_CLASSES, MOST_CLASSES = 4, 12
_OFF_SHARE = 0.01  # of the series' high values; a sensor seldom reads exactly 0
_DAYS_A_CLASS = 2


@dataclass(frozen=True)
class Quality:
    mape_pct: float
    prsd_pct: float
    energy_difference_pct: float


@dataclass(frozen=True, eq=False)
class DayClass:
    days: IntArray  # rows of the series
    share: float
    mean_energy: float  # in the series' unit times hours
    highest_energy: float
    running_h: float  # a day, on average
    usual_start: int  # slot
    profile: FloatArray  # from the moment of starting
    quality: Quality | None  # None for days switched off


def classify(values: FloatArray, count: int) -> tuple[DayClass, ...]:
    """Classes of about equal size, from the least energy up. Days switched off form one more."""
    positive = values[values > 0]
    off_level = _OFF_SHARE * float(np.quantile(positive, 0.99)) if positive.size else 0.0
    used = (values > off_level).any(axis=1)
    groups = [np.flatnonzero(~used)]
    if used.any():
        totals = values.sum(axis=1)
        count = max(1, min(count, int(used.sum()) // _DAYS_A_CLASS))
        rank = np.searchsorted(np.quantile(totals[used], np.arange(1, count) / count), totals)
        groups += [np.flatnonzero(used & (rank == number)) for number in range(count)]
    return tuple(_day_class(values, days, off_level) for days in groups if days.size)


def average_profile(days: FloatArray, off_level: float = 0.0) -> FloatArray:
    """Align the days' starts, average what is not zero, and match the days' mean energy."""
    running = np.where(days > off_level, days, 0.0)
    aligned = np.array([np.roll(day, -np.argmax(day > 0)) for day in running])
    profile = aligned.sum(axis=0) / np.maximum((aligned > 0).sum(axis=0), 1)
    wanted = days.sum(axis=1).mean()
    if not profile.all():  # shorten it to the nearest slot; a whole day can only be scaled
        profile[np.argmin(np.abs(np.cumsum(profile) - wanted)) + 1 :] = 0.0
    return profile * wanted / profile.sum()


def quality(days: FloatArray, profile: FloatArray) -> Quality:
    """Eqs. 36 to 39, on profiles sorted from high to low; relative errors on running hours only."""
    sorted_profile = -np.sort(-profile)
    errors = -np.sort(-days, axis=1) - sorted_profile
    deviation = np.sqrt(np.mean(errors**2, axis=0))
    running = sorted_profile > _OFF_SHARE * sorted_profile[0]
    return Quality(
        100 * float(np.mean(np.abs(errors[:, running]) / sorted_profile[running])),
        100 * float(np.mean(deviation[running] / sorted_profile[running])),
        100 * float(deviation.sum() / sorted_profile.sum()),
    )


def date_after(remaining_h: float, h_per_day: float, start: date) -> date | None:
    """When the hours are used up, or None if they are not within a century."""
    days = remaining_h / h_per_day if h_per_day > 0 else math.inf
    return start + timedelta(days=int(days)) if days < 36_525 else None


def _day_class(values: FloatArray, days: IntArray, off_level: float) -> DayClass:
    own, slot_h = values[days], 24 / values.shape[1]
    running = own > off_level
    energies = own.sum(axis=1) * slot_h
    profile = average_profile(own, off_level) if running.any() else np.zeros(own.shape[1])
    return DayClass(
        days=days,
        share=days.size / len(values),
        mean_energy=float(energies.mean()),
        highest_energy=float(energies.max()),
        running_h=float(running.sum(axis=1).mean() * slot_h),
        usual_start=int(np.median(running.argmax(axis=1))),
        profile=profile,
        quality=quality(own, profile) if running.any() else None,
    )
