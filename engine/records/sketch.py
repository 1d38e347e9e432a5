"""Recognises a run by its readings, whatever the file's name, format, clock or length.

A sketch keeps short samples of consecutive rows. Their noise repeats only in the same run: another
with the same load plan has other noise. Rows are compared, not times, as Excel drops the seconds.
"""

import zlib
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import msgspec
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.core.arrays import FloatArray, IntArray
from engine.domain.channels import cell_number
from engine.domain.session import Session
from engine.records.running import filled

_ROWS = 12  # of a sample
_EVEN_SAMPLES = 20
_SLIP_ROWS = 24  # between two samples: one reader drops a garbled row that another keeps
_MOST_MISSED = 2  # samples in a row, which held such a row
_NOISY_TURNS = 16  # changes of direction that two runs do not share by chance
_RELATIVE = 6e-5  # five significant digits
_OTHER_RELATIVE = 0.01  # for the other channels, which may have been rounded in another unit
_MOST_OFFSETS = 8
_MOST_COMPARED = 20_000
_MAIN = ("voltage", "current")


class _Stored(msgspec.Struct):
    rows: int
    steps: dict[str, float]  # the last decimal place of each channel
    starts: list[int]  # each sample's first row
    samples: bytes  # float32: sample, voltage or current, row
    others: dict[str, list[float]]  # each further channel's lowest, highest, and mean by sample


@dataclass(frozen=True)
class Overlap:
    is_noisy: bool  # False if the readings are too smooth to tell two runs apart
    adds_rows: bool  # the new log is the longer


class Sketcher:
    """One log's readings, to sketch and to compare with the sketches of others."""

    def __init__(self, session: Session) -> None:
        self._rows = max(session.time_s.size - 1, 0)  # a file that is growing may cut the last
        self._channels = {
            name: filled(values)[: self._rows]
            for name, values in session.channels.items()
            if session.has(name) and cell_number(name) is None
        }
        self.is_usable = self._rows >= _ROWS and all(name in self._channels for name in _MAIN)

    @property
    def first_voltage(self) -> float:
        """Finds, among many sketches, the few that begin alike."""
        return float(self._main[0, :_ROWS].mean())

    def sketch(self) -> bytes:
        last = self._rows - _ROWS
        doubling = _ROWS * 2 ** np.arange(32)  # so that even a short early copy holds several
        even = np.linspace(0, last, min(_EVEN_SAMPLES, last // _ROWS + 1)).astype(int)
        starts = np.union1d(doubling[doubling < last / _EVEN_SAMPLES - _ROWS], even)
        rows = starts[:, None] + np.arange(_ROWS)
        others = {
            name: [float(values.min()), float(values.max()), *values[rows].mean(axis=1).tolist()]
            for name, values in self._channels.items()
            if name not in _MAIN
        }
        with np.errstate(over="ignore"):
            samples = self._windows[starts].astype("<f4").tobytes()
        stored = _Stored(self._rows, self._steps, starts.tolist(), samples, others)
        return zlib.compress(msgspec.msgpack.encode(stored))

    def overlap(self, sketch: bytes, *, anywhere: bool) -> Overlap | None:
        """How two logs overlap.

        None unless they share half of the shorter, and agree throughout. Without `anywhere`, only
        logs that begin together are found.
        """
        try:
            stored = msgspec.msgpack.decode(zlib.decompress(sketch), type=_Stored)
        except (zlib.error, msgspec.DecodeError):  # damaged: opening its log makes another
            return None
        samples = np.frombuffer(stored.samples, "<f4").reshape(-1, len(_MAIN), _ROWS)
        rounding = np.array([[self._rounding(stored, name)] for name in _MAIN])
        margins = rounding + _RELATIVE * np.abs(samples)
        found = self._at(0, stored, samples, margins)
        if anywhere and not (found and found.is_noisy):
            for offset in self._offsets(stored, samples, margins):
                if (other := self._at(offset, stored, samples, margins)) and other.is_noisy:
                    return other
        return found

    @cached_property
    def _main(self) -> FloatArray:
        """Voltage and current, unsigned: the reader may reverse only a longer copy's current."""
        return np.abs([self._channels[name] for name in _MAIN])

    @cached_property
    def _windows(self) -> FloatArray:
        return sliding_window_view(self._main, _ROWS, axis=1).transpose(1, 0, 2)

    @cached_property
    def _sorted(self) -> tuple[IntArray, FloatArray]:
        rows = np.argsort(self._windows[:, 0, 0])
        return rows, self._main[0, rows]

    @cached_property
    def _steps(self) -> dict[str, float]:
        return {name: _last_place(values) for name, values in self._channels.items()}

    def _rounding(self, stored: _Stored, name: str) -> float:
        return 0.51 * max(stored.steps[name], self._steps[name])

    def _offsets(self, stored: _Stored, samples: FloatArray, margins: FloatArray) -> list[int]:
        """Where in this log the other might begin."""
        votes: Counter[int] = Counter()
        by_voltage, volts = self._sorted
        for start, sample, margin in zip(stored.starts, samples, margins, strict=True):
            low, high = sample[0] - margin[0], sample[0] + margin[0]
            rows = by_voltage[slice(*np.searchsorted(volts, [low[0], high[0]]))]
            for row in (1, _ROWS - 1):  # cheap, and few rows pass
                later = self._main[0, rows + row]
                rows = rows[(low[row] <= later) & (later <= high[row])]
            rows = rows[:_MOST_COMPARED]
            rows = rows[(np.abs(self._windows[rows] - sample) <= margin).all(axis=(1, 2))]
            if rows.size <= _MOST_OFFSETS:
                votes.update((rows - start).tolist())
        return [offset for offset, _ in votes.most_common(_MOST_OFFSETS)]

    def _at(
        self, offset: int, stored: _Stored, samples: FloatArray, margins: FloatArray
    ) -> Overlap | None:
        begins, missed, found = offset, 0, {}
        if (
            min(self._rows, offset + stored.rows) - max(offset, 0)
            < min(self._rows, stored.rows) / 2
        ):
            return None
        for number, start in enumerate(stored.starts):
            expected = start + offset
            if not 0 <= expected < len(self._windows):
                continue
            first = max(expected - _SLIP_ROWS, 0)
            near = self._windows[first : expected + _SLIP_ROWS + 1]
            fits = (np.abs(near - samples[number]) <= margins[number]).all(axis=(1, 2))
            if not fits.any():
                if (missed := missed + 1) > _MOST_MISSED:
                    return None
                continue
            rows = first + np.flatnonzero(fits)
            found[number] = int(rows[np.abs(rows - expected).argmin()])
            if missed and found[number] == expected:  # no dropped row explains the miss
                return None
            offset, missed = found[number] - start, 0
        if (
            missed
            or not found
            or not self._others_agree(stored, found, begins, offset + stored.rows)
        ):
            return None
        turns = min(_turns(samples[list(found)]), _turns(self._windows[list(found.values())]))
        return Overlap(turns >= _NOISY_TURNS, self._rows > stored.rows)

    def _others_agree(self, stored: _Stored, found: dict[int, int], first: int, end: int) -> bool:
        rows = np.array(list(found.values()))[:, None] + np.arange(_ROWS)
        for name in stored.others.keys() & self._channels.keys():
            values, (lowest, highest, *means) = self._channels[name], stored.others[name]
            margin = _OTHER_RELATIVE * max(abs(lowest), abs(highest))
            margin += 0.0 if name.endswith("_code") else self._rounding(stored, name)
            shared = values[max(first, 0) : end]
            beyond = np.array([lowest - shared.min(), shared.max() - highest])
            is_whole = first >= 0 and end <= self._rows
            apart = np.abs(values[rows].mean(axis=1) - np.take(means, list(found)))
            if max(apart.max(), (np.abs(beyond) if is_whole else beyond).max()) > margin:
                return False
        return True


def _last_place(values: FloatArray) -> float:
    some = values[:: max(values.size // 2000, 1)]
    for step in (1.0, 0.1, 0.01, 0.001, 0.0001):
        if np.abs(some / step - np.round(some / step)).max() < 1e-6:
            return step
    return 0.0


def _turns(samples: FloatArray) -> int:
    changes = np.sign(np.diff(samples))
    return int(np.count_nonzero(changes[..., 1:] * changes[..., :-1] < 0))
