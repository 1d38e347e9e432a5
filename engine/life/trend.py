"""How fast the health voltage falls, and whether that is more than scatter."""

from dataclasses import dataclass

import numpy as np

from engine.life.health import Health

_CONFIDENCE = 0.99
_LEAST_POINTS, _MOST_BATCHES = 4, 12
_FIRST_POINTS, _FIRST_HOURS = 5, 24.0


@dataclass(frozen=True)
class Trend:
    slope_v_per_h: float
    margin_v_per_h: float  # half of the 99 % interval

    @property
    def significant(self) -> bool:
        return abs(self.slope_v_per_h) > self.margin_v_per_h


def fit_trend(health: Health) -> Trend | None:
    """A straight line through the means of a few batches, since neighbouring points err alike."""
    from scipy.special import stdtrit  # slow to import, and the window imports this module

    count = min(health.hours.size, _MOST_BATCHES)
    if count < _LEAST_POINTS:
        return None
    hours, volts = (
        np.array([batch.mean() for batch in np.array_split(values - values.mean(), count)])
        for values in (health.hours, health.voltage_v)
    )
    hours, volts = hours - hours.mean(), volts - volts.mean()
    slope = hours @ volts / (hours @ hours)
    errors = volts - slope * hours
    squares = errors @ errors + 1e-18
    following = max(errors[1:] @ errors[:-1] / squares, 0.0)  # what the batches still share
    variance = squares / (count - 2) / (hours @ hours) * (1 + following) / (1 - following)
    return Trend(float(slope), float(stdtrit(count - 2, (1 + _CONFIDENCE) / 2) * variance**0.5))


def is_quickening(health: Health) -> bool:
    """Whether the later half falls clearly faster. None of the three ageing laws foresees that."""
    later = health.hours > health.hours[0] + health.span_h / 2
    before, after = (
        fit_trend(
            Health(health.reference, health.hours[half], health.voltage_v[half], health.run[half])
        )
        for half in (~later, later)
    )
    if before is None or after is None:
        return False
    margin_v_per_h = np.hypot(before.margin_v_per_h, after.margin_v_per_h)
    return bool(after.slope_v_per_h < min(before.slope_v_per_h, 0.0) - margin_v_per_h)


def starting_voltage_v(health: Health) -> float:
    """The voltage at the first point, read from a line so that one noisy log does not set it."""
    hours = health.hours - health.hours[0]
    count = max(_FIRST_POINTS, int(np.sum(hours <= _FIRST_HOURS)))
    if hours.size < _LEAST_POINTS:
        return float(health.voltage_v[0])
    return float(np.polyfit(hours[:count], health.voltage_v[:count], 1)[1])
