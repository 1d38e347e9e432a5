"""A purge that fails to clear: the pair sags on and on, far below its healthy saw-tooth."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.core.notices import notice
from engine.diagnosis import thresholds
from engine.diagnosis.detection import Detection, finding
from engine.diagnosis.plain_proofs import thinned_proof
from engine.diagnosis.prepared import PreparedRun
from engine.domain.faults import FAILED_CELL, PURGE_BLOCKED
from engine.domain.readings import runs_of
from engine.habits.filters import filled
from engine.habits.observation import Observation
from engine.habits.purge_pair import PairGap

PROOF = "purge"
_SUDDEN_S = 8  # gas takes longer than this to gather
_LIGHTEST_LOAD = 0.02
_HALF_PCT = (-62.0, -40.0)  # a pair with one of its two cells dead


def detect_blocked_purge(run: PreparedRun) -> Detection:
    gap, habit, observed = run.gap, run.reference.habits.purge, run.observed
    if gap is None:
        return Detection()
    percent = filled(gap.percent)
    if habit:
        depth_pct = habit.top_pct - habit.bottom_pct
        margin_pct = max(thresholds.PAIR_SAG_DEPTHS * depth_pct, thresholds.PAIR_SAG_PCT)
        heavier = np.maximum(observed.run.current_a / observed.coverage.highest_a, 1.0) ** 2
        top_pct, limit_pct = habit.top_pct, habit.top_pct - (depth_pct + margin_pct) * heavier
        if habit.has_saw_tooth:  # a light load sags less, but no healthy pair stays at the foot
            foot_pct = top_pct - max(depth_pct, thresholds.PAIR_SAG_PCT) * heavier
            limit_pct = np.where(_left_unpurged(gap, percent < foot_pct), foot_pct, limit_pct)
    else:
        top_pct, limit_pct = 0.0, np.full(len(percent), -thresholds.PAIR_SAG_UNKNOWN_PCT)
    proof = thinned_proof("pair", "%", observed.run.time_s, gap.percent, limit_pct, top_pct + 3.0)
    nothing = Detection(proofs={PROOF: proof})
    for deep in runs_of(percent < limit_pct):
        if (
            np.isfinite(gap.percent[deep]).sum() * observed.readings.period_s
            < thresholds.SUSTAINED_S
        ):
            continue
        sag_pct = float(np.median(percent[deep][: 2 * thresholds.SUSTAINED_S]))
        evidence = (notice("diagnosis.evidence.sag", percent=-float(percent[deep].min())),)
        found = replace(nothing, evidence=evidence)
        sudden = _fell_at_once(observed, top_pct - percent, deep.start)
        always = gap.cold_idle[deep].any()
        if not (sudden and sag_pct < 2 * limit_pct[deep.start]) and not always:
            # It began with the last purge that worked.
            purges = np.flatnonzero(gap.purged[: deep.start])
            onset_s = run.onset_s(int(purges[-1]) if purges.size else 0)
            return replace(found, present=(finding(PURGE_BLOCKED.id, onset_s, "sag", PROOF),))
        onset_s, cells = run.onset_s(deep.start), observed.twin.profile.cells
        if _HALF_PCT[0] < sag_pct < _HALF_PCT[1]:
            cell = finding(FAILED_CELL.id, onset_s, "half-pair", PROOF, 1 - 1 / cells)
            return replace(found, present=(cell,))
        advice = (notice("diagnosis.advice.pair_wiring"),)
        return replace(found, unexplained_since_s=onset_s, unexplained_proof=PROOF, advice=advice)
    return nothing


def _fell_at_once(observed: Observation, sags_pct: FloatArray, row: int) -> bool:
    """A heavier load also deepens at once the sag of the gas that has gathered."""
    reach = max(_SUDDEN_S, int(2 * observed.readings.period_s))
    earlier, later = max(row - reach, 0), slice(row, row + reach)
    heavier = max(observed.load[later].max() / max(observed.load[earlier], _LIGHTEST_LOAD), 1.0)
    return bool(sags_pct[earlier] * heavier**2 < 0.3 * np.median(sags_pct[later]))


def _left_unpurged(gap: PairGap, is_low: BoolArray) -> BoolArray:
    """The low stretches that last for minutes with no purge. One that is low from cold is weak."""
    left = np.zeros_like(is_low)
    for low in runs_of(is_low):
        is_long = low.stop - low.start >= thresholds.UNPURGED_S
        left[low] = is_long and not (gap.purged[low].any() or gap.cold_idle[low].any())
    return left
