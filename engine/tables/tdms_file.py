"""LabVIEW's TDMS files, whose channels may lie in several groups and run on several clocks."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.core.notices import InputError, Notice, notice
from engine.domain.channels import find_unit
from engine.tables import limits
from engine.tables.column import Column
from engine.tables.names import is_known, meaning, split_heading
from engine.tables.sheet import refusing_damage
from engine.tables.source import Source
from engine.tables.tdms_extent import SIGNATURE, BoundedFile, readable_extent

_INDEX_SIGNATURE = b"TDSh"
_EARLIEST_CLOCK_S = 1e8  # in Unix time; a waveform with no start says 1904
_GAP_STEPS = 3.5


@dataclass(frozen=True, eq=False)
class _Channel:
    name: str
    unit: str
    values: Any  # numbers or texts
    properties: Any = None


@dataclass(frozen=True, eq=False)
class _Block:
    """Channels that were sampled together."""

    channels: list[_Channel]
    time_s: FloatArray | None  # Unix time, or elapsed

    @property
    def rows(self) -> int:
        return len(self.channels[0].values)

    @property
    def names(self) -> tuple[tuple[str, str], ...]:
        return tuple((channel.name, channel.unit) for channel in self.channels)


def is_tdms(head: bytes) -> bool:
    return head.startswith((SIGNATURE, _INDEX_SIGNATURE)) and b"\0" in head[:12]


def tdms_columns(source: Source, job: Job) -> tuple[tuple[Column, ...], tuple[Notice, ...]]:
    """All the channels on the clock of the main ones, and what had to be left out."""
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    if source.head.startswith(_INDEX_SIGNATURE):
        raise InputError("logs.error.tdms_index", log=source.name)
    log_manager.set_level(logging.CRITICAL)
    log, extent = source.name, readable_extent(source, job.part(0, 0.1))
    with refusing_damage(log, "logs.error.bad_tdms"):
        file = TdmsFile.open(BoundedFile(source.file, extent.size, job.part(0.1, 1)))
        groups = [[c for c in group.channels() if len(c) > 1] for group in file.groups()]
        _check_size(groups, extent.size, log)
        blocks = _continued(_blocks([_read(group) for group in groups]))
        if not blocks:
            raise InputError("logs.error.no_data", log=log)
        main = max(blocks, key=lambda b: (any(is_known(n) for n, _ in b.names), b.rows))
        _check_shape(main.rows, sum(len(block.channels) for block in blocks), log)
        channels = [] if main.time_s is None else [_Channel("Time", "s", main.time_s)]
        left_out: list[str] = []
        for block in blocks:
            aligned = _on_clock_of(main, block)
            channels += aligned
            left_out += [] if aligned else [name[:60] for name, _ in block.names]
        columns = tuple(_column(number, channel) for number, channel in enumerate(channels, 1))
    remarks = [notice("logs.warning.tdms_cut")] * extent.is_cut
    remarks += [notice("logs.warning.tdms_unaligned", names=tuple(left_out[:12]))] * bool(left_out)
    return columns, tuple(remarks)


def _check_size(groups: Sequence[Sequence[Any]], size: int, log: str) -> None:
    lengths = [len(channel) for group in groups for channel in group]
    if sum(lengths) > 8 * size:  # no real file has more than one value a bit
        raise InputError("logs.error.bad_tdms", log=log)
    _check_shape(max(lengths, default=0), max([1, *map(len, groups)]), log)
    if sum(lengths) > limits.MAX_CELLS:
        raise InputError("logs.error.big_tdms", log=log)


def _check_shape(rows: int, columns: int, log: str) -> None:
    if columns > limits.MAX_COLUMNS:
        raise InputError("logs.error.many_columns", log=log, limit=limits.MAX_COLUMNS)
    if rows > (limit := min(limits.MAX_ROWS, limits.MAX_CELLS // columns)):
        raise InputError("logs.error.many_rows", log=log, limit=limit)


def _read(group: Sequence[Any]) -> list[_Channel]:
    """A run that was stopped between two writes leaves some channels a little longer."""
    lengths = [len(channel) for channel in group]
    rows = min((n for n in lengths if n >= 0.99 * max(lengths) - 1), default=0)
    return [
        _Channel(c.name, str(c.properties.get("unit_string", "")), c[:][:rows], c.properties)
        for c in group
    ]


def _blocks(groups: Sequence[list[_Channel]]) -> Iterable[_Block]:
    """Group channels by clock: a time channel of the same length, or else their waveform timing."""
    shared = _clocks([group[0] for group in groups if len(group) == 1])
    for group in groups:
        clocks = shared | _clocks(group)
        together: dict[tuple[int, float, float], list[_Channel]] = {}
        for channel in group:
            rows = len(channel.values)
            if channel.values.dtype.kind in "fiubO" and _as_clock(channel) is None:
                timing = (0.0, 0.0) if rows in clocks else _waveform(channel.properties)
                together.setdefault((rows, *timing), []).append(channel)
        for (rows, start_s, step_s), members in together.items():
            has_step = step_s > 0 and not any(map(_is_time, members))
            time_s = start_s + step_s * np.arange(rows) if has_step else clocks.get(rows)
            yield _Block(members, time_s)


def _clocks(channels: Sequence[_Channel]) -> dict[int, FloatArray]:
    """The first time channel of each length."""
    clocks = map(_as_clock, reversed(channels))
    return {len(time_s): time_s for time_s in clocks if time_s is not None}


def _is_time(channel: _Channel) -> bool:
    name, unit = split_heading(channel.name)
    found = meaning(name, channel.unit or unit)
    return found is not None and found.channel == "time"


def _as_clock(channel: _Channel) -> FloatArray | None:
    """Time as text, or with no unit, stays a column for the reader of clocks to judge."""
    if channel.values.dtype.kind == "M":
        seconds = _unix_s(channel.values)
        return np.where(seconds > _EARLIEST_CLOCK_S, seconds, seconds - _unix_s("1904-01-01"))
    unit = find_unit("time", channel.unit or split_heading(channel.name)[1])
    if unit and channel.values.dtype.kind in "fiu" and _is_time(channel):
        return np.asarray(channel.values, np.float64) * unit.scale
    return None


def _waveform(properties: Any) -> tuple[float, float]:
    start_s = float(_unix_s(properties.get("wf_start_time", "1904-01-01")))
    unit = find_unit("time", str(properties.get("wf_xunit_string") or "s"))
    offset, step = (float(properties.get(name, 0)) for name in ("wf_start_offset", "wf_increment"))
    scale = unit.scale if unit else 0.0  # a spectrum has no clock
    return (start_s if start_s > _EARLIEST_CLOCK_S else 0.0) + offset * scale, step * scale


def _unix_s(moments: Any) -> FloatArray:
    return np.asarray(moments, "datetime64[us]").astype(np.int64) / 1e6


def _continued(blocks: Iterable[_Block]) -> list[_Block]:
    """Join groups with the same channels into one run, unless they were logged side by side."""
    runs: list[list[_Block]] = []
    for block in blocks:
        run = next((run for run in runs if _follows(run[-1], block)), None)
        if run is None:
            runs.append([block])
        else:
            run.append(block)
    return [run[0] if len(run) == 1 else _joined(run) for run in runs]


def _follows(earlier: _Block, later: _Block) -> bool:
    if earlier.names != later.names or earlier.time_s is None or later.time_s is None:
        return False
    return bool(later.time_s[0] >= earlier.time_s[-1])


def _joined(run: list[_Block]) -> _Block:
    channels = [
        _Channel(name, unit, np.concatenate([block.channels[index].values for block in run]))
        for index, (name, unit) in enumerate(run[0].names)
    ]
    return _Block(channels, np.concatenate([b.time_s for b in run if b.time_s is not None]))


def _on_clock_of(main: _Block, block: _Block) -> list[_Channel]:
    """`block`'s channels on `main`'s clock, each reading held until the next.

    Empty if no overlap.
    """
    if main.time_s is None or block.time_s is None or block is main:
        return block.channels if block.rows == main.rows else []
    steps_s = np.diff(block.time_s)
    if not (steps_s > 0).all():
        return []
    step_s = float(np.median(steps_s))
    before = (np.searchsorted(block.time_s, main.time_s, "right") - 1).clip(0)
    is_covered = np.abs(main.time_s - block.time_s[before]) <= step_s / 2
    is_covered |= np.append(steps_s < _GAP_STEPS * step_s, False)[before] & (
        main.time_s >= block.time_s[0]
    )
    aligned = []
    for channel in block.channels if is_covered.any() else ():
        nothing = "" if channel.values.dtype.kind == "O" else np.nan
        values = np.where(is_covered, channel.values[before], nothing)
        aligned.append(_Channel(channel.name, channel.unit, values))
    return aligned


def _column(position: int, channel: _Channel) -> Column:
    rows, codes, words = np.empty(0, np.int64), np.empty(0, np.int32), []
    if channel.values.dtype.kind == "O":
        distinct, places = np.unique(channel.values, return_inverse=True)
        rows, codes, words = np.arange(places.size), places.astype(np.int32), distinct.tolist()
        plain = np.full(places.size, np.nan)
    else:
        plain = np.asarray(channel.values, np.float64)
        plain = np.where(np.isfinite(plain), plain, np.nan)
    return Column(position, channel.name, plain, rows, codes, words, stated_unit=channel.unit)
