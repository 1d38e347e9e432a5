"""The built-in example's series: a simulated Valencian summer.

The thesis prints its equipment, shiftable loads and costs, but not its weather, base load or
prices. Those are made up here; docs/microgrid.md says how.
"""

import numpy as np
from scipy.signal import lfilter

from engine.core.arrays import FloatArray
from engine.lab.microgrid.scenario import HOURS, MAX_DAYS

_SEED = 2016
_LATITUDE = np.radians(39.5)
_DECLINATION = np.radians(23.3)  # mid-June
_SOLAR_NOON = 14.0  # on the summer clock
_CLEAR_W_M2 = 1000.0
# The thesis's 24.834 €/day at 0.147 €/kWh is 169 kWh for five households, 43 of them shiftable.
_HOUSEHOLD_KWH_A_DAY = 25.2
_HOUSEHOLD_SHAPE = np.array(
    [
        62,
        52,
        46,
        43,
        42,
        42,
        46,
        54,
        60,
        66,
        70,
        74,
        78,
        86,
        90,
        86,
        80,
        78,
        78,
        80,
        88,
        98,
        100,
        80,
    ]
)
_DEMAND_VARIATION = 0.10  # eq. 10
_PEAK_HOURS = range(13, 23)
_PEAK_PRICE, _OFF_PEAK_PRICE = 0.15, 0.075


def example_hours(first_day: int, days: int) -> dict[str, FloatArray]:
    """Hourly weather, one household's load and prices. A day is the same in any period."""
    random = np.random.default_rng(_SEED)
    hour = np.tile(np.arange(HOURS), MAX_DAYS)

    def drift(memory: float) -> FloatArray:
        return lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.normal(size=hour.size))

    def daily_wave(peak_hour: float) -> FloatArray:
        return np.cos(2 * np.pi * (hour + 0.5 - peak_hour) / HOURS)

    sun_height = np.sin(_LATITUDE) * np.sin(_DECLINATION)
    sun_height += np.cos(_LATITUDE) * np.cos(_DECLINATION) * daily_wave(_SOLAR_NOON)
    clearness = np.clip(0.95 + 0.2 * drift(0.9), 0.2, 1)
    usual_kw = _HOUSEHOLD_KWH_A_DAY * _HOUSEHOLD_SHAPE[hour] / _HOUSEHOLD_SHAPE.sum()
    peak = np.isin(hour, _PEAK_HOURS)
    hourly = {
        "irradiance": _CLEAR_W_M2 * np.maximum(sun_height, 0) ** 1.15 * clearness,
        "temperature": 24 + 4 * daily_wave(16) + 1.5 * drift(0.97),
        "wind_speed": np.maximum(3.2 + 1.5 * daily_wave(16) + 1.2 * drift(0.85), 0),
        "load": usual_kw * (1 + _DEMAND_VARIATION * random.uniform(-1, 1, hour.size)),
        "price": np.where(peak, _PEAK_PRICE, _OFF_PEAK_PRICE) + 0.004 * drift(0.9),
    }
    period = np.arange(days * HOURS) + (first_day - 1) * HOURS
    return {name: values.take(period, mode="wrap").round(4) for name, values in hourly.items()}
