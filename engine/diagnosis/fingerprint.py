"""Describes an unexplained fault in a few numbers, so that it is recognised the next time."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from engine.core.arrays import FloatArray
from engine.diagnosis.examination import Examination, FaultFits
from engine.diagnosis.result import Finding

_FEATURES = 6
_LEAST_LIKENESS = 0.93
_SIZE_RATIO = 3.0


class LearnedFault(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def fingerprint(self) -> Sequence[float]: ...


def features(exam: Examination, fits: FaultFits, since_s: float) -> tuple[float, ...]:
    """Level, wander and roughness of the voltage in per cent; level and wander in K; the fan."""
    comparison, stack_run = fits.comparison, exam.stack_run
    rows = (stack_run.time_s >= since_s) & exam.data.judged
    volts, kelvin = (
        comparison.healthy[series.columns][series.time_s >= since_s]
        for series in (comparison.voltage, comparison.heat)
    )
    volts = 100 * volts / max(_mean(exam.healthy.channels["voltage"][rows]), 1e-6)
    duty = (exam.readings.get("fan")[stack_run.rows] - exam.residuals.fan_pct)[rows]
    return (
        _mean(volts),
        _mean(np.abs(volts - _mean(volts))),
        3 * _mean(np.abs(np.diff(volts))),
        _mean(kelvin),
        _mean(np.abs(kelvin - _mean(kelvin))),
        0.2 * _mean(duty) if "fan" in exam.calibration.channels else 0.0,
    )


def recognise(
    seen: Sequence[float], learned: Sequence[LearnedFault], since_s: float
) -> Finding | None:
    """The named fault with the same shape, at a third to three times its size."""
    matches = []
    for fault in learned:
        ours, theirs = np.array(seen[:_FEATURES]), np.array(fault.fingerprint[:_FEATURES])
        lengths = np.linalg.norm(ours), np.linalg.norm(theirs)
        if len(theirs) == _FEATURES and 0 < max(lengths) < _SIZE_RATIO * min(lengths):
            matches.append((float(ours @ theirs / (lengths[0] * lengths[1])), fault))
    likeness, best = max(matches, key=lambda match: match[0], default=(0.0, None))
    if best is None or likeness < _LEAST_LIKENESS:
        return None
    return Finding(best.id, None, since_s, min(likeness, 0.99), name=best.name)


def _mean(values: FloatArray) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if known.size else 0.0
