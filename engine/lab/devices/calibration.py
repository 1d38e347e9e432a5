"""Fits any device to its logs, and scores the fit on others."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.core.notices import InputError, Notice, notice
from engine.domain.session import Session
from engine.lab.devices.device import Device, Size, Stretch, by_name
from engine.optimise.problem import Parameter, Problem, SearchOptions, SearchResult
from engine.optimise.search import search

_LEAST_SAMPLES = 10
_SEARCH_SAMPLES = 1500  # longer logs are thinned evenly for the search, and scored whole
_SOFTENING_PCT = 0.05
_POOR_FIT_PCT = 2.0


@dataclass(frozen=True)
class DeviceModel:
    device: Device
    size: Size
    coefficients: Mapping[str, float]
    simulated: bool = False  # fitted to a simulated log

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.device.parameters(self.size) + self.device.heat_parameters


@dataclass(frozen=True, eq=False)
class Score:
    """A model beside the samples that it covers. Several logs follow each other in time."""

    time_s: FloatArray
    current_a: FloatArray
    measured_v: FloatArray
    model_v: FloatArray
    state: FloatArray
    notices: tuple[Notice, ...]

    @property
    def mape_pct(self) -> float:
        return float(100 * np.abs(self.model_v / self.measured_v - 1).mean())

    @property
    def rmse_v(self) -> float:
        return float(np.sqrt(((self.model_v - self.measured_v) ** 2).mean()))


@dataclass(frozen=True, eq=False)
class DeviceFit:
    model: DeviceModel
    score: Score
    rmse_k: float | None
    result: SearchResult
    samples: int  # in one evaluation
    notices: tuple[Notice, ...]


def calibrate_device(
    device: Device,
    size: Size,
    sessions: Sequence[Session],
    options: SearchOptions | None = None,
    job: Job | None = None,
) -> DeviceFit:
    job = job or Job()
    stretches = _thinned(device, size, sessions)
    result = search(_problem(device, size, stretches), options, job)
    coefficients = dict(named_model(device, size, result.best).coefficients)
    notices, rmse_k = [], None
    if device.fit_heat is not None:
        heat = device.fit_heat(sessions, size, job)
        coefficients |= heat.coefficients
        rmse_k = heat.rmse_k
        if rmse_k is None:
            notices.append(notice("devices.notice.heat_not_fitted"))
    model = DeviceModel(device, size, coefficients, any(log.simulated for log in sessions))
    fitted = score(model, sessions)
    if fitted.mape_pct > _POOR_FIT_PCT:
        notices.append(notice("devices.notice.poor_fit", error=fitted.mape_pct))
    samples = sum(stretch.time_s.size for stretch in stretches)
    return DeviceFit(model, fitted, rmse_k, result, samples, (*fitted.notices, *notices))


def device_problem(device: Device, size: Size, sessions: Sequence[Session]) -> Problem:
    """The cost is the mean absolute voltage error in per cent, as in both papers."""
    return _problem(device, size, _thinned(device, size, sessions))


def named_model(device: Device, size: Size, values: FloatArray) -> DeviceModel:
    names = [parameter.name for parameter in device.parameters(size)]
    return DeviceModel(device, size, dict(zip(names, values.tolist(), strict=True)))


def score(model: DeviceModel, sessions: Sequence[Session]) -> Score:
    device, size, c = model.device, model.size, model.coefficients
    parts, notices, start_s = [], [], 0.0
    for session in sessions:
        for stretch in _stretches(device, size, session):
            measured = start_s + stretch.time_s, stretch.inputs["current_a"], stretch.voltage_v
            modelled = device.voltage(c, stretch, size), device.state(c, stretch, size)
            parts.append(np.array([*measured, *modelled]))
            notices += [entry for entry in stretch.notices if entry not in notices]
        start_s += session.duration_s
    time_s, current_a, measured_v, model_v, state = np.hstack(parts)
    return Score(time_s, current_a, measured_v, model_v, state, tuple(notices))


def hold_out(sessions: Sequence[Session]) -> tuple[list[Session], list[Session]]:
    """Logs to fit and logs to validate on: the last of several, or the second half of one."""
    if len(sessions) > 1:
        return list(sessions[:-1]), [sessions[-1]]
    middle_s = sessions[0].duration_s / 2
    return [sessions[0].between(0, middle_s)], [sessions[0].between(middle_s, math.inf)]


def _stretches(device: Device, size: Size, session: Session) -> list[Stretch]:
    enough = session.time_s.size >= _LEAST_SAMPLES
    stretches = device.stretches(session, size) if enough else []
    if sum(stretch.time_s.size for stretch in stretches) < _LEAST_SAMPLES:
        raise InputError("devices.error.too_few", log=session.source, least=_LEAST_SAMPLES)
    return stretches


def _thinned(device: Device, size: Size, sessions: Sequence[Session]) -> list[Stretch]:
    stretches = [stretch for log in sessions for stretch in _stretches(device, size, log)]
    stride = math.ceil(sum(stretch.time_s.size for stretch in stretches) / _SEARCH_SAMPLES)
    return [stretch.every(stride) for stretch in stretches]


def _problem(device: Device, size: Size, stretches: Sequence[Stretch]) -> Problem:
    parameters = device.parameters(size)

    def errors_pct(population: FloatArray) -> FloatArray:
        c = by_name(parameters, population)
        ratios = [device.voltage(c, stretch, size) / stretch.voltage_v for stretch in stretches]
        return 100 * (np.hstack(ratios) - 1)

    def residuals(population: FloatArray) -> FloatArray:
        """Their squares are the absolute errors, rounded off at zero to be differentiable."""
        errors = errors_pct(population)
        return errors / np.sqrt(np.hypot(errors, _SOFTENING_PCT) + _SOFTENING_PCT)

    return Problem(parameters, lambda rows: np.abs(errors_pct(rows)).mean(axis=1), residuals)
