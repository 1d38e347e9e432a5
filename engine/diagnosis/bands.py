"""A deviation against the band in which a healthy unit would have kept it."""

from dataclasses import replace

import numpy as np

from engine.diagnosis import thresholds
from engine.diagnosis.comparison import Comparison
from engine.diagnosis.result import Proof

_ONSET_DOUBT_S = 15.0  # the block before an onset may already hold some of it
_SMOOTHING_BLOCKS = {"heat": 6}  # a rate of warming is too noisy to read block by block


def deviation_proof(name: str, comparison: Comparison, onset_s: float, cells: int) -> Proof:
    """The band follows from the calibration, and from this log up to the onset."""
    healthy, time_s = comparison.healthy, comparison.time_s
    whole = healthy.steady + comparison.roughness**2 * healthy.noise
    seen = int(np.searchsorted(time_s, onset_s - _ONSET_DOUBT_S))
    # Before the onset the centre is the day's condition. After it, the centre is a forecast.
    followed = np.hstack([healthy.steady[:seen, :seen], whole[:seen, seen:]])
    gain = np.linalg.solve(whole[:seen, :seen], followed).T
    centre = gain @ healthy.residual[:seen]
    left = whole - gain @ whole[:seen]
    covariance = left - left[:, :seen] @ gain.T

    apart = np.abs(np.arange(len(time_s))[:, None] - np.arange(len(time_s)))
    smoothing = 1.0 * (2 * apart < _SMOOTHING_BLOCKS.get(name, 1))
    smoothing /= smoothing.sum(axis=1, keepdims=True)
    variance = ((smoothing @ covariance) * smoothing).sum(axis=1)
    scale, unit = (cells / 1e3, "V") if name == "voltage" else (1.0, "%")
    high = scale * thresholds.BAND_SIGMAS * np.sqrt(np.abs(variance))
    proof = Proof(name, unit, time_s, scale * smoothing @ (healthy.residual - centre), -high, high)
    if not comparison.effect.any() or np.isinf(onset_s):
        return proof
    explained = comparison.effect + comparison.steady_part() - centre
    return replace(proof, explained=scale * smoothing @ explained)
