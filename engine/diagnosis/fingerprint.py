"""Describes an unexplained fault in a few numbers, so that it is recognised the next time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from engine.core.arrays import FloatArray
from engine.diagnosis.confidence import confidence_of
from engine.diagnosis.prepared import PreparedRun
from engine.diagnosis.result import Finding
from engine.habits.filters import Blocks

# Named faults store these features, so neither they nor their blocks may change.
_FEATURES, _BLOCK_S = 6, 20.0
_LEAST_LIKENESS = 0.93
_SIZE_RATIO = 3.0
_GROUNDS = "named"


class LearnedFault(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def fingerprint(self) -> Sequence[float]: ...


def features(run: PreparedRun, since_s: float) -> tuple[float, ...]:
    """Level, wander and roughness of the voltage in per cent; level and wander in K; the fan."""
    observed, healthy, calibration = run.observed, run.healthy.channels, run.reference.calibration
    time_s = observed.run.time_s
    rows = time_s >= since_s

    def block_errors(output: str) -> FloatArray:
        errors = observed.run.measured(output) - healthy[output]
        blocks = Blocks.of((time_s // _BLOCK_S).astype(int), rows & np.isfinite(errors))
        return blocks.mean(errors) if len(blocks) else np.empty(0)

    volts = 100 * block_errors("voltage") / max(_mean(healthy["voltage"][rows]), 1e-6)
    kelvin, duty = block_errors("stack_temp"), np.empty(0)
    if calibration and "fan" in calibration.channels:
        asked = replace(observed, uses_fan=False).held.channels["fan"]
        duty = (observed.readings.get("fan")[observed.run.rows] - asked)[rows]
    return (
        _mean(volts),
        _mean(np.abs(volts - _mean(volts))),
        3 * _mean(np.abs(np.diff(volts))),
        _mean(kelvin),
        _mean(np.abs(kelvin - _mean(kelvin))),
        0.2 * _mean(duty),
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
    confidence = confidence_of(_GROUNDS)
    return Finding(best.id, None, since_s, confidence, name=best.name, grounds=_GROUNDS)


def _mean(values: FloatArray) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if known.size else 0.0
