"""The voltage at a reference load and temperature, so that duty does not look like ageing.

One regression over all the logs learns how this stack's voltage depends on current, recent current
and temperature, with an offset for each hour of each log. Every reading is then moved to the
reference, and an hour's readings are averaged, those near the reference load counting most.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.notices import InputError
from engine.life.history import Readings

STEADY_CURRENT_SHARE = 0.05  # a narrower spread teaches nothing about the curve
_STEADY_TEMP_K = 3.0
_REACH = 1.15  # how far beyond the logs' currents a reference may lie
_NEAR_SHARE = 0.4  # width of the weights, in the logarithm of the current
_LEAST_WEIGHT = 0.1  # an hour that stays further from the reference gives no point
_RIDGE = 1e-3
_SD_PER_MAD = 1.4826


@dataclass(frozen=True)
class Reference:
    current_a: float
    temp_c: float | None


@dataclass(frozen=True, eq=False)
class Health:
    reference: Reference
    hours: FloatArray  # strictly increasing
    voltage_v: FloatArray
    run: IntArray

    @property
    def span_h(self) -> float:
        return float(self.hours[-1] - self.hours[0])


def choose_reference(readings: Readings, current_a: float | None = None) -> Reference:
    """The logs' usual current unless one is given, and their usual temperature near it."""
    lowest_a, highest_a = np.quantile(readings.current_a, [0.01, 0.99])
    if current_a is None:
        current_a = float(np.quantile(readings.current_a, 0.5, method="nearest"))
    reach = 1 + STEADY_CURRENT_SHARE if is_steady(readings) else _REACH
    within = lowest_a / reach <= current_a <= highest_a * reach
    near = np.abs(np.log(readings.current_a / current_a)) <= np.log(reach)
    if not within or (is_steady(readings) and not near.any()):
        raise InputError(
            "life.error.reference", current=current_a, lowest=lowest_a, highest=highest_a
        )
    temps_c = readings.temp_c[near if near.any() else ~near]
    known_c = temps_c[np.isfinite(temps_c)]
    return Reference(current_a, float(np.median(known_c)) if known_c.size else None)


def is_steady(readings: Readings) -> bool:
    low_a, high_a = np.quantile(readings.current_a, [0.05, 0.95])
    return bool(high_a / low_a < 1 + STEADY_CURRENT_SHARE)


def measure_health(readings: Readings, reference: Reference) -> Health:
    steady = is_steady(readings)
    distance = np.log(readings.current_a / reference.current_a)
    if steady:  # leave out the odd polarization test of a bench that holds one current
        near = np.abs(distance) <= STEADY_CURRENT_SHARE
        readings, distance = readings.where(near), distance[near]
    load = np.empty((distance.size, 0)) if steady else _load_terms(readings, reference)
    terms = np.hstack([load, _passing_terms(readings, reference, steady)])
    point = _points(readings)
    moved_v = readings.voltage_v - terms @ _coefficients(readings, terms, point)
    weights = np.exp(-0.5 * (distance / _NEAR_SHARE) ** 2) + 1e-12
    hours, run = (_means(column, point) for column in (readings.hour, readings.run))
    voltage_v = _means(weights * _clip_spikes(moved_v, point), point) / _means(weights, point)
    kept = np.flatnonzero((_means(weights, point) >= _LEAST_WEIGHT) & (voltage_v > 0))
    if not kept.size:
        raise InputError("life.error.far_reference", current=reference.current_a)
    kept = kept[np.unique(hours[kept], return_index=True)[1]]
    return Health(reference, hours[kept], voltage_v[kept], np.rint(run[kept]).astype(np.int64))


def settled_voltage_v(readings: Readings, reference: Reference) -> FloatArray:
    """Each reading, corrected to a steady load at its own current and the reference temperature."""
    passing = _passing_terms(readings, reference, steady=False)
    terms = np.hstack([passing, _load_terms(readings, reference)])
    coefficients = _coefficients(readings, terms, _points(readings))
    return readings.voltage_v - passing @ coefficients[: passing.shape[1]]


def robust_sd(values: FloatArray) -> float:
    return _SD_PER_MAD * float(np.median(np.abs(values - np.median(values))))


def _points(readings: Readings) -> IntArray:
    """Which point a reading belongs to: one for each started hour of each log."""
    _, firsts, run = np.unique(readings.run, return_index=True, return_inverse=True)
    hour_of_run = (readings.hour - readings.hour[firsts][run] + 1e-6).astype(np.int64)
    return np.unique(run * (hour_of_run.max() + 1) + hour_of_run, return_inverse=True)[1]


def _age(readings: Readings) -> FloatArray:
    return (readings.hour - readings.hour.mean()) / max(float(np.ptp(readings.hour)), 1.0)


def _load_terms(readings: Readings, reference: Reference) -> FloatArray:
    """The polarization curve, which steepens with age. Every term is 0 at the reference."""
    extra = readings.current_a / reference.current_a - 1
    return np.column_stack([np.log1p(extra), extra, extra**2, extra * _age(readings)])


def _passing_terms(readings: Readings, reference: Reference, steady: bool) -> FloatArray:
    lag = (readings.recent_a - readings.current_a[:, None]) / reference.current_a
    columns = [] if steady else list(lag.T)
    if reference.temp_c is not None:
        warmth = np.nan_to_num(readings.temp_c - reference.temp_c)
        if np.ptp(np.quantile(warmth, [0.05, 0.95])) >= _STEADY_TEMP_K:
            warmth /= 10
            columns += [warmth, warmth**2]
            if not steady:
                columns.append(warmth * (readings.current_a / reference.current_a - 1))
    return np.reshape(columns, (len(columns), readings.hour.size)).T


def _coefficients(readings: Readings, terms: FloatArray, point: IntArray) -> FloatArray:
    """Least squares with a random offset for each point, as large as one reading's noise.

    Changes within an hour therefore teach most, and differences between hours fill in the rest.
    """
    shrink = (1 - 1 / np.sqrt(1 + np.bincount(point)))[point]

    def whiten(column: FloatArray) -> FloatArray:
        return column - shrink * _means(column, point)[point]

    design = np.column_stack([terms, _age(readings), np.ones(point.size)])
    white = np.column_stack([whiten(column) for column in design.T])
    normal = white.T @ white + _RIDGE * np.diag(np.r_[np.ones(terms.shape[1] + 1), 0.0])
    fitted = np.linalg.solve(normal, white.T @ whiten(readings.voltage_v))
    calm_v = design @ fitted + _clip_spikes(readings.voltage_v - design @ fitted, point)
    return np.linalg.solve(normal, white.T @ whiten(calm_v))[: terms.shape[1]]


def _means(values: FloatArray | IntArray, point: IntArray) -> FloatArray:
    return np.bincount(point, values) / np.bincount(point)


def _clip_spikes(values: FloatArray, point: IntArray) -> FloatArray:
    counts = np.bincount(point)
    ranked, starts = values[np.lexsort((values, point))], np.cumsum(counts) - counts
    medians = ((ranked[starts + (counts - 1) // 2] + ranked[starts + counts // 2]) / 2)[point]
    limit = 3 * robust_sd(values - medians)
    return np.clip(values, medians - limit, medians + limit)
