"""How well one column passes for each of a Nexa's readings, taken alone.

A score is a rough log-likelihood against "some other number": above zero speaks for the reading,
and a narrow range earns more than a wide one. The ranges are the data sheet's, widened.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log

import numpy as np

from engine.core.arrays import FloatArray
from engine.protocol.finding.columns import Column

_HOPELESS = -6.0
_MOST_GUESSES = 120
_KELVIN = -273.15
_Scaling = tuple[float, float, float]  # scale, add, and the score of a maker's choosing them


@dataclass(frozen=True, eq=False)
class Guess:
    """A column, scaled to a reading's unit."""

    column: Column
    scale: float
    add: float

    @cached_property
    def values(self) -> FloatArray:
        return self.column.values * self.scale + self.add

    @property
    def low(self) -> float:
        return self.column.low * self.scale + self.add

    @property
    def median(self) -> float:
        return self.column.median * self.scale + self.add

    @property
    def high(self) -> float:
        return self.column.high * self.scale + self.add

    @property
    def span(self) -> float:
        return self.high - self.low

    @property
    def jitter(self) -> float:
        return self.column.jitter * self.scale

    @property
    def is_scaled(self) -> bool:
        """Whether its scale is a guess."""
        return not self.column.is_real or (self.scale, self.add) != (1, 0)

    @property
    def is_filler(self) -> bool:
        """A constant that fits only after scaling.

        That is weak evidence: some scale always fits.
        """
        return self.column.is_constant and self.is_scaled and not self.is_zero

    @property
    def is_zero(self) -> bool:
        return self.column.low == self.column.high == 0


def within(value: float, low: float, high: float, softness: float) -> float:
    """0 inside the range, and one less for each `softness` outside it."""
    return -max(low - value, value - high, 0) / softness


def _stopped(guess: Guess, most: float) -> float:
    """What a stack that is switched off reads."""
    small = within(max(guess.high, -guess.low), 0, most, most / 4)
    return -1 + small if guess.is_zero or not guess.is_scaled else _HOPELESS


def _voltage(guess: Guess) -> float:
    level = within(guess.high, 25, 47, 1.5) + within(guess.low, -0.5, 47, 0.3)
    return max(1.5 + level + within(guess.jitter, 0, 0.8, 0.3), _stopped(guess, 0.5))


def _current(guess: Guess) -> float:
    level = within(guess.high, 0, 60, 6) + within(guess.low, -1, 60, 0.5)
    return 0.5 + level + within(guess.jitter, 0, 1.5, 0.7) - guess.column.is_constant


def _purge_voltage(guess: Guess) -> float:
    level = within(guess.high, 0.6, 2.3, 0.15) + within(guess.low, -0.1, 2.3, 0.1)
    return max(1 + level + within(guess.jitter, 0, 0.06, 0.03), _stopped(guess, 0.05))


def _oxygen(guess: Guess) -> float:
    if guess.is_zero:  # a dead sensor
        return -2.5
    fresh = 4 + within(guess.median, 20.3, 21.2, 0.3) + within(guess.span, 0, 0.6, 0.2)
    depleted = within(guess.low, 16, 22, 1) + within(guess.high, 17, 22, 0.3)
    return max(fresh - 0.7 * guess.column.drifts, depleted) + within(guess.jitter, 0, 0.15, 0.1)


def _slow(guess: Guess) -> float:
    """Score as a temperature, which drifts, and does not flicker or jump beyond its last digit."""
    digit = 0 if guess.column.is_real else guess.scale
    leap = guess.column.leap * guess.scale
    calm = within(guess.jitter, 0, 0.35 + digit / 2, 0.1) + within(leap, 0, 1.2 + digit, 0.5)
    return calm + 0.7 * guess.column.drifts


def _stack_temp(guess: Guess) -> float:
    level = within(guess.low, 12, 70, 4) + within(guess.high, 12, 74, 3)
    # A fan's duty has the same range, and rests on its floor.
    rests = guess.span > 5 and np.mean(guess.column.values == guess.column.low) > 0.15
    return 1.5 + level + _slow(guess) - 1.5 * rests - guess.column.is_constant


def _ambient_temp(guess: Guess) -> float:
    if guess.is_zero:
        return -2.5
    level = max(within(guess.median, 14, 34, 3), -4 + within(guess.median, 0, 75, 2))
    steady = within(guess.span, 0, 6, 2) + _slow(guess)
    return 2 + level + steady - 0.5 * guess.column.is_constant


def _fuel_pressure(guess: Guess) -> float:
    if guess.is_zero:
        return -2.5
    if guess.high <= 0 or guess.low < -0.5:
        return _HOPELESS
    level = within(log(guess.high), log(2), log(10), 0.4) + within(guess.high, 0, 17, 1)
    steady = max(within(guess.span / guess.high, 0, 0.3, 0.15), -3)
    calm = within(guess.jitter / guess.high, 0, 0.03, 0.02)
    return 2 + level + steady + calm - 0.5 * guess.column.is_constant


def _fuel_leak(guess: Guess) -> float:
    """Score as a leak sensor: near zero and noisy for its size, with a puff at each purge."""
    if guess.is_zero:
        return -1.0
    level = within(guess.low, -60, 20_000, 100) + within(guess.high, 5, 20_000, 3000)
    level += max(-0.4, within(guess.median, -10, 500, 2000)) + within(guess.jitter, 0, 300, 300)
    is_restless = guess.jitter > 0.03 * abs(guess.median) or guess.high > 3 * abs(guess.median)
    if is_restless and guess.high >= 2:
        return level + 1.5
    return level + (0.5 if guess.median > 150 else -1.5)  # a real leak may be steady


def _fuel_used(guess: Guess) -> float:
    column = guess.column
    if column.low < 0:
        return _HOPELESS
    size = within(guess.high, 0, 1e6, 1e6)
    if column.is_constant:
        return size - (0.5 if guess.is_zero else 1.5)
    changes = np.diff(column.values)
    rises, falls = np.count_nonzero(changes > 0), np.count_nonzero(changes < 0)
    if falls > 0.03 * rises:  # a restart may set it back to zero
        return _HOPELESS
    counts_messages = np.mean(changes == 1) > 0.9
    return size + min(3, rises / 3) - 4 * counts_messages


_SCORES: Mapping[str, Callable[[Guess], float]] = {
    "voltage": _voltage,
    "current": _current,
    "purge_voltage": _purge_voltage,
    "fuel_used": _fuel_used,
    "oxygen": _oxygen,
    "stack_temp": _stack_temp,
    "ambient_temp": _ambient_temp,
    "fuel_pressure": _fuel_pressure,
    "fuel_leak": _fuel_leak,
}
READINGS = tuple(_SCORES)  # each is judged against those before it

_OTHER_TEMPERATURES = [(1, _KELVIN, -2), (5 / 9, -160 / 9, -5)]
# The units, other than ours, in which a real number may come.
_OTHER_UNITS: Mapping[str, Sequence[_Scaling]] = {
    "voltage": [(0.001, 0, -2.5)],
    "current": [(0.001, 0, -2.5)],
    "purge_voltage": [(0.001, 0, -2.5)],
    "oxygen": [(100, 0, -2.5)],
    "stack_temp": _OTHER_TEMPERATURES,
    "ambient_temp": _OTHER_TEMPERATURES,
    "fuel_pressure": [(0.01, 0, -3.5), (0.001, 0, -3.5), (0.0689476, 0, -5)],  # kPa, mbar, psi
}
_DECIMAL = [(1, 0, -2), (0.1, 0, -0.5), (0.01, 0, -0.3), (0.001, 0, -0.7), (0.0001, 0, -2)]
# These scales are chosen only when the other readings fix the level, hence the low score.
_UNUSUAL = [(scale, 0, -4) for scale in (0.5, 0.05, 0.02, 0.005, 0.002, 1 / 64, 1 / 256)]
_WHOLE_TEMPERATURES = [*_DECIMAL, (0.1, _KELVIN, -2), (0.01, _KELVIN, -2)]
_WHOLE_SCALINGS: Mapping[str, Sequence[_Scaling]] = {
    "voltage": [*_DECIMAL, *_UNUSUAL],
    "current": [*_DECIMAL, *_UNUSUAL],
    "purge_voltage": [*_DECIMAL, *_UNUSUAL],
    "fuel_used": [(1, 0, -0.7), *_DECIMAL[1:]],
    "oxygen": [*_DECIMAL, *_UNUSUAL],
    "stack_temp": _WHOLE_TEMPERATURES,
    "ambient_temp": _WHOLE_TEMPERATURES,
    "fuel_pressure": _DECIMAL,
    "fuel_leak": [(1, 0, -0.3)],  # a capture gives no evidence for any other scale
}


def fit(reading: str, guess: Guess) -> float:
    return float(_SCORES[reading](guess))


def guesses(reading: str, columns: Sequence[Column]) -> dict[Guess, float]:
    """The likeliest columns and scales for a reading, each with its score."""
    scored = {}
    for column in columns:
        for scale, add, chance in _scalings(reading, column):
            guess = Guess(column, scale, add)
            score = fit(reading, guess)
            if score > _HOPELESS and score + chance > _HOPELESS:
                scored[guess] = score + chance - (column.size == 1) - guess.is_filler
    # Padding offers hundreds of zeros, which must not crowd out the rest.
    ranked = sorted(scored, key=lambda guess: -scored[guess])
    zeros = sorted((g for g in ranked if g.is_zero), key=lambda guess: guess.column.offset)
    kept = [g for g in ranked if not g.is_zero][:_MOST_GUESSES] + zeros[: 2 * _MOST_GUESSES]
    return {guess: scored[guess] for guess in kept}


def _scalings(reading: str, column: Column) -> Iterator[_Scaling]:
    is_zero = column.low == column.high == 0
    if column.is_real:
        yield (1, 0, 0)
        yield from () if is_zero else _OTHER_UNITS.get(reading, ())
    elif column.size > 1 or not (is_zero or reading in ("fuel_leak", "fuel_used")):
        scalings = _WHOLE_SCALINGS[reading]
        yield from [max(scalings, key=lambda scaling: scaling[2])] if is_zero else scalings
