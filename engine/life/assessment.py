"""From a unit's history to its health trend and remaining life."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.core.notices import InputError, Notice, notice
from engine.life.forecast import Forecast, forecast
from engine.life.health import Health, Reference, choose_reference, measure_health
from engine.life.history import History, Readings
from engine.life.polarization import Curve, polarization_curves
from engine.life.trend import Trend, fit_trend, is_quickening, starting_voltage_v

DEFAULT_LOSS_PCT = 10.0
DATA_SHEET_END_V, DATA_SHEET_CURRENT_A = 22.0, 46.0  # the Nexa's end of life, at full load
LEAST_POINTS, LEAST_SPAN_H = 5, 48.0
FURTHEST_H = 100_000.0
_HORIZON_SPANS = 10  # how far ahead to look by default, in lengths of the history
_DEFAULT_FURTHEST_H = 20_000.0


@dataclass(frozen=True)
class LifeOptions:
    loss_pct: float = DEFAULT_LOSS_PCT
    data_sheet: bool = False  # takes the place of the loss
    current_a: float | None = None
    until_h: float | None = None

    def reference(self, readings: Readings) -> Reference:
        current_a = self.current_a
        if current_a is None and self.data_sheet:
            highest_a = float(np.quantile(readings.current_a, 0.98, method="nearest"))
            current_a = min(highest_a, DATA_SHEET_CURRENT_A)
        return choose_reference(readings, current_a)


@dataclass(frozen=True, eq=False)
class Assessment:
    history: History
    health: Health
    trend: Trend | None
    curves: tuple[Curve, ...]
    starting_v: float
    end_v: float
    forecast: Forecast | None  # None with too little history
    warnings: tuple[Notice, ...]


def assess(history: History, options: LifeOptions, job: Job | None = None) -> Assessment:
    reference = options.reference(history.readings)
    health = measure_health(history.readings, reference)
    starting_v = starting_voltage_v(health)
    end_v = DATA_SHEET_END_V if options.data_sheet else starting_v * (1 - options.loss_pct / 100)
    if starting_v < end_v / 2:
        raise InputError("life.error.not_a_nexa", voltage=starting_v, end=end_v)
    ahead = None
    if has_enough_history(health):
        hours = _hours_ahead(health, history.readings.hour.max(), options.until_h)
        ahead = forecast(health.hours, health.voltage_v, hours, end_v, job or Job())
    curves = polarization_curves(history.readings, reference)
    warnings = (*_dangers(health, end_v), *history.warnings, *_caveats(history, health, options))
    return Assessment(
        history, health, fit_trend(health), curves, starting_v, end_v, ahead, warnings
    )


def has_enough_history(health: Health) -> bool:
    return health.hours.size >= LEAST_POINTS and health.span_h >= LEAST_SPAN_H


def _hours_ahead(health: Health, last_h: float, until_h: float | None) -> FloatArray:
    first_h = math.floor(last_h) + 1
    if until_h is None:
        until_h = last_h + min(_HORIZON_SPANS * health.span_h, _DEFAULT_FURTHEST_H)
    if until_h < first_h:
        raise InputError("life.error.until_past", until=until_h, last=last_h)
    if until_h > last_h + FURTHEST_H:
        raise InputError("life.error.until_far", most=FURTHEST_H)
    return np.arange(first_h, math.floor(until_h) + 1, dtype=float)


def _dangers(health: Health, end_v: float) -> Iterator[Notice]:
    """Signs that the stack is worse than its forecast says."""
    if health.voltage_v[-1] <= end_v:
        yield notice("life.warning.at_the_end", voltage=health.voltage_v[-1])
    if is_quickening(health):
        yield notice("life.warning.quickening")


def _caveats(history: History, health: Health, options: LifeOptions) -> list[Notice]:
    used = set(health.run.tolist())
    unused = tuple(run.name for index, run in enumerate(history.runs) if index not in used)
    warnings = [notice("life.warning.unused", logs=unused)] if unused else []
    current_a = health.reference.current_a
    if options.data_sheet and current_a < DATA_SHEET_CURRENT_A:
        warnings.append(
            notice("life.warning.below_full_load", current=current_a, full=DATA_SHEET_CURRENT_A)
        )
    if health.reference.temp_c is None:
        warnings.append(notice("life.warning.no_temperature"))
    return warnings
