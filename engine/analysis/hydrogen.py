"""The hydrogen that a run used: by the log's counter, or by Faraday's law."""

import numpy as np

from engine.analysis.steps import filled
from engine.core.arrays import FloatArray
from engine.core.moving import moving_median

LHV_WH_PER_L = 2.997  # litres are at 0 °C and 1 atm throughout
L_PER_CELL_AH = 22.414 * 3600 / (2 * 96485.33)
LHV_CELL_V = LHV_WH_PER_L * L_PER_CELL_AH  # a cell at this voltage would be 100 % efficient
_LONGEST_DROPOUT = 5  # readings
_JITTER_RISES = 3.0


def counted_l(time_s: FloatArray, counter_l: FloatArray) -> FloatArray | None:
    """What the counter added in each step, NaN where it is unknown. None if it never counts."""
    known = np.flatnonzero(np.isfinite(counter_l))
    if known.size < 2:
        return None
    known = known[~_is_stray(counter_l[known])]
    readings_l = counter_l[known]
    rises_l = np.diff(readings_l)
    if not (rises_l > 0).any():
        return None
    large_l = np.percentile(rises_l[rises_l > 0], 99, method="lower")
    # A counter that restarted has counted up from zero. Ignore a first reading too large for that.
    restarted = (rises_l < -_JITTER_RISES * large_l) | (readings_l[1:] < readings_l[:-1] / 2)
    since_l = np.where(readings_l[1:] <= _JITTER_RISES * large_l, readings_l[1:], 0.0)
    rises_l = np.where(restarted & (readings_l[:-1] > large_l), since_l, rises_l)
    unbroken_l = np.full(time_s.size, np.nan)
    unbroken_l[known] = np.concatenate([[0.0], np.cumsum(rises_l)])
    return np.diff(filled(time_s, unbroken_l))


def _is_stray(readings_l: FloatArray) -> np.ndarray:
    """Marks brief dropouts of the counter, so that they are not taken for restarts."""
    reach = _LONGEST_DROPOUT
    padded_l = np.pad(readings_l, reach + 1, mode="edge")
    before_l, after_l = padded_l[: -2 * reach - 2], padded_l[2 * reach + 2 :]
    usual_l = moving_median(padded_l, 2 * reach + 1)[reach + 1 : -reach - 1]
    stray = (after_l >= before_l) & (np.abs(readings_l - usual_l) > 2 * (after_l - before_l))
    stray[[0, -1]] = False
    return stray
