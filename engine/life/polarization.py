"""Polarization curves through the stack's life: V = V₁ - b·ln(I / 1 A) - R·I."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray
from engine.life.health import Reference, is_steady, settled_voltage_v
from engine.life.history import Readings

_MOST_CURVES = 24
_LEAST_READINGS = 30
_LEAST_RANGE = 2.0  # highest current over lowest; a narrower range cannot tell b from R


@dataclass(frozen=True)
class Curve:
    hour: float
    at_one_amp_v: float
    tafel_v: float
    resistance_ohm: float
    lowest_a: float
    highest_a: float

    def voltage_v(self, current_a: FloatArray) -> FloatArray:
        losses_v = self.tafel_v * np.log(current_a) + self.resistance_ohm * current_a
        return self.at_one_amp_v - losses_v


def polarization_curves(readings: Readings, reference: Reference) -> tuple[Curve, ...]:
    """One curve for each stretch of life in which the load varied enough."""
    if is_steady(readings):
        return ()
    settled_v = settled_voltage_v(readings, reference)
    width_h = max(float(np.ptp(readings.hour)) / _MOST_CURVES, 1.0) * (1 + 1e-9)
    stretch = (readings.hour - readings.hour.min()) // width_h
    fits = (
        _fit(readings.where(stretch == number), settled_v[stretch == number])
        for number in np.unique(stretch)
    )
    return tuple(curve for curve in fits if curve is not None)


def _fit(readings: Readings, settled_v: FloatArray) -> Curve | None:
    current_a = readings.current_a
    lowest_a, highest_a = np.quantile(current_a, [0.02, 0.98]).tolist()
    if current_a.size < _LEAST_READINGS or highest_a < _LEAST_RANGE * lowest_a:
        return None
    design = np.column_stack([np.ones(current_a.size), -np.log(current_a), -current_a])
    at_one_amp_v, tafel_v, resistance_ohm = np.linalg.lstsq(design, settled_v)[0].tolist()
    hour = float(readings.hour.mean())
    return Curve(hour, at_one_amp_v, tafel_v, resistance_ohm, lowest_a, highest_a)
