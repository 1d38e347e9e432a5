"""The current or the voltage turns unsteady by itself. A real load moves both."""

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.moving import moving_max, moving_min
from engine.core.notices import notice
from engine.diagnosis import thresholds
from engine.diagnosis.detection import Detection
from engine.diagnosis.plain_proofs import reading_proof
from engine.diagnosis.prepared import PreparedRun
from engine.domain.readings import first_run, runs_of
from engine.habits.filters import filled
from engine.habits.observation import Observation

_FEWEST_READINGS = 20
_TOGETHER = 0.3  # the correlation of the steps' signs, which is near 1 for a real load
_SWING_S, _SKEW_S = 10, 4


def detect_noise(run: PreparedRun) -> Detection:
    observed = run.observed
    minutes = _minutes(observed)
    first_rows = {
        channel: [_jitters(observed, minutes, channel)] for channel in ("current", "voltage")
    }
    # Other stacks may feed a capacitor, or be short-circuited on purpose.
    if observed.is_controlled and observed.readings.period_s <= 2:
        first_rows["current"].append(_leaps_alone(observed))
        first_rows["voltage"].append(_swings(observed, minutes))
    found = [(name, row) for name, rows in first_rows.items() for row in rows if row is not None]
    if not found:
        return Detection()
    channel, row = found[0]  # a noisy current unsettles the twin's voltage too
    return Detection(
        unexplained_since_s=run.onset_s(row),
        advice=(notice("diagnosis.advice.noisy", reading=notice(f"diagnosis.reading.{channel}")),),
        proofs={f"noisy {channel}": reading_proof(observed.readings, channel, 0.0)},
        unexplained_proof=f"noisy {channel}",
    )


def _jitters(observed: Observation, minutes: IntArray, channel: str) -> int | None:
    """From one reading to the next."""
    profile = observed.twin.profile
    steps = {name: np.diff(observed.channel(name)[minutes]) for name in ("current", "voltage")}
    together = -np.mean(np.sign(steps["current"] * steps["voltage"]), axis=1) > _TOGETHER
    least = {
        "current": thresholds.JITTER_LOAD * profile.rated_current_a,
        "voltage": thresholds.JITTER_CELL_MV * profile.cells / 1e3,
    }
    return _first_unsteady(minutes, steps[channel], least[channel], ~together)


def _swings(observed: Observation, minutes: IntArray) -> int | None:
    """Over tens of seconds, and as long down as up, unlike the saw-tooth of purges or of water."""
    error_mv = filled(observed.cell_error_mv)
    steps_mv = (error_mv - np.roll(error_mv, _SWING_S))[minutes]
    is_even = np.abs(np.mean(np.sign(steps_mv), axis=1)) < 0.35
    return _first_unsteady(minutes, steps_mv, thresholds.JITTER_CELL_MV, is_even)


def _leaps_alone(observed: Observation) -> int | None:
    """The current leaps, and the voltage shows little of what the twin expects of that."""

    def span(values: FloatArray, reach_s: int) -> FloatArray:
        return moving_max(values, 2 * reach_s + 1) - moving_min(values, 2 * reach_s + 1)

    expected_v = span(observed.held.signal("cell_v"), 1)
    leaps = np.isfinite(observed.cell_v) & (expected_v > thresholds.LONE_LEAP_CELL_V)
    alone = runs_of(leaps & (span(filled(observed.cell_v), _SKEW_S) < 0.25 * expected_v))
    return alone[0].start if len(alone) >= thresholds.FEWEST_LONE_LEAPS else None


def _minutes(observed: Observation) -> IntArray:
    """The rows that have both readings, a minute of them to a row."""
    known = np.flatnonzero(np.isfinite(observed.cell_v + observed.channel("current")))
    count = max(int(60 / observed.readings.period_s), _FEWEST_READINGS)
    return known[: len(known) // count * count].reshape(-1, count)


def _first_unsteady(
    minutes: IntArray, steps: FloatArray, least: float, counts: np.ndarray
) -> int | None:
    if len(minutes) < 2 * thresholds.JITTER_MINUTES:
        return None
    sizes = np.median(np.abs(steps), axis=1)
    limit = max(thresholds.JITTER_TIMES * np.percentile(sizes, 15), least)
    unsteady = first_run((sizes > limit) & counts, thresholds.JITTER_MINUTES)
    return int(minutes[unsteady.start, 0]) if unsteady else None
