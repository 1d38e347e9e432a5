"""Simulated logs, so that each device's tool opens on something that works.

They come from the models themselves, with other coefficients than the defaults and with noise.
They show the procedure; they are no evidence that the models are right.
"""

from dataclasses import replace

import numpy as np

from engine.domain.session import Session
from engine.lab.devices import battery
from engine.lab.devices.device import Size, defaults
from engine.lab.devices.operation import PAPER_MODEL, operate

_BANK_AH = 400.0
EXAMPLE_SIZES = {
    "electrolyser": PAPER_MODEL.size,
    "battery": Size(24, capacity_ah=_BANK_AH),
}
WORN_ELECTROLYSER = dict(PAPER_MODEL.coefficients) | {
    "exchange_anode": 2e-7,
    "water_content": 7.5,
    "alpha_cathode": 0.55,
    "heat_capacity": 8000.0,
    "heat_resistance": 0.14,
}
WORN_BATTERY = defaults(battery.PARAMETERS) | {
    "v_bo_dc": 2.11,
    "k_bo_dc": 0.17,
    "p3_dc": 0.4,
    "k_c_bat_dc": 1.1,
    "v_bo_c": 2.02,
    "k_bo_c": 0.2,
    "p3_c": 0.3,
    "v_overcharge": 2.38,
    "tail_rate": 0.0,  # its charger has no float stage
}


def example_log(device: str) -> Session:
    rng = np.random.default_rng(0)
    return _battery_days(rng) if device == "battery" else _electrolyser_sweeps(rng)


def _electrolyser_sweeps(rng: np.random.Generator) -> Session:
    """Two climbs from 5 to 80 A and back, in steps of 5 A."""
    climb_a = np.arange(5.0, 81.0, 5.0)
    current_a = np.repeat(np.tile(np.append(climb_a, climb_a[::-1]), 2), 18)
    time_s = np.arange(0.0, 10 * current_a.size, 10.0)
    worn = replace(PAPER_MODEL, coefficients=WORN_ELECTROLYSER)
    run = operate(worn, time_s, current_a, by_power=False, ambient_c=22.0)
    channels = {
        "current": current_a,
        "voltage": run.voltage_v + rng.normal(0, 0.015, time_s.size),
        "stack_temp": run.temp_c + rng.normal(0, 0.1, time_s.size),
        "ambient_temp": np.full(time_s.size, 22.0),
        "fuel_pressure": np.full(time_s.size, 5.9),
        "oxygen_pressure": np.full(time_s.size, 0.3),
    }
    return Session(time_s, channels, simulated=True)


def _battery_days(rng: np.random.Generator) -> Session:
    """A 48 V bank that solar panels charge by day and a house drains by night."""
    size = EXAMPLE_SIZES["battery"]
    time_s = np.arange(0.0, 6 * 86400, 300.0)
    day, hour = np.divmod(time_s / 3600, 24)
    sunshine = np.maximum(np.sin((hour - 6) * np.pi / 12), 0)
    sunshine *= rng.uniform(0.7, 1.15, 6)[day.astype(int)]
    house = 0.022 + 0.03 * np.exp(-(((hour - 20) / 2) ** 2))
    current_a = _BANK_AH * (house - 0.095 * sunshine + rng.normal(0, 0.001, time_s.size))
    temp_c = 24 + 4 * np.sin((hour - 9) * np.pi / 12)
    totals_ah = battery.charge_totals(time_s, current_a)
    soc = battery.count_charge(WORN_BATTERY, np.array(0.8), *totals_ah, size)
    voltage_v = size.cells * battery.cell_voltage(WORN_BATTERY, current_a, temp_c, soc, _BANK_AH)
    voltage_v += rng.normal(0, 0.05, time_s.size)
    channels = {"current": current_a, "voltage": voltage_v, "stack_temp": temp_c}
    return Session(time_s, channels, simulated=True)
