"""Which steps between a log's rows are gaps, and readings for the rows that lack one."""

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.domain.sampling import GAP_PERIODS, SHORTEST_GAP_S

_NEIGHBOURS = np.arange(1, 6)


def gaps(time_s: FloatArray) -> BoolArray:
    """Whether each step is a gap. It is compared with its neighbours, as the rate may change."""
    steps_s = np.diff(time_s)
    is_gap = steps_s > SHORTEST_GAP_S
    if (long := np.flatnonzero(is_gap)).size:
        padded_s = np.pad(steps_s, _NEIGHBOURS.size, constant_values=np.median(steps_s))
        places = long[:, None] + _NEIGHBOURS.size
        sides_s = [np.median(padded_s[places + side * _NEIGHBOURS], axis=1) for side in (-1, 1)]
        is_gap[long] = steps_s[long] > GAP_PERIODS * np.maximum(*sides_s)
    return is_gap


def filled(time_s: FloatArray, values: np.ndarray) -> np.ndarray:
    """Interpolate missing readings, leaving NaN in the channel's own gaps and beyond its ends."""
    known = np.isfinite(values)
    if known.all() or known.sum() < 2:
        return values
    known_s = time_s[known]
    result = np.interp(time_s, known_s, values[known], np.nan, np.nan)
    step = (np.cumsum(known) - 1).clip(0, known_s.size - 2)
    result[gaps(known_s)[step] & ~known] = np.nan
    return result
