"""A lead-acid bank: Copetti's model as annex 3 of Ariza's thesis extends it.

Positive current discharges. Equation numbers are the annex's.
"""

import math
from dataclasses import replace

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.core.notices import InputError, notice
from engine.domain.session import Session
from engine.lab.devices.device import (
    Coefficients,
    Device,
    Size,
    Stretch,
    assumptions,
    filled,
    terminal_voltage,
)
from engine.optimise.problem import Parameter

_REFERENCE_TEMP_C = 25.0
_REST_RATE = 1 / 500  # of the capacity, per hour: a smaller current is the sensor's noise
_SOC_MARGIN = 0.01  # eqs. 2 and 3 are infinite for an empty and for a full battery
_SOC_GRID = np.linspace(0, 1, 101)
_PLAUSIBLE_CELL_V = (1.7, 2.6)
_LONGEST_GAP_S = 3600.0
_STEADY_SAMPLES = 5  # a pulsing charger's single readings do not show that it has tapered
_CHARGE_GAINS = ("k_soc", "k_i", "k_c_bat")  # eq. 5 only ever uses their product


def _mode_parameters(mode: str, *copetti: float) -> tuple[Parameter, ...]:
    v_bo, k_bo, p1, p2, p3, p4, p5, alpha_r = copetti
    parameters = (
        Parameter("v_bo", "V", v_bo, 1.7, 2.4),
        Parameter("k_bo", "V", k_bo, 0.0, 0.8),
        Parameter("p1", "V·Ah", p1, 0.01, 50.0, logarithmic=True),
        Parameter("p2", "", p2, 0.01, 5.0),
        Parameter("p3", "V·h", p3, 0.001, 5.0, logarithmic=True),
        Parameter("p4", "", p4, 0.01, 4.0),
        Parameter("p5", "V·h", p5, 0.001, 5.0, logarithmic=True),
        Parameter("alpha_r", "1/K", alpha_r, 0.0, 0.04),
        Parameter("k_c120", "", 1.0, 0.2, 5.0, logarithmic=True),
        *(Parameter(gain, "", 1.0, 0.6, 1.6, logarithmic=True) for gain in _CHARGE_GAINS),
    )
    return tuple(replace(parameter, name=f"{parameter.name}_{mode}") for parameter in parameters)


# The defaults are Copetti's, from the annex's table 1.
PARAMETERS = (
    *_mode_parameters("dc", 2.085, 0.12, 4.0, 1.3, 0.27, 1.5, 0.02, 0.007),
    *_mode_parameters("c", 2.0, 0.16, 6.0, 0.86, 0.48, 1.2, 0.036, 0.025),
    # Nernst's logarithm: as the acid runs out the voltage collapses, however small the current.
    Parameter("v_depletion", "V", 0.0, 0.0, 0.2, extension=True),
    # The annex names an overcharge zone and gives it no equation. There the charger holds the
    # voltage: at one ceiling until the current has tapered, and then at a lower one.
    Parameter("v_overcharge", "V", 2.4, 2.2, 2.8, extension=True),
    Parameter("v_float", "V", 2.27, 2.2, 2.33, extension=True),
    Parameter("tail_rate", "1/h", 0.01, 0.0, 0.04, extension=True),
)


def cell_voltage(
    c: Coefficients, current_a: FloatArray, temp_c: FloatArray, soc: FloatArray, capacity_ah: float
) -> FloatArray:
    """Eq. 2 while discharging or at rest, and eq. 3 while charging. Time is the last axis."""
    soc = np.broadcast_to(soc, np.broadcast_shapes(soc.shape, np.shape(c["v_overcharge"])))
    voltage_v = np.empty(soc.shape)
    charging = current_a < -_REST_RATE * capacity_ah

    level, amps = soc[..., ~charging], np.abs(current_a[~charging])
    drop_v = _drop(c, "dc", amps, temp_c[~charging], level, capacity_ah)
    open_v = c["v_bo_dc"] - c["k_bo_dc"] * (1 - level)
    depletion_v = c["v_depletion"] * np.log(_SOC_MARGIN + (1 - _SOC_MARGIN) * level)
    voltage_v[..., ~charging] = np.maximum(open_v + depletion_v - drop_v, 0)

    level, amps = soc[..., charging], -current_a[charging]
    rise_v = _drop(c, "c", amps, temp_c[charging], 1 - level, capacity_ah)
    charging_v = c["v_bo_c"] + c["k_bo_c"] * level + rise_v
    voltage_v[..., charging] = np.minimum(charging_v, c["v_overcharge"])
    return voltage_v


def _drop(
    c: Coefficients,
    mode: str,
    amps: FloatArray,
    temp_c: FloatArray,
    room: FloatArray,
    capacity_ah: float,
) -> FloatArray:
    """The voltage across the internal resistance; `room` is the charge left to give or take."""
    p1, p2, p3, p4, p5 = (c[f"p{number}_{mode}"] for number in range(1, 6))
    resistance = p1 / (1 + amps**p2) + p3 * np.maximum(room, _SOC_MARGIN) ** -p4 + p5
    warmth = np.maximum(1 - c[f"alpha_r_{mode}"] * (temp_c - _REFERENCE_TEMP_C), 0)
    return amps / (capacity_ah * c[f"k_c120_{mode}"]) * resistance * warmth


def count_charge(
    c: Coefficients, first_soc: FloatArray, out_ah: FloatArray, in_ah: FloatArray, size: Size
) -> FloatArray:
    """Eq. 5, from running totals. Charge put into a full battery is lost as gas."""
    out_gain, in_gain = (
        math.prod(c[f"{gain}_{mode}"] for gain in _CHARGE_GAINS) for mode in ("dc", "c")
    )
    soc = first_soc + (in_gain * in_ah - out_gain * out_ah) / _capacity_ah(size)
    lost = np.maximum.accumulate(np.maximum(soc - 1, 0), axis=-1)
    return np.maximum(soc - lost, 0)


def charge_totals(time_s: FloatArray, current_a: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The ampere-hours given and taken since the first sample, by the trapezoid rule."""
    steps_ah = np.append(0.0, np.diff(time_s) / 3600 * (current_a[1:] + current_a[:-1]) / 2)
    return np.maximum(steps_ah, 0).cumsum(), np.maximum(-steps_ah, 0).cumsum()


def _first_soc(c: Coefficients, stretch: Stretch, size: Size) -> FloatArray:
    """The state of charge at which the model gives the stretch's first voltage."""
    current_a, temp_c = (
        np.full(_SOC_GRID.size, stretch.inputs[name][0]) for name in ("current_a", "temp_c")
    )
    curve_v = size.cells * cell_voltage(c, current_a, temp_c, _SOC_GRID, _capacity_ah(size))
    passed = (stretch.voltage_v[0] - curve_v[..., :-1]) / np.maximum(np.diff(curve_v), 1e-12)
    return np.clip(passed, 0, 1).mean(axis=-1, keepdims=True)


def state_of_charge(c: Coefficients, stretch: Stretch, size: Size) -> FloatArray:
    totals = stretch.inputs["out_ah"], stretch.inputs["in_ah"]
    return count_charge(c, _first_soc(c, stretch, size), *totals, size)


def _voltage(c: Coefficients, stretch: Stretch, size: Size) -> FloatArray:
    current_a, temp_c = stretch.inputs["current_a"], stretch.inputs["temp_c"]
    soc = state_of_charge(c, stretch, size)
    cell_v = cell_voltage(c, current_a, temp_c, soc, _capacity_ah(size))
    floating = _floating(c, stretch.inputs["steady_a"] / _capacity_ah(size), soc)
    return size.cells * np.where(floating, np.minimum(cell_v, c["v_float"]), cell_v)


def _floating(c: Coefficients, rate: FloatArray, soc: FloatArray) -> BoolArray:
    """From when a full battery's current tapers below the tail, until it is no longer full."""
    full = soc > 1 - _SOC_MARGIN
    tapered = full & (rate < -_REST_RATE) & (-rate < c["tail_rate"])
    last_tapered, last_not_full = (
        np.maximum.accumulate(event * np.arange(rate.size), axis=-1) for event in (tapered, ~full)
    )
    return np.asarray(last_tapered > last_not_full)


def _running_median(values: FloatArray) -> FloatArray:
    padded = np.pad(values, _STEADY_SAMPLES // 2, mode="edge")
    return np.median(np.lib.stride_tricks.sliding_window_view(padded, _STEADY_SAMPLES), axis=1)


def _capacity_ah(size: Size) -> float:
    if size.capacity_ah is None:
        raise InputError("devices.error.no_capacity")
    return size.capacity_ah


def _stretches(session: Session, size: Size) -> list[Stretch]:
    """The log is cut at long gaps, across which the charge cannot be counted."""
    session = session.as_logged()
    session.require("current")
    voltage_v, current_a = terminal_voltage(session, size.cells), session.channels["current"]
    rows = np.flatnonzero(np.isfinite(current_a) & (voltage_v > 0))
    if rows.size == 0:
        return []
    cell_v = float(np.median(voltage_v[rows])) / size.cells
    if not _PLAUSIBLE_CELL_V[0] <= cell_v <= _PLAUSIBLE_CELL_V[1]:
        raise InputError(
            "devices.error.battery_cells", log=session.source, cells=size.cells, cell_v=cell_v
        )
    sensor = "ambient_temp" if not session.has("stack_temp") else "stack_temp"
    temp_c = filled(session, sensor, _REFERENCE_TEMP_C)
    notices = assumptions(session, {sensor: (_REFERENCE_TEMP_C, "°C")})
    rest_a = _REST_RATE * _capacity_ah(size)
    positive, negative = rows[current_a[rows] > rest_a], rows[current_a[rows] < -rest_a]
    if positive.size == 0 or negative.size == 0:
        notices.append(notice("devices.notice.one_direction", log=session.source))
    elif np.median(voltage_v[positive]) > np.median(voltage_v[negative]):
        notices.append(notice("devices.notice.sign_reversed", log=session.source))
        current_a = -current_a
    stretches = []
    for part in np.split(rows, np.flatnonzero(np.diff(session.time_s[rows]) > _LONGEST_GAP_S) + 1):
        time_s = session.time_s[part]
        out_ah, in_ah = charge_totals(time_s, current_a[part])
        inputs = {"current_a": current_a[part], "temp_c": temp_c[part]}
        steady_a = _running_median(current_a[part])
        inputs |= {"out_ah": out_ah, "in_ah": in_ah, "steady_a": steady_a}
        stretches.append(Stretch(time_s, voltage_v[part], inputs, tuple(notices)))
    return stretches


BATTERY = Device(
    name="battery",
    parameters=lambda size: PARAMETERS,
    stretches=_stretches,
    voltage=_voltage,
    state_name="soc",
    state_unit="%",
    state=lambda c, stretch, size: 100 * state_of_charge(c, stretch, size),
)
