"""What a device must bring to be calibrated: its equations, coefficients and channels."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.core.jobs import Job
from engine.core.notices import Notice, notice
from engine.domain.channels import channel_name
from engine.domain.session import Session
from engine.optimise.problem import Parameter

# By name: single numbers, or a column for each so that the equations serve a whole population.
Coefficients = Mapping[str, float | FloatArray]


@dataclass(frozen=True)
class Size:
    cells: int
    capacity_ah: float | None = None
    area_cm2: float | None = None


@dataclass(frozen=True, eq=False)
class Stretch:
    """Samples that the model covers in one go. Any subset of them is still a valid stretch."""

    time_s: FloatArray
    voltage_v: FloatArray
    inputs: Mapping[str, FloatArray]
    notices: tuple[Notice, ...] = ()

    def every(self, stride: int) -> "Stretch":
        return replace(
            self,
            time_s=self.time_s[::stride],
            voltage_v=self.voltage_v[::stride],
            inputs={name: values[::stride] for name, values in self.inputs.items()},
        )


@dataclass(frozen=True)
class HeatFit:
    coefficients: Mapping[str, float]
    rmse_k: float | None  # None where the logs could not be used and the defaults stand


@dataclass(frozen=True)
class Device:
    name: str
    parameters: Callable[[Size], tuple[Parameter, ...]]
    stretches: Callable[[Session, Size], list[Stretch]]
    voltage: Callable[[Coefficients, Stretch, Size], FloatArray]
    state_name: str  # the hidden quantity worth plotting beside the voltage
    state_unit: str
    state: Callable[[Coefficients, Stretch, Size], FloatArray]
    heat_parameters: tuple[Parameter, ...] = ()
    fit_heat: Callable[[Sequence[Session], Size, Job], HeatFit] | None = None


def by_name(parameters: Sequence[Parameter], population: FloatArray) -> dict[str, FloatArray]:
    return {parameter.name: population[:, [index]] for index, parameter in enumerate(parameters)}


def defaults(parameters: Sequence[Parameter]) -> dict[str, float]:
    return {parameter.name: parameter.default for parameter in parameters}


def filled(session: Session, channel: str, assumed: float) -> FloatArray:
    """A slow channel at every sample: interpolated between readings, or else assumed."""
    if not session.has(channel):
        return np.full(session.time_s.size, assumed)
    values = session.channels[channel]
    known: BoolArray = np.isfinite(values)
    return np.interp(session.time_s, session.time_s[known], values[known])


def assumptions(session: Session, assumed: Mapping[str, tuple[float, str]]) -> list[Notice]:
    """One notice for each channel that the log lacks, with the value and unit taken instead."""
    return [
        notice(
            "devices.notice.assumed",
            log=session.source,
            channel=channel_name(channel),
            value=value,
            unit=unit,
        )
        for channel, (value, unit) in assumed.items()
        if not session.has(channel)
    ]


def terminal_voltage(session: Session, cells: int) -> FloatArray:
    if not session.has("voltage") and session.has("cell_voltage"):
        return session.channels["cell_voltage"] * cells
    session.require("voltage")
    return session.channels["voltage"]
