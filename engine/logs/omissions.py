"""The parts of a log that cannot be judged: rows that were skipped, blank or too far apart."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import BoolArray, FloatArray, IntArray
from engine.core.notices import Notice, notice
from engine.domain.channels import channel_name
from engine.domain.readings import runs_of
from engine.domain.sampling import LONGEST_STEP_S, gap_s, local_periods
from engine.domain.session import Omission, Session
from engine.logs.clock import usual_step

_FEWEST_ROWS = 3
_MOST_STRETCHES = 200  # beyond these, neighbours are counted together
_OFF_SHARE = 0.1  # of the highest voltage


def skipped_rows(
    time_s: FloatArray, lines: IntArray, lost_lines: IntArray, cause: Notice, is_timed: bool
) -> tuple[Omission, ...]:
    """The time lost to skipped lines, capped by the clock's step between the rows around them."""
    if not lost_lines.size:
        return ()
    order, step_s = np.argsort(lines, kind="stable"), usual_step(time_s) or 1.0
    places, counts = np.unique(np.searchsorted(lines[order], lost_lines), return_counts=True)
    before_s, after_s = (time_s[order[(places + n).clip(0, lines.size - 1)]] for n in (-1, 0))
    is_inside = is_timed & (places > 0) & (places < lines.size)
    hole_s = np.where(is_inside, np.abs(after_s - before_s) - step_s, np.inf)
    lost_s = np.minimum(counts * step_s, hole_s).clip(0)
    return _gathered(cause, before_s, before_s + np.maximum(lost_s, step_s), lost_s, False)


def with_unjudged(session: Session, is_one_logger: bool) -> Session:
    """Note the stretches that lack a reading which the diagnosis needs, or have too few rows."""
    time_s, channels = session.time_s, session.channels
    if time_s.size <= _FEWEST_ROWS:
        return session
    steps_s = np.diff(time_s)
    longest_s = np.maximum(gap_s(local_periods(steps_s)), 2 * usual_step(time_s))
    weights_s = np.append(np.where(steps_s <= longest_s, steps_s, 0), 0)
    counted = _is_off(session)
    for omission in session.omissions:
        if omission.has_rows:
            counted[
                slice(*np.searchsorted(time_s, [omission.start_s, omission.end_s], "right"))
            ] = True
    if not is_one_logger:  # another logger may well run before and after the test
        counted |= np.isnan(channels["current"] + channels.get("voltage", 0)) & _outside(session)
    warnings, omissions = [], [*session.omissions, *_too_slow(time_s, counted)]
    for name in ("current", "voltage", "stack_temp"):
        if name not in channels:
            continue
        blank = _blank_rows(time_s, channels[name], name) & ~counted
        if total_s := float(weights_s[blank].sum()):
            facts = {"channel": channel_name(name), "seconds": total_s}
            warnings.append(
                notice("logs.warning.blank", first=float(time_s[blank.argmax()]), **facts)
            )
            ends_s = time_s[blank] + weights_s[blank]
            omissions += _gathered(warnings[-1], time_s[blank], ends_s, weights_s[blank], True)
            counted |= blank
    return replace(session, warnings=(*session.warnings, *warnings), omissions=tuple(omissions))


def _is_off(session: Session) -> BoolArray:
    volts = np.abs(session.channels.get("voltage", np.ones(session.time_s.size)))
    return volts < _OFF_SHARE * np.nanpercentile(volts, 95)


def _outside(session: Session) -> BoolArray:
    read = np.isfinite(session.channels["current"])
    read |= np.isfinite(session.channels.get("voltage", np.nan))
    return ~(np.logical_or.accumulate(read) & np.logical_or.accumulate(read[::-1])[::-1])


def _blank_rows(time_s: FloatArray, values: FloatArray, channel: str) -> BoolArray:
    """The rows in holes that are much longer than this channel's own period."""
    known = np.flatnonzero(np.isfinite(values))
    blank = np.zeros(time_s.size, bool)
    if known.size in (0, time_s.size):
        return blank
    period_s = usual_step(time_s[known])
    longest_s = float(gap_s(period_s))
    if channel == "stack_temp":
        longest_s = max(longest_s, 3.5 * period_s)
    edges = np.concatenate([[-1], known, [time_s.size]])
    spans_s = np.diff(time_s[edges.clip(0, time_s.size - 1)])
    is_long = (spans_s > longest_s) & (np.diff(edges) > _FEWEST_ROWS)
    return np.repeat(is_long, np.diff(edges))[1:] & np.isnan(values)


def _too_slow(time_s: FloatArray, is_off: BoolArray) -> list[Omission]:
    """The stretches logged too slowly to judge. A log that is slow throughout has none."""
    steps_s = np.diff(time_s)
    is_slow = steps_s > LONGEST_STEP_S
    if np.count_nonzero(~is_slow) < 20:
        return []
    omissions = []
    for run in runs_of(is_slow & ~is_off[1:]):
        period_s = float(np.median(steps_s[run]))
        if run.stop - run.start >= _FEWEST_ROWS:
            cause = notice("logs.warning.too_slow", first=time_s[run.start], period=period_s)
            lost_s = float(np.minimum(steps_s[run], 2 * period_s).sum())
            omissions.append(Omission(cause, time_s[run.start], time_s[run.stop], lost_s))
    return omissions


def _gathered(
    cause: Notice, starts_s: FloatArray, ends_s: FloatArray, lost_s: FloatArray, has_rows: bool
) -> tuple[Omission, ...]:
    order = np.argsort(starts_s, kind="stable")
    order = order[lost_s[order] > 0]
    apart_s = starts_s[order][1:] - ends_s[order][:-1]
    cuts = np.sort([n for n in np.argsort(-apart_s)[:_MOST_STRETCHES] if apart_s[n] > 1e-6])
    return tuple(
        Omission(
            cause,
            float(starts_s[part[0]]),
            float(ends_s[part].max()),
            float(lost_s[part].sum()),
            has_rows,
        )
        for part in np.split(order, cuts.astype(np.int64) + 1)
        if part.size
    )
