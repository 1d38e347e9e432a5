"""Forecasts made from a point in the unit's own past, scored on what followed."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.life.assessment import LifeOptions, has_enough_history
from engine.life.forecast import forecast
from engine.life.health import Health, measure_health
from engine.life.history import History

_START_SHARES = (0.4, 0.55, 0.7)  # of the history
_LEAST_POINTS_AHEAD = 3


@dataclass(frozen=True, eq=False)
class BackTest:
    start_h: float
    health: Health  # the whole history, at the reference that the past gave
    band_v: FloatArray
    line_v: FloatArray  # least squares through the same past
    unchanged_v: float

    @property
    def hours(self) -> FloatArray:
        return self.health.hours[self.health.hours > self.start_h]

    @property
    def measured_v(self) -> FloatArray:
        return self.health.voltage_v[self.health.hours > self.start_h]

    def rmse_v(self, predicted_v: FloatArray | float) -> float:
        return float(np.sqrt(np.mean((predicted_v - self.measured_v) ** 2)))

    @property
    def scores(self) -> dict[str, float]:
        low_v, middle_v, high_v = self.band_v
        variance = float(self.measured_v.var())
        return {
            "start_h": self.start_h,
            "rmse_v": self.rmse_v(middle_v),
            "line_rmse_v": self.rmse_v(self.line_v),
            "no_change_rmse_v": self.rmse_v(self.unchanged_v),
            "mape_pct": 100 * float(np.mean(np.abs(middle_v / self.measured_v - 1))),
            "r2": 1 - self.rmse_v(middle_v) ** 2 / variance if variance else np.nan,
            "held_pct": 100 * np.mean((low_v <= self.measured_v) & (self.measured_v <= high_v)),
            "band_width_v": float(np.mean(high_v - low_v)),
        }


def back_test(history: History, start_h: float, options: LifeOptions, job: Job) -> BackTest | None:
    """None if too little lies on either side. Even the reference comes from the past alone."""
    past_readings = history.until(start_h).readings
    if not past_readings.hour.size:
        return None
    try:
        past = measure_health(past_readings, options.reference(past_readings))
        whole = measure_health(history.readings, past.reference)
    except InputError:  # the stack had not run at this load yet
        return None
    later = whole.hours > start_h
    if not has_enough_history(past) or later.sum() < _LEAST_POINTS_AHEAD:
        return None
    hours = whole.hours[later]
    band_v = forecast(past.hours, past.voltage_v, hours, 0.0, job).band_v
    line_v = np.polyval(np.polyfit(past.hours, past.voltage_v, 1), hours).astype(float)
    return BackTest(start_h, whole, band_v, line_v, past.voltage_v[-1])


def back_tests(
    history: History, health: Health, options: LifeOptions, job: Job
) -> tuple[BackTest, ...]:
    starts_h = [round(health.hours[0] + share * health.span_h) for share in _START_SHARES]
    tests = (back_test(history, start_h, options, part) for start_h, part in job.each(starts_h))
    return tuple(test for test in tests if test is not None)
