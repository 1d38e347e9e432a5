"""The thesis's load cycle through the four zones (Ariza 2024, figure 28)."""

import numpy as np

from engine.core.arrays import FloatArray

AMBIENT_RANGE_C = (0.0, 45.0)
_NEXA_RATED_A = 46.0

# Seconds at each level, and the levels in amperes. The thesis gives the times, the 4 A steps and
# the band of 36 to 48 A; the levels of the load changes are ours.
_STRETCHES = (
    (360, (1,)),
    (180, (5, 9, 13, 17, 21, 25, 29)),
    (60, (33,)),
    (130, (24, 36, 28, 40, 26, 34)),
    (90, (48, 42, 36, 40)),
    (180, (36, 32, 28)),
)


def four_zone_cycle(rated_current_a: float) -> FloatArray:
    """The current at each of the cycle's 3,360 seconds, scaled to a stack's rating."""
    nexa_a = np.concatenate([np.repeat(levels, seconds) for seconds, levels in _STRETCHES])
    return nexa_a * (rated_current_a / _NEXA_RATED_A)
