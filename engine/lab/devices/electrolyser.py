"""The electrolyser as a device: which samples of a log its equations are fitted to."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.core.notices import InputError, Notice, notice
from engine.domain.session import Session
from engine.domain.units import ATMOSPHERE_BAR
from engine.lab.devices import electrolysis
from engine.lab.devices.device import (
    Coefficients,
    Device,
    HeatFit,
    Size,
    Stretch,
    assumptions,
    by_name,
    defaults,
    filled,
    terminal_voltage,
)
from engine.lab.devices.electrolysis import HEAT_PARAMETERS, HYDROGEN_BAR, OXYGEN_BAR
from engine.optimise.problem import Parameter, Problem
from engine.optimise.search import search

_LOWEST_BAR = 0.1
_ASSUMED_TEMP_C = 60.0
_IDLE_SHARE = 0.05  # of the log's highest currents
_PLAUSIBLE_CELL_V = (1.3, 2.8)
_HEAT_STEPS = 200
_LEAST_WARMING_K = 3.0
_UNEXPLAINED_SHARE = 0.1  # of the temperature's spread, for a heat fit to be believed


def _parameters(size: Size) -> tuple[Parameter, ...]:
    """The area is fitted only where the user does not know it."""
    area, *others = electrolysis.PARAMETERS
    if size.area_cm2 is not None:
        area = replace(area, default=size.area_cm2, lower=size.area_cm2, upper=size.area_cm2)
    return (area, *others)


def _inputs(session: Session) -> dict[str, FloatArray]:
    inputs = {
        "current_a": filled(session, "current", 0.0),
        "temp_c": filled(session, "stack_temp", _ASSUMED_TEMP_C),
    }
    for name, channel, usual_bar in (
        ("hydrogen_bar", "fuel_pressure", HYDROGEN_BAR),
        ("oxygen_bar", "oxygen_pressure", OXYGEN_BAR),
    ):
        gauge_bar = filled(session, channel, usual_bar - ATMOSPHERE_BAR)
        inputs[name] = np.maximum(gauge_bar + ATMOSPHERE_BAR, _LOWEST_BAR)
    return inputs


def _stack_voltage(session: Session, size: Size) -> tuple[FloatArray, list[Notice]]:
    """The stack's voltage while current flows, and NaN while it idles."""
    session.require("current")
    current_a = session.channels["current"]
    driven = current_a > max(_IDLE_SHARE * np.nanpercentile(current_a, 99), 0)
    voltage_v = np.where(driven, terminal_voltage(session, size.cells), np.nan)
    if not np.isfinite(voltage_v).any():
        return voltage_v, []
    usual_v = float(np.nanmedian(voltage_v))
    lowest_v, highest_v = _PLAUSIBLE_CELL_V
    if lowest_v <= usual_v / size.cells <= highest_v:
        return voltage_v, []
    if lowest_v <= usual_v <= highest_v:
        return voltage_v * size.cells, [notice("devices.notice.one_cell", log=session.source)]
    raise InputError(
        "devices.error.electrolyser_cells",
        log=session.source,
        cells=size.cells,
        cell_v=usual_v / size.cells,
    )


def _stretches(session: Session, size: Size) -> list[Stretch]:
    """Only the samples in which it produces: at rest its voltage is that of a capacitor."""
    voltage_v, notices = _stack_voltage(session, size)
    inputs = _inputs(session)
    producing = voltage_v > size.cells * electrolysis.standard_voltage(inputs["temp_c"])
    if not producing.any():
        return []
    assumed = {
        "stack_temp": (_ASSUMED_TEMP_C, "°C"),
        "fuel_pressure": (HYDROGEN_BAR, "bar"),
        "oxygen_pressure": (OXYGEN_BAR, "bar"),
    }
    notices += assumptions(session, assumed)
    inputs = {name: values[producing] for name, values in inputs.items()}
    return [Stretch(session.time_s[producing], voltage_v[producing], inputs, tuple(notices))]


def _voltage(c: Coefficients, stretch: Stretch, size: Size) -> FloatArray:
    return size.cells * electrolysis.cell_voltage(c, **stretch.inputs)


def _fit_heat(sessions: Sequence[Session], size: Size, job: Job) -> HeatFit:
    """Fit the heat balance, and keep it only if the stack's own heat explains its temperature."""
    unfitted = HeatFit(defaults(HEAT_PARAMETERS), None)
    runs = [_heat_run(session, size) for session in sessions if session.has("stack_temp")]
    runs = [run for run in runs if np.ptp(run["temp_c"]) >= _LEAST_WARMING_K]
    if not runs:
        return unfitted

    def residuals(population: FloatArray) -> FloatArray:
        c = by_name(HEAT_PARAMETERS, population)
        return np.hstack([_temperatures(c, run) - run["temp_c"][1:] for run in runs])

    problem = Problem(HEAT_PARAMETERS, lambda rows: (residuals(rows) ** 2).mean(axis=1), residuals)
    result = search(problem, job=Job(cancel=job.cancel))
    rmse_k = result.cost**0.5
    if rmse_k > _UNEXPLAINED_SHARE * np.concatenate([run["temp_c"] for run in runs]).std():
        return unfitted
    fitted = dict(zip(unfitted.coefficients, result.best.tolist(), strict=True))
    hottest_c = max(float(run["temp_c"].max()) for run in runs)
    if fitted["nominal_temp"] > hottest_c:  # the cooling never started, so the logs cannot say when
        fitted["nominal_temp"] = max(unfitted.coefficients["nominal_temp"], hottest_c)
    return HeatFit(fitted, rmse_k)


def _heat_run(session: Session, size: Size) -> dict[str, FloatArray]:
    """A log on a coarse clock, with the mean heat of each step (eq. 10)."""
    inputs = _inputs(session)
    neutral_v = electrolysis.thermoneutral_voltage(inputs["temp_c"], inputs["hydrogen_bar"])
    excess_v = _stack_voltage(session, size)[0] - size.cells * neutral_v
    heat_w = np.nan_to_num(inputs["current_a"] * excess_v)
    heat_j = np.append(0.0, np.cumsum(np.diff(session.time_s) * heat_w[:-1]))
    ambient_c = filled(session, "ambient_temp", float(inputs["temp_c"][0]))
    clock_s = np.linspace(0, max(session.duration_s, 1.0), _HEAT_STEPS + 1)
    return {
        "step_s": np.diff(clock_s),
        "heat_w": np.diff(np.interp(clock_s, session.time_s, heat_j)) / np.diff(clock_s),
        "ambient_c": np.interp(clock_s[1:], session.time_s, ambient_c),
        "temp_c": np.interp(clock_s, session.time_s, inputs["temp_c"]),
    }


def _temperatures(c: Coefficients, run: dict[str, FloatArray]) -> FloatArray:
    temps_c = [run["temp_c"][0]]
    for step in zip(run["heat_w"], run["ambient_c"], run["step_s"], strict=True):
        temps_c.append(electrolysis.next_temperature(c, temps_c[-1], *step))
    return np.hstack(temps_c[1:])


ELECTROLYSER = Device(
    name="electrolyser",
    parameters=_parameters,
    stretches=_stretches,
    voltage=_voltage,
    state_name="hydrogen",
    state_unit="Nm³/h",
    state=lambda c, stretch, size: electrolysis.hydrogen_nm3_h(
        stretch.inputs["current_a"], size.cells
    ),
    heat_parameters=HEAT_PARAMETERS,
    fit_heat=_fit_heat,
)
