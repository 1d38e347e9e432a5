"""A logger that has lost its link goes on writing the last readings that it got.

Such rows are left out when current and voltage both stand still for `_SHORTEST_S`, and for
`_TIMES_USUAL` times longer than is usual in this log. One stuck channel is left for the diagnosis.
"""

from dataclasses import replace

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.notices import notice
from engine.domain.channels import ROOM_SENSORS
from engine.domain.sampling import COUNTERS, is_noisy
from engine.domain.session import Omission, Session

_SHORTEST_S = 10.0
_TIMES_USUAL = 6  # as long as nine in ten of the repeats around it
_NEIGHBOURS = 40  # changes on each side
_LIVE_SHARE = 0.1  # of the highest voltage; a stack that is off does read the same throughout


def without_frozen(session: Session, lines: IntArray) -> Session:
    """`lines` are the file's, one for each sample."""
    stretches = _frozen_stretches(session)
    if not stretches:
        return session
    channels = {name: values.copy() for name, values in session.channels.items()}
    keep = np.ones(session.time_s.size, bool)
    omissions = []
    for first, end in stretches:
        still = _still_channels(session, first, end)
        is_whole = still >= channels.keys() - set(COUNTERS)
        keep[first + 1 : end] = not is_whole
        for name in still.difference(ROOM_SENSORS):  # a danger counts even if stale
            if not name.endswith("_code"):
                channels[name][first + 1 : end] = np.nan
        start_s, end_s = float(session.time_s[first]), float(session.time_s[end - 1])
        span = {"first": int(lines[first + 1]), "last": int(lines[end - 1])}
        cause = notice("logs.warning.frozen", seconds=end_s - start_s, **span)
        omissions.append(Omission(cause, start_s, end_s, end_s - start_s, has_rows=not is_whole))
    longest = max(omissions, key=lambda omission: omission.lost_s).cause
    more = notice("logs.warning.frozen_more", longest=longest, count=len(omissions))
    return replace(
        session,
        time_s=session.time_s[keep],
        channels={name: channels.pop(name)[keep] for name in tuple(channels)},
        extra={name: values[keep] for name, values in session.extra.items()},
        warnings=(*session.warnings, more if len(omissions) > 1 else longest),
        omissions=(*session.omissions, *omissions),
    )


def _frozen_stretches(session: Session) -> list[tuple[int, int]]:
    """For each frozen stretch: its last real row, and the row after its repeats."""
    amps = session.channels["current"]
    volts = session.channels.get("voltage", session.channels.get("cell_voltage", amps))
    rows = np.flatnonzero(np.isfinite(amps + volts))
    amps, volts = amps[rows], volts[rows]
    changed = (np.diff(amps, prepend=np.inf) != 0) | (np.diff(volts, prepend=np.inf) != 0)
    firsts = np.flatnonzero(changed)
    if firsts.size < 10:
        return []
    counts = np.diff(firsts, append=rows.size)
    lasting_s = session.time_s[rows[firsts + counts - 1]] - session.time_s[rows[firsts]]
    is_live = np.abs(volts[firsts]) > _LIVE_SHARE * np.percentile(np.abs(volts[firsts]), 95)
    least = _TIMES_USUAL * np.median(counts)
    stretches = []
    for run in np.flatnonzero((counts >= least) & (lasting_s >= _SHORTEST_S) & is_live).tolist():
        around = slice(max(run - _NEIGHBOURS, 0), run + _NEIGHBOURS + 1)
        others = np.delete(counts[around], run - around.start)
        if counts[run] < _TIMES_USUAL * np.percentile(others, 90):
            continue
        first, end = int(rows[firsts[run]]), int(rows[firsts[run] + counts[run] - 1]) + 1
        first, end = _trimmed(session, first, end)
        if _should_have_moved(session, first, end, amps[firsts[around]], volts[firsts[around]]):
            stretches.append((first, end))
    return stretches


def _trimmed(session: Session, first: int, end: int) -> tuple[int, int]:
    """Drop real rows from the stretch's ends, where current and voltage matched only by chance."""
    quarter = (end - first) // 4
    for name in _still_channels(session, first + quarter, end - quarter) - set(COUNTERS):
        values = session.channels[name]
        held = np.fmax.reduce(values[first + quarter : end - quarter], initial=np.nan)
        differ = first + np.flatnonzero(np.abs(values[first:end] - held) > 0)
        middle = (first + end) // 2
        if differ.size <= 4:  # with more, this channel is only slow
            first = int(differ[differ < middle].max(initial=first - 1)) + 1
            end = int(differ[differ > middle].min(initial=end))
    return first, end


def _should_have_moved(
    session: Session, first: int, end: int, amps: FloatArray, volts: FloatArray
) -> bool:
    """Whether the stillness shows a frozen logger.

    At open circuit, current and voltage may really stand still, so a third noisy channel must have
    stopped too.
    """
    if (
        amps.any()
        and session.channels["current"][first] != 0
        and is_noisy(amps)
        and is_noisy(volts)
    ):
        return True
    near = slice(max(first - 2 * _NEIGHBOURS, 0), end + 2 * _NEIGHBOURS)
    still = _still_channels(session, first, end)
    noisy = [name for name in still if is_noisy(session.channels[name][near])]
    is_whole = still >= session.channels.keys() - set(COUNTERS)
    has_current = session.channels["current"][first] != 0
    return len(noisy) >= 3 or (is_whole and len(noisy) >= 2 - has_current)


def _still_channels(session: Session, first: int, end: int) -> set[str]:
    parts = {name: values[first:end] for name, values in session.channels.items()}
    return {name for name, part in parts.items() if not np.fmax.reduce(part) > np.fmin.reduce(part)}
