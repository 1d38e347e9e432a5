"""The hydrogen sensor between purges, which shows a leak long before its alarm."""

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.moving import moving_max, moving_mean, moving_median, moving_min
from engine.habits.observation import Observation

_LONGEST_PULSE_S = 61  # a purge's pulse is shorter than this, and a leak is not


def hydrogen_floor_ppm(observed: Observation) -> FloatArray | None:
    """For each row of the run. A pulse is cut off, and a lasting step keeps its onset."""
    raw = observed.channel("fuel_leak")
    known, period_s = np.isfinite(raw), observed.readings.period_s
    width = max(int(_LONGEST_PULSE_S / period_s) | 1, 3)
    if known.sum() < width:
        return None
    smooth = moving_mean(moving_median(raw[known], 3), (width // 8) | 1)
    lowest = moving_min(smooth, width)
    # A pulse at either end of the log is not known to last.
    lowest[: width // 2], lowest[-(width // 2) :] = lowest[width // 2], lowest[-(width // 2) - 1]
    floor = np.full(len(raw), np.nan)
    floor[known] = moving_max(lowest, width)
    return floor
