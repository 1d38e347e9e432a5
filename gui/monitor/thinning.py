"""Cuts a curve to the view and to the pixel, keeping every peak and every gap."""

import math
import statistics

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import FloatArray
from engine.domain.sampling import GAP_PERIODS

_SHORTEST_GAP_S = 1.5
_PERIOD_SAMPLES = 64
_MANY_ROWS, _MOST_VIEWS = 50_000, 8


def gap_s(time_s: FloatArray) -> float:
    """The longest step that is still no gap, judged from steps all along the run."""
    if time_s.size < 2:
        return _SHORTEST_GAP_S
    stride = time_s.size // _PERIOD_SAMPLES + 1
    steps_s = (time_s[1::stride] - time_s[:-1:stride]).tolist()
    return max(_SHORTEST_GAP_S, GAP_PERIODS * statistics.median_low(steps_s))


def thin(
    time_s: FloatArray, values: NDArray[np.floating], start_s: float, end_s: float, columns: int
) -> tuple[FloatArray, FloatArray]:
    """Points to draw, with a NaN in each gap: the samples, or each column's lowest and highest."""
    first, last = np.searchsorted(time_s, [start_s, end_s])
    shown = slice(max(first - 1, 0), last + 1)
    times, readings = time_s[shown], values[shown]
    known = np.isfinite(readings)
    if not known.all():  # a channel may be logged less often than the others
        times, readings = times[known], readings[known]
    longest_s = max(gap_s(time_s), gap_s(times) if times.size > 2 else 0.0)
    if times.size <= 2 * columns:
        x, y = times, readings.astype(np.float64)
        gaps = np.flatnonzero(np.diff(times) > longest_s) + 1
    else:
        # Columns are fixed in time, so that the curve does not shimmer as it scrolls.
        width_s = (end_s - start_s) / columns
        edges = (start_s // width_s + np.arange(columns + 2)) * width_s
        starts = np.unique(np.searchsorted(times, [times[0], *edges[edges <= times[-1]]]))
        low, high = np.minimum.reduceat(readings, starts), np.maximum.reduceat(readings, starts)
        x, y = np.repeat(times[starts], 2), np.column_stack([low, high]).ravel().astype(np.float64)
        gaps = 2 * (np.flatnonzero(times[starts[1:]] - times[starts[1:] - 1] > longest_s) + 1)
    return np.insert(x, gaps, x[gaps]), np.insert(y, gaps, np.nan)


class Thinner:
    """Thins one curve for view after view. A wide view of a long log is thinned once, whole."""

    def __init__(self) -> None:
        self._values: NDArray[np.floating] | None = None
        self._width_s = 0.0
        self._whole: tuple[FloatArray, FloatArray] | None = None

    def points(
        self,
        time_s: FloatArray,
        values: NDArray[np.floating],
        start_s: float,
        end_s: float,
        columns: int,
    ) -> tuple[FloatArray, FloatArray]:
        width_s = (end_s - start_s) / columns
        if values is not self._values or not math.isclose(width_s, self._width_s):
            self._values, self._width_s, self._whole = values, width_s, None
        elif self._whole is None and time_s.size > _MANY_ROWS:  # the view is being panned
            count = math.ceil((time_s[-1] - time_s[0]) / width_s)
            if count <= _MOST_VIEWS * columns:
                self._whole = thin(time_s, values, time_s[0], time_s[0] + count * width_s, count)
        if self._whole is None:
            return thin(time_s, values, start_s, end_s, columns)
        x, y = self._whole
        first, last = np.searchsorted(x, [start_s, end_s])
        return x[max(first - 2, 0) : last + 2], y[max(first - 2, 0) : last + 2]


def value_at(time_s: FloatArray, values: NDArray[np.floating], moment_s: float) -> float:
    """The nearest reading, or NaN where there is a gap."""
    reach_s = gap_s(time_s) / 2
    near = slice(*np.searchsorted(time_s, [moment_s - reach_s, moment_s + reach_s]))
    distances_s = np.where(np.isfinite(values[near]), np.abs(time_s[near] - moment_s), np.inf)
    return float(values[near][np.argmin(distances_s)]) if distances_s.size else np.nan
