"""Every offset, type and byte order at which the messages could hold a measurement."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from engine.core.arrays import BoolArray, FloatArray
from engine.protocol.checksums import ByteOrder
from engine.protocol.layout import BYTE_ORDERS, NUMBER_TYPES

ByteTable = NDArray[np.uint8]  # a row a message
_SMALLEST, _LARGEST = 1e-6, 1e8  # the size of any reading that is not zero
_DAMAGED_SHARE = 0.02  # with no checksum, or a weak one, a few damaged messages get through
_FEWEST_REALS = 3
_MISALIGNED_BITS = 0.15


@dataclass(frozen=True, eq=False)
class Column:
    """One stored number, through all the messages, with its wildest values cut off."""

    offset: int
    number_type: str
    values: FloatArray
    low: float
    median: float
    high: float
    jitter: float  # the usual change from one message to the next
    leap: float  # a large change, short of the very largest

    @property
    def size(self) -> int:
        return int(self.number_type[1:]) // 8

    @property
    def end(self) -> int:
        return self.offset + self.size

    @property
    def is_real(self) -> bool:
        return self.number_type.startswith("f")

    @cached_property
    def drifts(self) -> bool:
        """Whether it wanders further than its noise would take it."""
        return float(self.values.std()) > 2 * self.jitter

    @property
    def is_constant(self) -> bool:
        return self.low == self.high


def find_columns(table: ByteTable, order: ByteOrder) -> list[Column]:
    reals = [column for name in ("f32", "f64") for column in _columns(table, name, order)]
    # The top half of a real number reads as a steady whole number.
    moving = [column for column in reals if _is_clearly_real(column)]
    taken = np.zeros(table.shape[1], dtype=bool)
    if len(moving) >= _FEWEST_REALS:
        for column in moving:
            taken[column.offset : column.end] = True
    wholes = [
        column
        for name in ("u16", "i16", "u32", "i32", "u8")
        for column in _columns(table, name, order)
        if not taken[column.offset : column.end].any()
        and (name[0] == "u" or column.low < 0)  # else it repeats the unsigned one
    ]
    return reals + wholes


def _is_clearly_real(column: Column) -> bool:
    is_positive = column.low > -0.05 * column.high
    return is_positive and 0.1 < column.high < 1e4 and column.jitter < 0.1 * column.high


def _columns(table: ByteTable, name: str, order: ByteOrder) -> Iterator[Column]:
    stored = np.dtype(BYTE_ORDERS[order] + NUMBER_TYPES[name])
    if stored.itemsize > table.shape[1]:
        return
    windows = sliding_window_view(table, stored.itemsize, axis=1)
    with np.errstate(invalid="ignore"):
        numbers = np.ascontiguousarray(windows).view(stored)[..., 0].T.astype(float)
        sane = (numbers == 0) | ((np.abs(numbers) > _SMALLEST) & (np.abs(numbers) < _LARGEST))
    kept = sane.mean(axis=1) >= 1 - _DAMAGED_SHARE
    if stored.kind != "f":
        kept &= _carries(table, numbers, stored.itemsize)
    numbers = np.where(sane, numbers, 0.0)[kept]
    if not numbers.size:
        return
    shares = [_DAMAGED_SHARE / 2, 0.5, 1 - _DAMAGED_SHARE / 2]
    low, median, high = np.quantile(numbers, shares, axis=1, method="nearest")
    numbers = np.clip(numbers, low[:, None], high[:, None])
    changes = np.abs(np.diff(numbers, axis=1))
    usual, leap = np.quantile(changes, [0.9, 0.98], axis=1)
    jitter = np.minimum(changes, usual[:, None]).mean(axis=1)
    figures = np.column_stack([low, median, high, jitter, leap]).tolist()
    for offset, values, each in zip(np.flatnonzero(kept), numbers, figures, strict=True):
        yield Column(int(offset), name, values, *each)


def _carries(table: ByteTable, numbers: FloatArray, size: int) -> BoolArray:
    """Whether the bytes at each offset move as one number: the high one when the low one wraps.

    The changes of such a number take no more bits to write down than those of its bytes. Read
    across two fields, a small change of one becomes a leap of 256, and takes more.
    """

    def bits(series: FloatArray) -> FloatArray:
        return np.log2(1 + np.abs(np.diff(series, axis=1))).mean(axis=1)

    apart = sliding_window_view(bits(table.T.astype(float)), size).sum(axis=1)
    return bits(numbers) <= 1.1 * apart + _MISALIGNED_BITS
