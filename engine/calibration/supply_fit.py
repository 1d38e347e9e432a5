"""Learns a unit's healthy air flow and fuel pressure from its logs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from engine.core.arrays import FloatArray
from engine.domain.readings import Readings
from engine.domain.supply import Supply
from engine.twin.stack_run import StackRun

_FEWEST_READINGS = 10
_MOST_READINGS = 3000


def fit_supply(default: Supply, logs: Sequence[tuple[Readings, StackRun]]) -> Supply:
    """A channel that no log has keeps the profile's default."""
    supply = default
    if air := _pairs(logs, "air_flow"):
        supply = _fit_air(supply, np.hstack(air))
    if fuel := _pairs(logs, "fuel_pressure"):
        supply = _fit_fuel(supply, fuel)
    return supply


def _pairs(logs: Sequence[tuple[Readings, StackRun]], channel: str) -> list[FloatArray]:
    """Current above reading, for each log that has the channel."""
    found = []
    for readings, stack_run in logs:
        values = stack_run.along(readings, channel)
        usable = np.isfinite(values)
        if usable.sum() >= _FEWEST_READINGS:
            pairs = np.array([stack_run.current_a[usable], values[usable]])
            found.append(pairs[:, :: -(-pairs.shape[1] // _MOST_READINGS)])
    return found


def _fit_air(supply: Supply, pairs: FloatArray) -> Supply:
    current_a, flow_slpm = pairs

    def candidate(x: FloatArray) -> Supply:
        floor, offset, slope = x.tolist()
        return replace(supply, air_floor_slpm=floor, air_offset_slpm=offset, air_slpm_per_a=slope)

    first = [np.percentile(flow_slpm, 2), 0.0, flow_slpm.max() / current_a.max()]
    scale = max(0.02 * np.median(flow_slpm), 1e-6)  # the flow lags each step: do not chase that
    fit = least_squares(
        lambda x: candidate(x).air_flow(current_a) - flow_slpm, first, loss="soft_l1", f_scale=scale
    )
    return candidate(fit.x)


def _fit_fuel(supply: Supply, logs: Sequence[FloatArray]) -> Supply:
    """The droop comes from within each log, since the regulator's setting drifts between them."""
    current_a, pressure = np.hstack([pairs - pairs.mean(axis=1, keepdims=True) for pairs in logs])
    ridge = len(current_a) * (0.05 * np.hstack(logs)[0].mean()) ** 2  # for a constant load
    droop = float(current_a @ pressure / (current_a @ current_a + ridge))
    level = float(np.mean([np.median(pairs[1] - droop * pairs[0]) for pairs in logs]))
    return replace(supply, fuel_barg=level, fuel_bar_per_a=droop)
