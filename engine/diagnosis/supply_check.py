"""Air flow and fuel pressure against the unit's healthy supply.

A twin that was fed these readings would see nothing wrong, so they are judged by themselves.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import median_filter

from engine.calibration.calibration import Calibration
from engine.core.arrays import FloatArray
from engine.core.notices import InputError
from engine.diagnosis.data_check import MARGIN_CURRENT
from engine.diagnosis.result import Finding
from engine.domain.faults import AIR_FILTER_MISSING, CATALOGUE, SUPPLY_FAULTS
from engine.domain.readings import Readings, first_run, readings_of, runs_of
from engine.domain.session import Session
from engine.twin.stack_run import StackRun, stack_run_of

_SIGMAS = 4.5
_SMOOTHING_S, _SUSTAINED_S = 31, 45
_FROM_THE_START_S = 20.0
_LOWEST_SHARE = 0.5  # of the lowest calibrated current; like the top margin, but flow is linear


@dataclass(frozen=True, eq=False)
class SupplyRatio:
    """A channel over its healthy value, where both are known."""

    time_s: FloatArray
    ratio: FloatArray
    period_s: float


def supply_ratio(
    calibration: Calibration,
    readings: Readings,
    stack_run: StackRun,
    channel: str,
    current_a: FloatArray,
) -> SupplyRatio | None:
    """None where the log or the calibration lacks the channel."""
    supply, coverage = calibration.twin.supply, calibration.coverage
    healthy = (supply.air_flow if channel == "air_flow" else supply.fuel_pressure)(current_a)
    ratio = stack_run.along(readings, channel) / np.maximum(healthy, 1e-6)
    known = np.isfinite(ratio)
    if channel == "air_flow":  # the compressor has a floor and a ceiling that no log may have met
        known &= (current_a >= _LOWEST_SHARE * coverage.lowest_a) & (
            current_a <= (1 + MARGIN_CURRENT) * coverage.highest_a
        )
    if channel not in calibration.channels or known.sum() * readings.period_s < _SUSTAINED_S:
        return None
    return SupplyRatio(stack_run.time_s[known], ratio[known], readings.period_s)


def tolerance(calibration: Calibration, fault_id: str) -> float:
    """The change of the channel that counts as this fault, as a fraction."""
    least = CATALOGUE[fault_id].least_change
    return max(least, _SIGMAS * getattr(calibration.scatter, SUPPLY_FAULTS[fault_id]))


def supply_fault(calibration: Calibration, fault_id: str, supplied: SupplyRatio) -> Finding | None:
    sign = 1.0 if fault_id == AIR_FILTER_MISSING.id else -1.0
    window = max(int(_SMOOTHING_S / supplied.period_s) | 1, 3)
    change = sign * (median_filter(supplied.ratio, window, mode="mirror") - 1)
    least_rows = max(_SUSTAINED_S / supplied.period_s, 3)
    limit = tolerance(calibration, fault_id)
    beyond = first_run(change > limit, least_rows)
    if beyond is None:
        return None
    amount = float(np.median(change[beyond.start :][change[beyond.start :] > limit / 2]))
    begun = next(run for run in runs_of(change > min(amount / 2, limit)) if run.stop > beyond.start)
    onset_s = float(supplied.time_s[begun.start])
    if onset_s - supplied.time_s[0] < _FROM_THE_START_S:
        onset_s = 0.0
    margin = (amount - limit) / (limit / _SIGMAS)
    confidence = min(0.5 + 0.5 * math.erf(max(margin, 0.0) / math.sqrt(2)), 0.99)
    return Finding(fault_id, 1 + sign * amount, onset_s, confidence)


def with_new_baseline(calibration: Calibration, session: Session, finding: Finding) -> Calibration:
    """Accept a supply finding as a deliberate change: what the log shows since is now healthy."""
    channel, readings = SUPPLY_FAULTS[finding.id], readings_of(session)
    stack_run = stack_run_of(readings, calibration.twin)
    supplied = supply_ratio(calibration, readings, stack_run, channel, stack_run.current_a)
    if supplied is None or supplied.time_s[-1] < finding.onset_s:
        raise InputError("diagnosis.error.no_baseline")
    factor = float(np.median(supplied.ratio[supplied.time_s >= finding.onset_s]))
    supply = calibration.twin.supply
    names = [name for name in vars(supply) if name.startswith(channel.partition("_")[0])]
    supply = replace(supply, **{name: getattr(supply, name) * factor for name in names})
    return replace(calibration, twin=replace(calibration.twin, supply=supply))
