"""Step 4: whether what is left of the errors is more than this unit shows when healthy."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from engine.calibration.comparison import BLOCK_S, Comparison, Series
from engine.core.arrays import FloatArray

_SIGMAS, _ROUGHNESS_SIGMAS = 6.5, 4.5
_SMOOTHING_BLOCKS = 3
_ROUGHNESS_BLOCKS = 9
# No injected fault is exact: this share of its own effect may stay unexplained.
_VOLTAGE_ALLOWANCE, _HEAT_ALLOWANCE, _ROUGHNESS_ALLOWANCE = 0.25, 0.35, 0.05


@dataclass(frozen=True)
class Excess:
    """The worst minute of one output."""

    error: float
    limit: float

    @property
    def ratio(self) -> float:
        return abs(self.error) / self.limit


@dataclass(frozen=True)
class Detection:
    voltage: Excess
    heat: Excess
    roughness: Excess  # of the voltage from block to block, as when water comes and goes

    @property
    def abnormal(self) -> bool:
        return max(self.voltage.ratio, self.heat.ratio, self.roughness.ratio) > 1


def detect(comparison: Comparison, errors: FloatArray, leeway: float = 1.0) -> Detection:
    """Judge the errors of the healthy twin, or of one with a fault."""
    left, effect = comparison.unexplained(errors), leeway * np.abs(comparison.healthy - errors)
    volts = comparison.voltage
    return Detection(
        _level(volts, left, _VOLTAGE_ALLOWANCE * effect),
        _level(comparison.heat, left, _HEAT_ALLOWANCE * effect),
        _roughness(volts, left, _ROUGHNESS_ALLOWANCE * effect),
    )


def abnormal_since_s(comparison: Comparison) -> float:
    """When the healthy twin's errors first left their band, drift included, or else were worst."""
    times_s, ratios = [], []
    for series in (comparison.voltage, comparison.heat):
        band = np.hypot(_limit(series), 3 * comparison.drift_deviation[series.columns])
        ratios.append(np.abs(comparison.healthy[series.columns]) / band)
        times_s.append(series.time_s)
    time_s, ratio = np.concatenate(times_s), np.concatenate(ratios)
    since_s = time_s[ratio >= min(0.8 * ratio.max(), 1.0)].min() - BLOCK_S / 2
    return float(since_s) if since_s > time_s.min() else 0.0


def _limit(series: Series) -> float:
    return _SIGMAS * float(np.hypot(series.slow, series.quick / np.sqrt(2)))


def _level(series: Series, left: FloatArray, allowance: FloatArray) -> Excess:
    if not series.time_s.size:
        return Excess(0.0, _limit(series))
    smooth = uniform_filter1d(left[series.columns], _SMOOTHING_BLOCKS, mode="constant")
    limits = _limit(series) + maximum_filter1d(allowance[series.columns], _SMOOTHING_BLOCKS)
    worst = int((np.abs(smooth) / limits).argmax())
    return Excess(float(smooth[worst]), float(limits[worst]))


def _roughness(series: Series, left: FloatArray, allowance: FloatArray) -> Excess:
    steps = np.abs(np.diff(left[series.columns]))
    usual = _ROUGHNESS_SIGMAS * float(np.hypot(series.quick, series.slow / 2))
    if len(steps) < _ROUGHNESS_BLOCKS:
        return Excess(0.0, usual)
    smooth = uniform_filter1d(steps, _ROUGHNESS_BLOCKS, mode="constant")
    limits = usual + uniform_filter1d(allowance[series.columns], _ROUGHNESS_BLOCKS)[1:]
    worst = int((smooth / limits).argmax())
    return Excess(float(smooth[worst]), float(limits[worst]))
