"""Non-binary fault signatures: a mark for each zone and residual, by median and by SD.

Ariza (2024), section 4.3.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from engine.core.arrays import BoolArray, FloatArray, IntArray
from engine.domain.zones import Zone

RESIDUAL_COUNT = 12
MARK_EDGES = (0.05, 0.25, 0.50, 0.75)  # table 16
LEAST_ZONE_SAMPLES = 20
SHAPE = (len(Zone), RESIDUAL_COUNT)
_CELLS = len(Zone) * RESIDUAL_COUNT
SIGNATURE_NUMBERS = 2 * _CELLS + len(Zone)


class Statistic(StrEnum):
    MEDIAN = "median"
    SD = "sd"


@dataclass(frozen=True, eq=False)
class Marks:
    """One fault's block of table 17 or 18, with its margins."""

    statistic: Statistic
    cells: IntArray  # (zones, residuals), from -4 to 4; or a stack of such blocks

    @property
    def per_zone(self) -> IntArray:
        """Øz counts a zone's marks. For the SD, table 18 adds them up instead."""
        weights = self.cells != 0 if self.statistic is Statistic.MEDIAN else self.cells
        return weights.sum(axis=-1)

    @property
    def total(self) -> int:
        """ΣF."""
        return int(self.per_zone.sum())

    @property
    def per_residual(self) -> IntArray:
        """Σr."""
        return self.cells.sum(axis=-2)


@dataclass(frozen=True, eq=False)
class Signature:
    medians: FloatArray  # (zones, residuals); 0 in a zone that was not visited
    deviations: FloatArray
    visited: BoolArray  # (zones,)

    @cached_property
    def marks(self) -> dict[Statistic, Marks]:
        values = {Statistic.MEDIAN: self.medians, Statistic.SD: self.deviations}
        return {kind: Marks(kind, mark(cells)) for kind, cells in values.items()}

    def numbers(self) -> tuple[float, ...]:
        """The signature as `SIGNATURE_NUMBERS` finite numbers, for storing."""
        parts = [self.medians.ravel(), self.deviations.ravel(), self.visited]
        return tuple(np.concatenate(parts).tolist())

    @classmethod
    def from_numbers(cls, numbers: Sequence[float]) -> "Signature":
        medians, deviations, visited = np.split(np.array(numbers), [_CELLS, 2 * _CELLS])
        return cls(medians.reshape(SHAPE), deviations.reshape(SHAPE), visited != 0)


def mark(values: FloatArray) -> IntArray:
    """Table 16: 0 within ±5 %, then 1 to 4 by quarters, with the value's sign."""
    return np.digitize(np.abs(values), MARK_EDGES) * np.sign(values).astype(np.int64)


def signature_of(residuals: FloatArray, zones: IntArray) -> Signature:
    """The signature of (12, samples) relative residuals. What is not finite is left out."""
    medians, deviations = np.zeros(SHAPE), np.zeros(SHAPE)
    visited = np.zeros(len(Zone), dtype=bool)
    for row, zone in enumerate(Zone):
        samples = residuals.compress(zones == zone, axis=1)
        finite = np.isfinite(samples)
        usable = finite.sum(axis=1) >= LEAST_ZONE_SAMPLES
        if usable.any():
            visited[row] = True
            medians[row, usable], deviations[row, usable] = _median_and_deviation(
                samples[usable], finite[usable]
            )
    return Signature(medians, deviations, visited)


def _median_and_deviation(samples: FloatArray, finite: BoolArray) -> tuple[FloatArray, FloatArray]:
    # np.nanmedian takes several times as long as one sort that sends the gaps to the end.
    ordered = np.sort(np.where(finite, samples, np.inf), axis=1)
    rows, counts = np.arange(len(samples)), finite.sum(axis=1)
    medians = (ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2]) / 2
    return medians, np.where(finite, samples, 0.0).std(axis=1, ddof=1, where=finite)
