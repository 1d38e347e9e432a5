"""Statistics over a moving window or over groups of rows.

SciPy and pandas give the same values, but take longer to import than a diagnosis takes to run.
A window is centred on its row, and a positive `origin` moves it that many rows into the past.
"""

import numpy as np

from engine.core.arrays import FloatArray, IntArray


def moving_max(values: np.ndarray, size: int, origin: int = 0) -> np.ndarray:
    """Missing values are passed over."""
    return _moving_extreme(np.fmax, values, size, origin)


def moving_min(values: np.ndarray, size: int, origin: int = 0) -> np.ndarray:
    """Missing values are passed over."""
    return _moving_extreme(np.fmin, values, size, origin)


def moving_mean(values: FloatArray, size: int) -> FloatArray:
    if not values.size:
        return values
    padded = np.pad(values, _reach(size), "symmetric")
    changes = np.concatenate([padded[:size], padded[size:] - padded[:-size]])
    return np.cumsum(changes)[size - 1 :] / size


def moving_median(values: FloatArray, size: int) -> FloatArray:
    """Along the last axis, for a short window. A missing value counts as the highest."""
    if not values.size:
        return values
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [_reach(size)], "reflect")
    shifted = [padded[..., first : first + values.shape[-1]] for first in range(size)]
    for _ in range(size - size // 2):  # a bubble sort of every window at once, down to its middle
        highest = shifted.pop()
        for place, other in enumerate(shifted):
            shifted[place], highest = np.fmin(other, highest), np.maximum(other, highest)
    return highest


def group_medians(values: FloatArray, firsts: IntArray) -> FloatArray:
    """Of the known values in each run of rows that begins at one of `firsts`."""
    lengths, medians = np.diff(firsts, append=len(values)), np.empty(len(firsts))
    for length in np.unique(lengths):
        groups = np.flatnonzero(lengths == length)
        ordered = np.sort(values[firsts[groups, None] + np.arange(length)])  # NaN goes last
        known, each = np.count_nonzero(~np.isnan(ordered), axis=1), np.arange(len(groups))
        medians[groups] = (ordered[each, (known - 1) // 2] + ordered[each, known // 2]) / 2
    return medians


def _moving_extreme(pick: np.ufunc, values: np.ndarray, size: int, origin: int) -> np.ndarray:
    if not values.size:
        return values
    extremes, covered = np.pad(values, _reach(size, origin), "symmetric"), 1
    while covered < size:  # each pass doubles the window
        step = min(covered, size - covered)
        extremes, covered = pick(extremes[:-step], extremes[step:]), covered + step
    return extremes


def _reach(size: int, origin: int = 0) -> tuple[int, int]:
    """How many rows of the window lie before its own, and how many after."""
    before = size // 2 + origin
    return before, size - 1 - before
