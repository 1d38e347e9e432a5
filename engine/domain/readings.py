"""A session as the twin and the checks want it: one row a second, free of spikes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.core.moving import group_medians, moving_median
from engine.domain.sampling import (
    COUNTERS,
    filled_between,
    fresh_rows,
    gap_s,
    local_periods,
    paired,
    slow_channels,
    without_held,
)
from engine.domain.session import Session

_ELECTRICAL = ("current", "voltage")
_SPIKE_WINDOW = 5
_SPIKE_SIGMAS = 6.0
_SMALLEST_SPIKE = 0.01  # of the channel's usual size


@dataclass(frozen=True, eq=False)
class Readings:
    time_s: FloatArray  # whole seconds; a gap has no rows
    channels: Mapping[str, FloatArray]  # NaN where there is no reading
    after_gap: BoolArray  # also the first row, and the first of a run pasted after another
    period_s: float  # between readings, and at least 1
    row_period_s: FloatArray | None = None  # the same by row, which differs if the rate changes
    refresh_s: Mapping[str, float] = field(default_factory=dict)  # of channels slower than the rows

    def has(self, channel: str) -> bool:
        return channel in self.channels and bool(np.isfinite(self.channels[channel]).any())

    def get(self, channel: str) -> FloatArray:
        if channel in self.channels:
            return self.channels[channel]
        return np.full(len(self.time_s), np.nan)

    def bridged(self, channel: str) -> FloatArray:
        """The channel with its short holes filled from the nearest reading."""
        values = self.get(channel)
        known = np.flatnonzero(np.isfinite(values))
        if known.size in (0, len(values)):
            return values
        nearest = known[
            np.rint(np.interp(self.time_s, self.time_s[known], range(known.size))).astype(int)
        ]
        reach_s = gap_s(self.period_s if self.row_period_s is None else self.row_period_s) / 2
        return np.where(
            np.abs(self.time_s[nearest] - self.time_s) <= reach_s, values[nearest], np.nan
        )

    def blanked(self, channel: str, where: BoolArray) -> "Readings":
        values = np.where(where, np.nan, self.get(channel))
        return replace(self, channels={**self.channels, channel: values})


def readings_of(session: Session) -> Readings:
    seconds, channels = _by_second(session)
    if (fresh := fresh_rows(seconds, channels)) is not None:
        seconds, channels = seconds[fresh], {name: v[fresh] for name, v in channels.items()}
    channels = without_held(seconds, channels)
    slow = slow_channels(channels)
    unread = np.isnan(channels.get("current", np.zeros(1)))
    channels = _despiked(channels)
    steps_s = np.diff(seconds, prepend=-np.inf)
    periods_s = _periods_s(steps_s[1:])
    after_gap = (steps_s > gap_s(periods_s)) | _seams(channels)
    refresh_s = {name: _refresh_s(seconds, channels[name]) for name in slow}
    channels = filled_between(seconds, channels, slow, after_gap)
    if unread.any():
        channels = dict(paired(seconds, channels, unread, "current" in slow))
    rows = np.cumsum(np.where(after_gap, 1, steps_s)).astype(np.int64) - 1

    def spread(values: np.ndarray, fill: float | bool) -> np.ndarray:
        full = np.full(rows[-1] + 1, fill)
        full[rows] = values
        return full

    return Readings(
        np.interp(np.arange(rows[-1] + 1), rows, seconds).round(),
        {name: spread(values, np.nan) for name, values in channels.items()},
        spread(after_gap, False),
        _usual_period_s(periods_s, after_gap),
        np.repeat(periods_s, np.diff(rows, prepend=-1)),
        refresh_s,
    )


def runs_of(mask: BoolArray) -> list[slice]:
    """Each unbroken run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [slice(first, last) for first, last in zip(edges[::2], edges[1::2], strict=True)]


def first_run(mask: BoolArray, least_rows: float) -> slice | None:
    return next((run for run in runs_of(mask) if run.stop - run.start >= least_rows), None)


def _refresh_s(seconds: FloatArray, values: FloatArray) -> float:
    steps_s = np.diff(seconds[np.isfinite(values)])
    return float(np.median(steps_s)) if steps_s.size else 1.0


def _periods_s(steps_s: FloatArray) -> FloatArray:
    """The logger's period at each row, so that a slower stretch is not taken for gaps."""
    if not steps_s.size:
        return np.ones(1)
    usual_s, local_s = float(np.median(steps_s)), local_periods(steps_s)
    periods_s = np.where(np.abs(np.log(local_s / usual_s)) > np.log(2.5), local_s, usual_s)
    return np.append(periods_s[0], periods_s)


def _usual_period_s(periods_s: FloatArray, after_gap: BoolArray) -> float:
    """The one in force for most of the time, since a slow stretch has few rows."""
    ordered_s = np.sort(periods_s[~after_gap] if not after_gap.all() else periods_s)
    elapsed_s = np.cumsum(ordered_s)
    return float(ordered_s[np.searchsorted(elapsed_s, elapsed_s[-1] / 2)])


def _seams(channels: Mapping[str, FloatArray]) -> BoolArray:
    """The rows where a counter restarts, which means that another run was pasted on."""
    seams = np.zeros(len(next(iter(channels.values()))), bool)
    for name in COUNTERS:
        if name in channels and np.isfinite(channels[name]).any():
            seams[1:] |= np.diff(channels[name]) < -0.2 * np.nanstd(channels[name]) - 1.0
    return seams


def _by_second(session: Session) -> tuple[FloatArray, dict[str, FloatArray]]:
    """The median of each second, but its highest code: a brief alarm must not be outvoted."""
    seconds = np.floor(session.time_s + 0.5)
    channels = {
        name: np.where(np.abs(values) < 1e12, values, np.nan)
        for name, values in session.channels.items()
    }
    if np.all(np.diff(seconds) > 0):
        return seconds, channels
    firsts = np.flatnonzero(np.diff(seconds, prepend=-np.inf))
    return seconds[firsts], {
        name: (np.fmax.reduceat if name.endswith("_code") else group_medians)(values, firsts)
        for name, values in channels.items()
    }


def _despiked(channels: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
    measured = {name: values for name, values in channels.items() if not name.endswith("_code")}
    heights = {name: _heights(values) for name, values in measured.items()}
    spikes = {name: np.abs(heights[name]) > _smallest_spike(measured[name]) for name in measured}
    if "voltage" in spikes and "current" in spikes:
        # A brief load moves both, in opposite directions, and is no spike.
        amps, volts = (np.abs(heights[name] / measured[name].clip(1e-3)) for name in _ELECTRICAL)
        moved = (spikes["current"] | (amps > 0.2)) & (volts > 0.004) & (volts < 0.4)
        for name in _ELECTRICAL:
            spikes[name] &= ~(moved & (heights["current"] * heights["voltage"] < 0))
    return {**channels, **{name: np.where(spikes[name], np.nan, measured[name]) for name in spikes}}


def _heights(values: FloatArray) -> FloatArray:
    """How far each reading stands from its neighbours. A step has no height."""
    heights = np.zeros(len(values))
    known = np.isfinite(values)
    if known.sum() >= _SPIKE_WINDOW:
        heights[known] = values[known] - moving_median(values[known], _SPIKE_WINDOW)
    return heights


def _smallest_spike(values: FloatArray) -> float:
    readings = values[np.isfinite(values)]
    if len(readings) < _SPIKE_WINDOW:
        return np.inf
    noise = np.median(np.abs(np.diff(readings)))  # about one sigma, for white noise
    return float(max(_SPIKE_SIGMAS * noise, _SMALLEST_SPIKE * np.median(np.abs(readings))))
