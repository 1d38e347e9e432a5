"""A fault tried out on the twin: the log that it would leave, and that log's residuals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.notices import InputError
from engine.diagnosis.load_cycle import four_zone_cycle
from engine.diagnosis.residuals import session_residuals
from engine.domain.faults import Fault
from engine.domain.profile import USUAL_AMBIENT_C, StackProfile
from engine.domain.readings import readings_of
from engine.domain.session import Session
from engine.domain.zones import find_zones
from engine.twin.gas_and_water import SimulatedModule
from engine.twin.simulation import run_through
from engine.twin.twin import Twin

_SHORTEST_LOAD_S = 60
_STOPPING_ALARMS = ("stack_hot", "voltage_low")
_STOP_DELAY_S = 15  # a module rides through a brief excursion
_NOISE = {  # in each channel's unit
    "stack_temp": 0.08,
    "ambient_temp": 0.08,
    "oxygen": 0.03,
    "fuel_leak": 8.0,
    "purge_voltage": 0.004,
}
_RELATIVE_NOISE = {"voltage": 1e-3, "current": 2e-3, "fuel_pressure": 3e-3, "air_flow": 5e-3}


@dataclass(frozen=True, eq=False)
class Experiment:
    fault: Fault | None
    exact: Session  # what the module's sensors would read, free of noise
    healthy: Mapping[str, FloatArray]  # the channels of the same run with no fault
    zones: IntArray
    residuals: FloatArray  # (12, samples), as the flowchart computes them
    stopped_by: str | None  # the alarm that cut the run short

    def require_fault(self) -> None:
        """Refuse a run that the load alone stopped before the fault began."""
        if self.fault and self.fault.onset_s > self.exact.duration_s:
            raise InputError("simulator.error.stops_before", seconds=self.exact.duration_s)

    def log(self, seed: int = 0) -> Session:
        """The run as a logger would keep it, with sensor noise."""
        random, fault = np.random.default_rng(seed), self.fault
        noisy = {}
        for name, values in self.exact.channels.items():
            spread = _NOISE.get(name, 0.0) + _RELATIVE_NOISE.get(name, 0.0) * np.abs(values)
            if fault and fault.kind.stuck_at is not None and fault.kind.target == name:
                spread[self.exact.time_s >= fault.onset_s] = 0.0
            noisy[name] = (values + random.normal(0.0, spread)).round(4)
        return replace(self.exact, channels=noisy)


def load_of(log: Session) -> FloatArray:
    """A log's current at 1 s, with its gaps closed up."""
    log.require("current")
    current_a = readings_of(log).bridged("current")
    current_a = current_a[np.isfinite(current_a)]
    if current_a.size < _SHORTEST_LOAD_S:
        raise InputError("simulator.error.short_load", log=log.source, seconds=_SHORTEST_LOAD_S)
    return np.maximum(current_a, 0.0)


def run_experiment(
    twin: Twin,
    fault: Fault | None,
    load_a: FloatArray | None = None,
    ambient_c: float = USUAL_AMBIENT_C,
) -> Experiment:
    """Run a load, by default the four-zone cycle, until it ends or the module would stop."""
    if load_a is None:
        load_a = four_zone_cycle(twin.profile.rated_current_a)
    if fault:
        _check(fault, load_a.size)
    faulty, healthy = (
        run_through(SimulatedModule(twin, ambient_c), load_a, ambient_c, faults)
        for faults in ([fault] if fault else [], [])
    )
    end, stopped_by = _stop(faulty.channels, twin.profile)
    channels = {name: values[:end] for name, values in faulty.channels.items()}
    exact = Session(np.arange(float(end)), channels, simulated=True)
    return Experiment(
        fault,
        exact,
        {name: values[:end] for name, values in healthy.channels.items()},
        find_zones(load_a, twin.profile.rated_current_a)[:end],
        session_residuals(twin, exact),
        stopped_by,
    )


def _check(fault: Fault, duration_s: int) -> None:
    if not 0 <= fault.onset_s < duration_s:
        raise InputError("simulator.error.onset", seconds=duration_s)
    if fault.size is not None:
        if fault.kind.size_range is None:
            raise InputError("simulator.error.no_size", fault=fault.id)
        lowest, highest = fault.kind.size_range
        if not lowest <= fault.size <= highest:
            raise InputError("simulator.error.size", fault=fault.id, lowest=lowest, highest=highest)


def _stop(channels: Mapping[str, FloatArray], profile: StackProfile) -> tuple[int, str | None]:
    """How many samples the run lasts, and the alarm that ends it."""
    end, alarm = channels["current"].size, None
    for limit in map(profile.limit, _STOPPING_ALARMS):
        if limit.failure is not None:
            values = channels[limit.channel]
            beyond = values > limit.failure if limit.above else values < limit.failure
            lasting = np.convolve(beyond, np.ones(_STOP_DELAY_S))[:end] == _STOP_DELAY_S
            if lasting.any():
                end, alarm = int(lasting.argmax()) + 1, limit.id
    return end, alarm
