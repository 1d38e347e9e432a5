"""What one log adds to a unit's hours and starts."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.domain.module_codes import ModuleState
from engine.domain.session import Session

EXERCISE_S = 600.0  # the shortest exercise run that the Nexa's specification names
_SHORTEST_STOP_S = 10.0  # anything briefer is a dropout or a deliberate short circuit
_LONGEST_STEP_S = 120.0
_STOPPED_BELOW = 0.3  # of the log's upper voltage; a running stack stays above it at any load


@dataclass(frozen=True)
class Wear:
    operating_h: float
    starts: int
    held_power_w: float  # met or exceeded for EXERCISE_S in all
    meter_h: float | None  # the module's own hour meter at the end of the log


def measure_wear(session: Session) -> Wear:
    running = _running(session)
    step_s = np.diff(session.time_s, append=session.duration_s)
    if step_s.size:  # nobody knows what the module did in a gap
        step_s[step_s > max(_LONGEST_STEP_S, 5 * np.median(step_s))] = 0.0
    pauses_s = np.diff(session.time_s[running])
    resumed = np.diff(np.flatnonzero(running)) > 1
    restarts = np.count_nonzero(resumed & (pauses_s >= _SHORTEST_STOP_S))
    return Wear(
        operating_h=float(step_s[running].sum()) / 3600,
        starts=int(running.any()) + int(restarts),
        held_power_w=_held_power_w(session, step_s * running),
        meter_h=(
            float(np.nanmax(session.channels["stack_life"])) / 3600
            if session.has("stack_life")
            else None
        ),
    )


def start_times_s(session: Session) -> FloatArray | None:
    """The starts that the log shows: one that was running from its first row shows none."""
    if not (session.has("state_code") or session.has("voltage")):
        return None
    rows = np.flatnonzero(_running(session))
    stopped_s = np.diff(session.time_s[rows], prepend=-np.inf)
    return session.time_s[rows[(np.diff(rows, prepend=-1) > 1) & (stopped_s >= _SHORTEST_STOP_S)]]


def _running(session: Session) -> BoolArray:
    if session.has("state_code"):
        state = _held(session.channels["state_code"])
        return np.isin(state, (ModuleState.STARTING, ModuleState.RUNNING, ModuleState.WARNING))
    if not session.has("voltage"):
        return np.zeros(session.time_s.size, dtype=bool)
    voltage = _held(session.channels["voltage"])
    return voltage > max(_STOPPED_BELOW * float(np.percentile(voltage, 99)), 0.2)


def _held(values: FloatArray) -> FloatArray:
    """Each missing reading replaced by the one before it, or by the first."""
    known = np.isfinite(values)
    latest = np.where(known, np.arange(values.size), np.argmax(known))
    return values[np.maximum.accumulate(latest)]


def _held_power_w(session: Session, step_s: FloatArray) -> float:
    if not (session.has("voltage") and session.has("current")):
        return 0.0
    power_w = _held(session.channels["voltage"]) * _held(session.channels["current"])
    falling = np.argsort(-power_w)
    reached = np.searchsorted(np.cumsum(step_s[falling]), EXERCISE_S)
    return float(power_w[falling[reached]]) if reached < falling.size else 0.0
