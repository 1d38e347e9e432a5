"""When a log's module was running."""

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.domain.module_codes import ModuleState
from engine.domain.session import Session

SHORTEST_STOP_S = 10.0  # anything briefer is a dropout or a deliberate short circuit
LONGEST_STEP_S = 120.0
_STOPPED_BELOW = 0.3  # of the log's upper voltage; a running stack stays above it at any load


def running_rows(session: Session) -> BoolArray:
    if session.has("state_code"):
        state = filled(session.channels["state_code"])
        return np.isin(state, (ModuleState.STARTING, ModuleState.RUNNING, ModuleState.WARNING))
    if not session.has("voltage"):
        return np.zeros(session.time_s.size, dtype=bool)
    voltage = filled(session.channels["voltage"])
    return voltage > max(_STOPPED_BELOW * float(np.percentile(voltage, 99)), 0.2)


def steps_s(session: Session) -> FloatArray:
    """How long each row lasts: 0 before a gap, in which nobody knows what the module did."""
    step_s = np.diff(session.time_s, append=session.duration_s)
    if step_s.size:
        step_s[step_s > max(LONGEST_STEP_S, 5 * np.median(step_s))] = 0.0
    return step_s


def power_w(session: Session) -> FloatArray:
    if not (session.has("voltage") and session.has("current")):
        return np.zeros(session.time_s.size)
    return filled(session.channels["voltage"]) * filled(session.channels["current"])


def filled(values: FloatArray) -> FloatArray:
    """Each missing reading replaced by the one before it, or by the first."""
    known = np.isfinite(values)
    latest = np.where(known, np.arange(values.size), np.argmax(known))
    return values[np.maximum.accumulate(latest)]
