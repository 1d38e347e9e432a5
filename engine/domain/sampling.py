"""How often a log was really sampled: its rate may change, and a channel may lag its rows."""

from collections.abc import Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.core.arrays import BoolArray, FloatArray, IntArray
from engine.domain.channels import cell_number

LONGEST_STEP_S = 90.0  # however coarse the log, the load between two rows is unknown past this
LONGEST_REFRESH_S = 300.0
COUNTERS = ("fuel_used", "stack_life")
SHORTEST_GAP_S, GAP_PERIODS = 10.0, 3.5  # a gap is a step longer than both
_NEIGHBOURS = 3  # steps on each side that show the rate at a row
_FEWEST_REFRESHES = 8
_CLOSE_ENOUGH_K = 0.3
_FOLLOW_THE_LOAD = ("voltage", "cell_voltage", "purge_voltage", "air_flow", "fuel_pressure")
# The change, as a share of the highest reading, within which the load counts as the same.
_SAME_LOAD = {"current": 0.015, "voltage": 0.006}
_Channels = Mapping[str, FloatArray]


def gap_s(period_s: FloatArray | float) -> FloatArray:
    """The longest step that is still part of a run at this period."""
    return np.clip(GAP_PERIODS * np.asarray(period_s), SHORTEST_GAP_S, LONGEST_STEP_S)


def local_periods(steps_s: FloatArray) -> FloatArray:
    """The usual step around each step, which one gap does not move."""
    if steps_s.size <= 2 * _NEIGHBOURS or steps_s.max() < 2 * steps_s.min():
        return np.full(steps_s.size, np.median(steps_s) if steps_s.size else 0.0)
    windows = sliding_window_view(np.pad(steps_s, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1)
    periods_s = np.empty(steps_s.size)
    for first in range(0, steps_s.size, 100_000):
        part = slice(first, first + 100_000)
        periods_s[part] = np.sort(windows[part])[:, _NEIGHBOURS]
    return periods_s


def is_noisy(values: FloatArray) -> bool:
    """Small changes in both directions, as a sensor gives and a programmed load does not."""
    readings = values[np.isfinite(values)]
    changes = np.diff(readings)[np.diff(readings) != 0]
    if changes.size < _FEWEST_REFRESHES:
        return False
    is_small = np.percentile(np.abs(changes), 40) < 0.02 * np.abs(readings).max()
    return bool(is_small and np.mean(changes[1:] * changes[:-1] < 0) > 0.25)


def fresh_rows(time_s: FloatArray, channels: _Channels) -> BoolArray | None:
    """The rows with new readings, if the logger writes faster than its instrument updates."""
    if "current" not in channels or "voltage" not in channels:
        return None
    changed = np.zeros(time_s.size, bool)
    for name, values in channels.items():
        changed |= _changes(values) & (name not in COUNTERS)
    fresh = _refreshes(time_s, changed, LONGEST_STEP_S / 1.5)
    return fresh if fresh is not None and is_noisy(channels["current"]) else None


def without_held(time_s: FloatArray, channels: _Channels) -> dict[str, FloatArray]:
    """A channel that repeats its reading until its next refresh keeps only the fresh ones."""
    cleared = dict(channels)
    for name, values in channels.items():
        witness = _witness(name, channels)
        if name != "stack_temp" and witness is None:
            continue
        changed = _changes(values)
        fresh = _refreshes(time_s, changed, LONGEST_REFRESH_S)
        if fresh is not None and (witness is None or _lags(changed, channels[witness], witness)):
            cleared[name] = np.where(fresh, values, np.nan)
    return cleared


def filled_between(
    time_s: FloatArray, channels: _Channels, slow: list[str], after_gap: BoolArray
) -> dict[str, FloatArray]:
    """Fill in the `slow` channels between their readings, where the value can be inferred."""
    filled, run = dict(channels), np.cumsum(after_gap)
    for name in slow:
        values = channels[name]
        known = np.flatnonzero(np.isfinite(values))
        if known.size < 2:
            continue
        rows = np.setdiff1d(np.arange(known[0], known[-1]), known, assume_unique=True)
        place = np.searchsorted(known, rows)
        before, after = known[place - 1], known[place]
        span_s = time_s[after] - time_s[before]
        longest_s = min(3.5 * np.median(np.diff(time_s[known])), 1.2 * LONGEST_REFRESH_S)
        share = (time_s[rows] - time_s[before]) / span_s
        if witness := _witness(name, channels):
            share = _share_by_load(channels[witness], witness, (before, rows, after), share)
        elif name == "stack_temp":
            doubt_k = _bend(time_s[known], values[known])[place - 1] * span_s * share * (1 - share)
            share[doubt_k > _CLOSE_ENOUGH_K] = np.nan
        share[(span_s > longest_s) | (run[before] != run[after])] = np.nan
        filled[name] = values.copy()
        filled[name][rows] = values[before] + share * (values[after] - values[before])
    return filled


def paired(time_s: FloatArray, channels: _Channels, unread: BoolArray, is_slow: bool) -> _Channels:
    """Blank the voltage on rows whose current is `unread`: the load may have changed there."""
    amps = channels["current"].copy()
    known, holes = np.flatnonzero(np.isfinite(amps)), np.flatnonzero(unread & np.isnan(amps))
    if known.size < 2 or not holes.size:
        return channels
    if is_slow:  # the twin still needs some current on the rows between
        place = np.searchsorted(known, holes).clip(1, known.size - 1)
        rows = holes[time_s[known[place]] - time_s[known[place - 1]] <= LONGEST_STEP_S]
        amps[rows] = np.interp(time_s[rows], time_s[known], amps[known], np.nan, np.nan)
    cleared = {**channels, "current": amps}
    for name in (name for name in channels if name == "voltage" or cell_number(name)):
        cleared[name] = channels[name].copy()
        cleared[name][holes] = np.nan
    return cleared


def slow_channels(channels: _Channels) -> list[str]:
    """Those that usually have a reading on only every second row, or fewer."""
    slow = []
    for name, values in channels.items():
        known = np.flatnonzero(np.isfinite(values))
        is_measured = not name.endswith("_code") and name not in COUNTERS
        if is_measured and known.size >= _FEWEST_REFRESHES and np.median(np.diff(known)) >= 2:
            slow.append(name)
    return slow


def _witness(name: str, channels: _Channels) -> str | None:
    """The channel that shows whether the load has moved since this one was read."""
    follows = name in _FOLLOW_THE_LOAD or cell_number(name) is not None
    witness = "voltage" if name == "current" else "current" if follows else None
    return witness if witness in channels else None


def _changes(values: FloatArray) -> BoolArray:
    known = np.flatnonzero(np.isfinite(values))
    changed = np.zeros(values.size, bool)
    changed[known] = np.diff(values[known], prepend=np.inf) != 0
    return changed


def _refreshes(time_s: FloatArray, changed: BoolArray, longest_s: float) -> BoolArray | None:
    """The rows on which a slow instrument updated, or None if it updates on every row.

    An update may repeat the previous value, so these are not just the rows that `changed`.
    """
    rows = np.flatnonzero(changed)
    if rows.size <= _FEWEST_REFRESHES or np.percentile(np.diff(rows), 10) < 2:
        return None
    shortest_s, usual_s = np.percentile(np.diff(time_s[rows]), [10, 50])
    period_s = usual_s if usual_s < 1.8 * shortest_s else shortest_s
    if not 3 <= period_s <= longest_s:
        return None
    last = np.searchsorted(rows, np.arange(time_s.size), "right") - 1
    periods = (time_s - time_s[rows[last]]) // period_s
    until_next_s = np.append(time_s[rows[1:]], np.inf)[last] - time_s
    return changed | ((np.diff(periods, prepend=0) > 0) & (until_next_s > period_s / 2))


def _lags(changed: BoolArray, witness: FloatArray, name: str) -> bool:
    """Whether the channel often stays unchanged when the load steps, as a slow one does."""
    known = np.flatnonzero(np.isfinite(witness))
    if known.size < 2:
        return False
    moved = np.abs(np.diff(witness[known])) > 2 * _SAME_LOAD[name] * np.abs(witness[known]).max()
    return bool(moved.any() and changed[known[1:][moved]].mean() < 0.7)


def _bend(time_s: FloatArray, values: FloatArray) -> FloatArray:
    """How much the slope turns at the ends of each interval, which a straight line misses."""
    slopes = np.diff(values) / np.diff(time_s)
    turns = np.abs(np.diff(slopes, prepend=slopes[0], append=slopes[-1]))
    return turns[:-1] + turns[1:]


def _share_by_load(
    witness: FloatArray, name: str, rows: tuple[IntArray, ...], by_time: FloatArray
) -> FloatArray:
    """Interpolation weights (0 to 1) between a slow channel's readings, following the load.

    NaN where the row's load is like neither reading's.
    """
    known = np.flatnonzero(np.isfinite(witness))
    if not known.size:
        return by_time
    halfway = (known[1:] + known[:-1]) / 2
    before, own, after = (witness[known[np.searchsorted(halfway, each)]] for each in rows)
    tolerance = _SAME_LOAD[name] * np.abs(witness[known]).max()
    options = np.array([by_time, np.zeros(own.size), np.ones(own.size)])
    errors = np.abs(before + options * (after - before) - own)
    choice = np.where(np.abs(after - before) <= tolerance, 0, errors.argmin(axis=0))
    columns = np.arange(own.size)
    return np.where(errors[choice, columns] <= tolerance, options[choice, columns], np.nan)
