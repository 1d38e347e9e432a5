"""Simulated data on which the Life page opens. A plain formula makes it, not the twin."""

from datetime import date, datetime, time, timedelta

import numpy as np

from engine.core.notices import notice
from engine.domain.session import Session
from engine.life.usage.days import Days

_FIRST_DAY = date(2025, 1, 6)
_SESSIONS, _HOURS_APART = 30, 30.0
_STEP_S, _STEPS_A_LOAD, _LOADS = 10.0, 24, 10
_SLOTS, _DAYS = 48, 140


def example_sessions(seed: int = 0, growth_ohm_per_h: float = 6e-5) -> list[Session]:
    """A Nexa-sized stack whose resistance grows steadily, under a different duty each time."""
    rng = np.random.default_rng(seed)
    return [
        _session(number, growth_ohm_per_h * number * _HOURS_APART, rng)
        for number in range(_SESSIONS)
    ]


def _session(number: int, added_ohm: float, rng: np.random.Generator) -> Session:
    loads_a = rng.uniform(5, rng.uniform(28, 48), _LOADS)
    current_a = np.repeat(loads_a, _STEPS_A_LOAD)
    time_s = np.arange(0.0, _STEP_S * current_a.size, _STEP_S, dtype=float)
    warming = 0.05 * 0.95 ** np.arange(current_a.size)
    temp_c = rng.uniform(19, 28) + np.convolve(current_a, warming)[: current_a.size]
    resistance_ohm = (0.17 + added_ohm) * (1 - 0.006 * (temp_c - 50))
    voltage_v = 44.0 - 1.9 * np.log(current_a) - resistance_ohm * current_a
    voltage_v += rng.normal(0, 0.06) + rng.normal(0, 0.04, current_a.size)
    channels = {"voltage": voltage_v, "current": current_a, "stack_temp": temp_c}
    channels["stack_life"] = 3600 * (20 + number * _HOURS_APART) + time_s
    started_at = datetime.combine(_FIRST_DAY, time(9)) + timedelta(weeks=number)
    return Session(time_s, channels, str(number + 1), started_at, simulated=True)


def example_days() -> Days:
    """A stack that works on weekdays, for longer and harder in some weeks than in others."""
    rng = np.random.default_rng(0)
    hours = np.arange(_SLOTS) * 24 / _SLOTS
    busy = np.repeat(rng.uniform(0, 1, _DAYS // 7), 7) + rng.normal(0, 0.1, _DAYS)
    since_start_h = hours - rng.normal(8.5, 0.4, (_DAYS, 1))
    into_shift = since_start_h / (4 + 5 * busy[:, None])
    power_w = (500 + 400 * busy[:, None]) * (0.7 + 0.4 * np.sin(np.pi * into_shift))
    power_w += rng.normal(0, 30, power_w.shape)
    running = (into_shift >= 0) & (into_shift < 1) & (np.arange(_DAYS) % 7 < 5)[:, None]
    name = notice("usage.series.power")
    return Days(name, "W", power_w * running, np.arange(_DAYS), _FIRST_DAY, simulated=True)
