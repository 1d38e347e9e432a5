"""What one log adds to a unit's hours and starts."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray
from engine.domain.session import Session
from engine.records.exercise import EXERCISE_S, exercise_in
from engine.records.running import SHORTEST_STOP_S, power_w, running_rows, steps_s


@dataclass(frozen=True)
class Wear:
    operating_h: float
    starts: int
    held_power_w: float  # met or exceeded for EXERCISE_S in all
    meter_h: float | None  # the module's own hour meter at the end of the log
    exercised: bool


def measure_wear(session: Session) -> Wear:
    running, step_s = running_rows(session), steps_s(session)
    pauses_s = np.diff(session.time_s[running])
    resumed = np.diff(np.flatnonzero(running)) > 1
    restarts = np.count_nonzero(resumed & (pauses_s >= SHORTEST_STOP_S))
    return Wear(
        operating_h=float(step_s[running].sum()) / 3600,
        starts=int(running.any()) + int(restarts),
        held_power_w=_held_power_w(power_w(session), step_s * running),
        meter_h=(
            float(np.nanmax(session.channels["stack_life"])) / 3600
            if session.has("stack_life")
            else None
        ),
        exercised=exercise_in(session).counts,
    )


def start_times_s(session: Session) -> FloatArray | None:
    """The starts that the log shows: one that was running from its first row shows none."""
    if not (session.has("state_code") or session.has("voltage")):
        return None
    rows = np.flatnonzero(running_rows(session))
    stopped_s = np.diff(session.time_s[rows], prepend=-np.inf)
    return session.time_s[rows[(np.diff(rows, prepend=-1) > 1) & (stopped_s >= SHORTEST_STOP_S)]]


def _held_power_w(output_w: FloatArray, step_s: FloatArray) -> float:
    falling = np.argsort(-output_w)
    reached = np.searchsorted(np.cumsum(step_s[falling]), EXERCISE_S)
    return float(output_w[falling[reached]]) if reached < falling.size else 0.0
