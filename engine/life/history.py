"""Sessions reduced to readings under load, on one clock of operating hours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from engine.core.arrays import BoolArray, FloatArray, IntArray
from engine.core.notices import InputError, Notice, notice
from engine.domain.session import Session

_BIN_S = 10.0
_LAG_WINDOWS_S = (30.0, 120.0, 480.0)  # the double layer, the gases and the membrane's water
_IDLE_SHARE = 0.1  # of the logs' high current
_PAUSE_S = 600.0  # on a wall clock, a longer silence is time switched off
_TIMER_H = 1.0  # a time column that starts below this is a stopwatch, not an age


@dataclass(frozen=True)
class Run:
    name: str
    first_h: float
    last_h: float
    started_at: datetime | None


@dataclass(frozen=True, eq=False)
class Readings:
    run: IntArray  # index into History.runs
    hour: FloatArray
    voltage_v: FloatArray
    current_a: FloatArray
    temp_c: FloatArray  # NaN where the log has none
    recent_a: FloatArray  # (readings, windows): the mean current just before

    def where(self, kept: BoolArray) -> "Readings":
        return Readings(*(column[kept] for column in vars(self).values()))


@dataclass(frozen=True, eq=False)
class History:
    runs: tuple[Run, ...]
    readings: Readings
    simulated: bool
    warnings: tuple[Notice, ...]

    def until(self, hour: float) -> "History":
        return replace(self, readings=self.readings.where(self.readings.hour <= hour))

    def hour_at(self, moment: datetime) -> float | None:
        """The operating hours on a date, or None where the logs cannot tell."""
        dated = [(run.started_at, run) for run in self.runs if run.started_at is not None]
        earlier = [(started_at, run) for started_at, run in dated if started_at <= moment]
        if not earlier:
            return None
        started_at, run = max(earlier, key=lambda pair: pair[0])
        return min(run.first_h + (moment - started_at).total_seconds() / 3600, run.last_h)


def build_history(sessions: Sequence[Session], earlier_h: float = 0.0) -> History:
    """`earlier_h` is the age before the first log, used only when the logs do not tell it."""
    runs: list[Run] = []
    parts, warnings = [], []
    for session in _in_order(sessions):
        session.require("voltage", "current")
        elapsed_h = _operating_s(session) / 3600
        first_h = _own_first_h(session, elapsed_h, is_first=not runs)
        if first_h is None:
            first_h = max((run.last_h for run in runs), default=earlier_h)
        elif runs and first_h < runs[-1].first_h - _TIMER_H:
            warnings.append(notice("life.warning.counter_back", log=session.source))
        parts.append(_readings(session, len(runs), first_h + elapsed_h))
        runs.append(Run(session.source, first_h, first_h + elapsed_h[-1], session.started_at))
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    readings = _under_load(Readings(*map(np.concatenate, columns)))
    simulated = any(session.simulated for session in sessions)
    return History(tuple(runs), readings, simulated, tuple(warnings))


def _in_order(sessions: Sequence[Session]) -> list[Session]:
    """By date, else by the logs' own clocks, else as given. A log given twice counts once."""
    unique = list({session.sha256 or id(session): session for session in sessions}.values())
    if not unique:
        raise InputError("life.error.no_logs")
    if all(session.started_at for session in unique):
        return sorted(unique, key=lambda session: session.started_at or datetime.min)
    return sorted(
        unique, key=lambda session: _own_first_h(session, session.time_s / 3600, False) or 0.0
    )


def _operating_s(session: Session) -> FloatArray:
    if session.started_at is None or session.time_s.size < 2:
        return session.time_s
    steps_s = np.diff(session.time_s)
    usual_s = float(np.median(steps_s))
    paused = steps_s > max(_PAUSE_S, 5 * usual_s)
    return np.r_[0.0, np.cumsum(np.where(paused, usual_s, steps_s))]


def _own_first_h(session: Session, elapsed_h: FloatArray, is_first: bool) -> float | None:
    if session.has("stack_life"):
        counted_h = float(np.nanmedian(session.channels["stack_life"] / 3600 - elapsed_h))
        if counted_h > -_TIMER_H and np.nanmax(session.channels["stack_life"]) > 0:
            return max(counted_h, 0.0)
    origin_h = session.clock_origin_s / 3600
    return origin_h if origin_h >= _TIMER_H or (is_first and origin_h > 0) else None


def _readings(session: Session, run: int, hours: FloatArray) -> Readings:
    """Means over short bins. Everything looks backwards, so a back-test can cut anywhere."""
    voltage_v, current_a = session.channels["voltage"], session.channels["current"]
    temp_c = session.channels.get("stack_temp", np.full(hours.size, np.nan))
    valid = np.isfinite(current_a) & (voltage_v > 0)
    _, bins, counts = np.unique(
        session.time_s[valid] // _BIN_S, return_inverse=True, return_counts=True
    )
    time_s, hours, voltage_v, current_a, temp_c = (
        np.bincount(bins, column[valid]) / counts
        for column in (session.time_s, hours, voltage_v, current_a, temp_c)
    )
    recent_a = _recent_a(time_s, current_a)
    return Readings(np.full(hours.size, run), hours, voltage_v, current_a, temp_c, recent_a)


def _recent_a(time_s: FloatArray, current_a: FloatArray) -> FloatArray:
    totals = np.r_[0.0, np.cumsum(current_a)]
    ends = np.arange(1, time_s.size + 1)[:, None]
    starts = np.searchsorted(time_s, time_s[:, None] - np.array(_LAG_WINDOWS_S))
    return (totals[ends] - totals[starts]) / (ends - starts)


def _under_load(readings: Readings) -> Readings:
    high_a = np.quantile(readings.current_a, 0.99) if readings.hour.size else 0.0
    if high_a <= 0:
        raise InputError("life.error.no_load")
    return readings.where(readings.current_a > _IDLE_SHARE * high_a)
