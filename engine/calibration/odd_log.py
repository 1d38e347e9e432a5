"""Finds the "healthy" log that disagrees with the others."""

from collections.abc import Sequence

import numpy as np

from engine.calibration.left_out import Errors
from engine.core.arrays import FloatArray
from engine.core.notices import Notice
from engine.domain.channels import channel_name
from engine.domain.profile import StackProfile
from engine.domain.readings import Readings
from engine.domain.stack_kinds import Part
from engine.twin.stack_run import StackRun
from engine.twin.twin import Twin

# Well beyond a healthy stack's drift from day to day: a warning here must be worth acting on.
_ODD_CELL_V, _ODD_K, _ODD_SUPPLY = 0.014, 2.5, 0.10
_UNCONTROLLED = 2.5  # widens these for other stacks: healthy H-100 logs differ by 35 mV a cell
_SUPPLIES = {"air_flow": "air_slpm", "fuel_pressure": "fuel_barg"}


def largest_errors(profile: StackProfile) -> tuple[float, float]:
    """The most, in volts and kelvin, by which a healthy log left out of the fit may miss."""
    times = 1.0 if profile.kind.has(Part.CONTROLLER) else _UNCONTROLLED
    return times * _ODD_CELL_V * profile.cells, times * _ODD_K


def odd_log(
    twin: Twin,
    readings: Sequence[Readings],
    stack_runs: Sequence[StackRun],
    unseen: Sequence[Errors],
) -> tuple[int, Notice] | None:
    """The index of the log that strays most, and in which channel. None if they all agree."""
    if len(stack_runs) < 2:
        return None
    volts, kelvin = np.array([errors.rms for errors in unseen]).T
    most_v, most_k = largest_errors(twin.profile)
    strays = {"voltage": volts / most_v, "stack_temp": kelvin / most_k}
    for channel, column in _SUPPLIES.items():
        levels = [
            _level(log, c, channel, column) for log, c in zip(readings, stack_runs, strict=True)
        ]
        strays[channel] = _from_the_others(np.array(levels)) / _ODD_SUPPLY
    table = np.nan_to_num(list(strays.values()))
    row, index = np.unravel_index(table.argmax(), table.shape)
    return (int(index), channel_name(list(strays)[row])) if table.max() > 1 else None


def _level(readings: Readings, stack_run: StackRun, channel: str, column: str) -> float:
    """The log's mean supply, as a share of what all the logs together lead one to expect."""
    measured = readings.get(channel)[stack_run.rows]
    known = np.isfinite(measured + stack_run.measured("voltage"))
    expected = stack_run.table[column][known].sum()
    return float(measured[known].sum() / expected) if expected > 0 else np.nan


def _from_the_others(levels: FloatArray) -> FloatArray:
    distances = np.zeros(levels.size)
    for index, level in enumerate(levels):
        others = np.delete(levels, index)
        if np.isfinite(others).any():
            distances[index] = abs(level - np.nanmedian(others))
    return distances
