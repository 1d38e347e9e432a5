"""The recent past of a live run, in bounded memory."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.core.arrays import FloatArray
from engine.domain.session import Session

_DAY_AT_5_HZ = 24 * 3600 * 5


@dataclass(frozen=True, eq=False)
class Samples:
    """A view that later messages never change. Times count from the start of the run."""

    time_s: FloatArray
    channels: Mapping[str, NDArray[np.floating]]

    @property
    def end_s(self) -> float:
        return float(self.time_s[-1]) if self.time_s.size else -math.inf

    def between(self, start_s: float, end_s: float = math.inf) -> "Samples":
        part = slice(*np.searchsorted(self.time_s, [start_s, end_s]))
        return Samples(self.time_s[part], {k: v[part] for k, v in self.channels.items()})

    def as_session(self) -> Session:
        """A copy that keeps the run's clock, so that onsets found in it are times of the run."""
        channels = {name: values.astype(np.float64) for name, values in self.channels.items()}
        return Session(self.time_s.copy(), channels)


class History:
    """One thread adds samples, and any may read. It holds at least the newest `keep`."""

    def __init__(self, channels: Sequence[str], keep: int = _DAY_AT_5_HZ) -> None:
        self.channels = tuple(channels)
        self._keep = keep
        # Swapped as one, so that a reader never pairs a count with the wrong arrays.
        self._store = (*self._allocate(keep + keep // 8 + 1), 0)

    def extend(self, time_s: ArrayLike, channels: Mapping[str, ArrayLike]) -> None:
        new_times = np.asarray(time_s)
        times, values, count = self._store
        if count + new_times.size > times.size:
            times, values, count = self._forget_oldest(new_times.size)
        end = count + new_times.size
        times[count:end] = new_times
        with np.errstate(over="ignore"):
            for row, name in zip(values, self.channels, strict=True):
                row[count:end] = channels[name]
        added = values[:, count:end]
        added[np.isinf(added)] = np.nan
        self._store = (times, values, end)

    def samples(self) -> Samples:
        times, values, count = self._store
        return Samples(times[:count], dict(zip(self.channels, values[:, :count], strict=True)))

    def _allocate(self, size: int) -> tuple[FloatArray, NDArray[np.float32]]:
        return np.empty(size), np.empty((len(self.channels), size), dtype=np.float32)

    def _forget_oldest(self, room: int) -> tuple[FloatArray, NDArray[np.float32], int]:
        old_times, old_values, count = self._store
        kept = min(count, self._keep)
        times, values = self._allocate(max(old_times.size, kept + room))
        times[:kept] = old_times[count - kept : count]
        values[:, :kept] = old_values[:, count - kept : count]
        return times, values, kept
