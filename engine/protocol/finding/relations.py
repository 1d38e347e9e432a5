"""How well two columns pass for two readings together. Scores are as in `readings.py`."""

from collections.abc import Callable, Mapping

import numpy as np

from engine.core.arrays import FloatArray
from engine.protocol.finding.readings import Guess, within

RUN_MESSAGES = 100  # a long capture is sampled in runs of this many consecutive messages
_WINDOW_MESSAGES = 20
_RUNNING_V = 20.0
_FAR_V = 10.0
_CELLS = 47
_LITRES_PER_COULOMB = _CELLS * 22.414 / (2 * 96485)
_SECONDS_A_MESSAGE = (0.16, 1.4)  # a capture has no clock. This still tells a factor of ten
_USUAL_PERIODS_S = (0.2, 1.0)  # as the module sends, and as a logger thins it
_LOAD_CHANGE_A = 2.5
_FEWEST = 5


def load_changes(voltage: Guess, current: Guess) -> bool:
    running = current.values[voltage.values > _RUNNING_V]
    return running.size >= _FEWEST and float(np.ptp(running)) > _LOAD_CHANGE_A


def is_running(voltage: Guess) -> bool:
    return voltage.high > _RUNNING_V


def relation(first: str, second: str, places: Mapping[str, Guess]) -> float:
    both = first in places and second in places
    return RELATIONS[first, second](places[first], places[second]) if both else 0.0


def _correlation(first: FloatArray, second: FloatArray) -> float:
    if first.size < _FEWEST:
        return 0.0
    first, second = first - first.mean(), second - second.mean()
    size = float(np.sqrt((first @ first) * (second @ second)))
    return float(first @ second) / size if size > 1e-12 else 0.0


def _agreement(correlation: float, worth: float) -> float:
    """A score from -`worth`, at a correlation of 0.4 or less, to `worth` at 0.95."""
    return worth * min(1.0, max(-1.0, (correlation - 0.675) / 0.275))


def _curve(current_a: FloatArray | float) -> FloatArray:
    """A Nexa's voltage: about 43 V idle and 26 V at 46 A."""
    amps = np.maximum(current_a, 0)
    return 44.5 - 0.3 * amps - 1.2 * np.log1p(amps)


def _polarization(voltage: Guess, current: Guess) -> float:
    """The voltage lies near the curve, and follows it."""
    if not is_running(voltage):
        return within(current.high, -1, 0.5, 0.3)
    ends = ((voltage.high, current.low), (voltage.low, current.high))
    if voltage.low > _RUNNING_V and any(abs(v - _curve(i)) > _FAR_V for v, i in ends):
        return -_FAR_V
    running = voltage.values > _RUNNING_V
    volts, amps = voltage.values[running], np.maximum(current.values[running], 0)
    expected = _curve(amps)
    excess = volts - expected
    level = float(np.sort(excess)[excess.size // 2])
    score = 1.5 + within(level, -5, 3.5, 1)
    near = np.abs(excess - level) < 4  # leaves out the moments of starting and stopping
    score += within(float(near.mean()), 0.85, 1, 0.05)
    volts, expected = volts[near], expected[near]
    if np.ptp(amps[near]) <= _LOAD_CHANGE_A:
        return score + within(float(volts.std()), 0, 0.8, 0.3)
    slope = float((volts - volts.mean()) @ expected / (expected.var() * expected.size))
    score += within(slope, 0.55, 1.7, 0.1) + _agreement(_correlation(volts, expected), 4)
    # Air flow follows the load too, but late.
    return score + 3 * max(0.0, _correlation(np.diff(volts), np.diff(expected)))


def _purge_pair(voltage: Guess, purge: Guess) -> float:
    """The purge cells are two of the stack's own."""
    if not is_running(voltage):
        return within(purge.high, -1, 0.1, 0.2)
    running = voltage.values > _RUNNING_V
    cells = float(np.mean(purge.values[running] / voltage.values[running])) * _CELLS
    score = max(2.5 + within(cells, 1.75, 2.1, 0.07), 1 + within(cells, 0.85, 1.05, 0.05), -2)
    correlation = _correlation(voltage.values, purge.values)
    if voltage.span > 2:
        return score + max(-1.5, _agreement(correlation, 3))
    return score + (correlation > 0.3)  # even at a steady load, both sag until the next purge


def _consumption(current: Guess, used: Guess) -> float:
    """The counter grows by Faraday's law."""
    window = min(_WINDOW_MESSAGES, current.values.size // 3)
    count = current.values.size // window * window
    amps = current.values[:count].reshape(-1, window).mean(axis=1)
    counter = used.values[:count].reshape(-1, window)
    litres = np.maximum(counter[:, -1] - counter[:, 0], 0)
    needed = float(amps.sum()) * (window - 1) * _LITRES_PER_COULOMB
    if not litres.any():
        least = needed * _SECONDS_A_MESSAGE[0]
        return -1.5 if least > (1 if not used.column.is_real else 0.05) else 0.0
    if needed <= 0:
        return -3.0
    shortest, longest = np.log(_SECONDS_A_MESSAGE)
    period_s = float(litres.sum()) / needed
    score = max(-3, 1.5 + within(float(np.log(period_s)), shortest, longest, 0.15))
    score += max(0, *(2 + within(period_s / usual, 0.98, 1.06, 0.02) for usual in _USUAL_PERIODS_S))
    if np.ptp(amps) > 2 * _LOAD_CHANGE_A and amps.size >= _FEWEST:
        is_coarse = np.mean(litres == 0) > 0.2
        score += max(0 if is_coarse else -3, _agreement(_correlation(amps, litres), 3))
    return score


def _warmer(stack: Guess, ambient: Guess) -> float:
    level = max(-4, within(stack.median - ambient.median, -0.5, 100, 0.5))
    return level + max(-3, within(stack.span - ambient.span, -0.7, 100, 0.7))


def _droop(current: Guess, pressure: Guess) -> float:
    """The supply sags under load, if it moves at all."""
    if current.span <= _LOAD_CHANGE_A:
        return 0.0
    correlation = _correlation(current.values, pressure.values)
    return -2.5 * correlation if abs(correlation) > 0.6 else 0.0


def _lags(current: Guess, other: Guess) -> float:
    """Air flow and power move in step with the load. Temperatures and the leak sensor do not."""
    if current.span <= _LOAD_CHANGE_A:
        return 0.0
    return 3 * within(_correlation(np.diff(current.values), np.diff(other.values)), -1, 0.4, 0.3)


def _heating(current: Guess, stack: Guess) -> float:
    """Minutes under load warm the stack, and a load that changes much moves its temperature."""
    score = _lags(current, stack)
    if current.values.size >= 3 * RUN_MESSAGES and current.high > 4 * _LOAD_CHANGE_A:
        score += max(-2.5, within(stack.high, 35, 100, 2))
        score += (current.span > 4 * _LOAD_CHANGE_A) * within(stack.span, 2, 100, 0.6)
    return score


RELATIONS: Mapping[tuple[str, str], Callable[[Guess, Guess], float]] = {
    ("voltage", "current"): _polarization,
    ("voltage", "purge_voltage"): _purge_pair,
    ("current", "fuel_used"): _consumption,
    ("current", "stack_temp"): _heating,
    ("stack_temp", "ambient_temp"): _warmer,
    ("current", "fuel_pressure"): _droop,
    ("current", "fuel_leak"): _lags,
}
