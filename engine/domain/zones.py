"""The thesis's four operating zones, found from the current alone."""

from enum import IntEnum
from itertools import pairwise

import numpy as np

from engine.core.arrays import BoolArray, FloatArray, IntArray


class Zone(IntEnum):
    IDLE = 1
    RAMP_UP = 2
    LOAD_CHANGES = 3  # any load that is not a ramp, a steady one included
    RAMP_DOWN = 4


# Fractions of the rated current.
_IDLE_BELOW = 0.06
_REVERSAL = 0.04  # a smaller move against the trend is noise
_LEAST_RAMP_SPAN = 0.2

_BLOCK_S = 5  # odd, so that a block's median never lands between two load steps
_LEAST_IDLE_S = 30  # a shorter pause belongs to the load changes around it
_LEAST_RAMP_S = 60
_LEAST_SHALLOW_RAMP_S = 300  # for one that neither doubles nor halves the load
_LONGEST_LAST_STEP_S = 200  # a log that ends this soon after a ramp ends on its last step


def find_zones(current_a: FloatArray, rated_current_a: float) -> IntArray:
    """The zone of each 1 s sample, 1 to 4, and 0 where the current is not a number."""
    known = np.isfinite(current_a)
    zones = np.zeros(current_a.size, dtype=np.int64)
    if known.any():
        zones[known] = _zones_of(current_a[known] / rated_current_a)
    return zones


def _zones_of(load: FloatArray) -> IntArray:
    padded = np.pad(load, (0, -load.size % _BLOCK_S), mode="edge")
    levels = np.sort(padded.reshape(-1, _BLOCK_S), axis=1)[:, _BLOCK_S // 2]
    zones = np.full(levels.size, Zone.LOAD_CHANGES, dtype=np.int64)
    for start, end in pairwise(_turning_points(levels)):
        leg = levels[start : end + 1]
        if ramp := _ramp_within(leg):
            zone = Zone.RAMP_UP if leg[-1] > leg[0] else Zone.RAMP_DOWN
            stop = start + ramp.stop
            ends_soon = (levels.size - stop) * _BLOCK_S <= _LONGEST_LAST_STEP_S
            stays = ends_soon and np.abs(levels[stop:] - leg[-1]).max() <= _REVERSAL
            zones[start + ramp.start : None if stays else stop] = zone
    zones[_lasting(levels < _IDLE_BELOW, _LEAST_IDLE_S // _BLOCK_S)] = Zone.IDLE
    return np.repeat(zones, _BLOCK_S)[: load.size]


def _turning_points(levels: FloatArray) -> list[int]:
    """The peaks and troughs between which the load only rises or only falls."""
    values = levels.tolist()
    points: list[int] = []
    lowest = highest = direction = 0
    for index, value in enumerate(values):
        if value < values[lowest]:
            lowest = index
        if value > values[highest]:
            highest = index
        if direction <= 0 and value > values[lowest] + _REVERSAL:
            points.append(lowest)
            direction, highest = 1, index
        elif direction >= 0 and value < values[highest] - _REVERSAL:
            points.append(highest)
            direction, lowest = -1, index
    return [*points, highest if direction > 0 else lowest]


def _ramp_within(leg: FloatArray) -> range | None:
    """The blocks of `leg` in which the load moves gradually, or None if it is no ramp."""
    low, high = sorted((leg[0], leg[-1]))
    span = high - low
    if leg.size * _BLOCK_S < _LEAST_RAMP_S or span < _LEAST_RAMP_SPAN:
        return None
    moved = np.abs(leg - leg[0])
    leaves = int(np.flatnonzero(moved < _REVERSAL)[-1]) + 1
    arrives = int(np.argmax(moved > span - _REVERSAL))
    largest_step = np.abs(leg[2:] - leg[:-2]).max()
    least_s = _LEAST_RAMP_S if span >= low else _LEAST_SHALLOW_RAMP_S
    if (arrives - leaves) * _BLOCK_S < least_s or largest_step >= span / 2:
        return None
    return range(leaves, arrives)


def _lasting(flags: BoolArray, least: int) -> BoolArray:
    """`flags` without its short runs. A run at either end may have been cut, so it stays."""
    edges = np.flatnonzero(np.diff(flags)) + 1
    lengths = np.diff(edges, prepend=0, append=flags.size)
    kept = lengths >= least
    kept[[0, -1]] = True
    return flags & np.repeat(kept, lengths)
