"""Small operations on series with one row a second."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import BoolArray, FloatArray, IntArray
from engine.twin.compiling import cached

SHORTEST_BLOCK_S = 10.0
_MOST_BLOCKS = 300  # the work grows with the cube of this, so a long log gets longer blocks


def lagged(values: FloatArray, time_constant_s: float, starts: BoolArray) -> FloatArray:
    """A first-order lag, which begins settled wherever `starts` is set."""
    result = np.empty(len(values))
    _lag(np.ascontiguousarray(values), 1 - np.exp(-1 / time_constant_s), starts, result)
    return result


@cached
def _lag(values: FloatArray, step: float, starts: BoolArray, result: FloatArray) -> None:
    state = 0.0
    for row in range(len(values)):
        state = values[row] if starts[row] else state + step * (values[row] - state)
        result[row] = state


def filled(values: FloatArray, fallback: FloatArray | float = 0.0) -> FloatArray:
    """Holes closed by straight lines, or `fallback` if there is no reading at all."""
    known = np.flatnonzero(np.isfinite(values))
    if not known.size:
        return np.zeros(len(values)) + fallback
    return np.interp(np.arange(len(values)), known, values[known])


def bumps(values: FloatArray, centres: FloatArray) -> FloatArray:
    """One bell for each of the evenly spaced centres. Weighted, they make any smooth curve."""
    return np.exp(-(((values - centres[:, None]) / (centres[1] - centres[0])) ** 2))


def robust_sd(values: FloatArray) -> float:
    """The standard deviation about zero, deaf to a minority of wild values."""
    known = values[np.isfinite(values)]
    return 1.4826 * float(np.median(np.abs(known))) if known.size else 0.0


@dataclass(frozen=True, eq=False)
class Blocks:
    """Means over a few seconds, of the rows in which one channel can be judged."""

    rows: IntArray
    firsts: IntArray  # where each block begins, among `rows`

    @classmethod
    def of(cls, numbers: IntArray, usable: BoolArray) -> "Blocks":
        """`numbers` gives each row's block. A block with few usable rows is left out."""
        counts = np.bincount(numbers, usable)
        usual = np.median(counts[counts > 0]) if counts.any() else 1.0
        rows = np.flatnonzero(usable & (counts[numbers] >= 0.4 * usual))
        return cls(rows, np.flatnonzero(np.diff(numbers[rows], prepend=-1)))

    def __len__(self) -> int:
        return len(self.firsts)

    def mean(self, values: FloatArray) -> FloatArray:
        sums = np.add.reduceat(values[..., self.rows], self.firsts, axis=-1)
        return sums / np.diff(self.firsts, append=len(self.rows))

    def first(self, values: np.ndarray) -> np.ndarray:
        return values[self.rows[self.firsts]]


def block_length_s(rows: int, period_s: float) -> float:
    return float(max(SHORTEST_BLOCK_S, np.ceil(rows / _MOST_BLOCKS), period_s))
