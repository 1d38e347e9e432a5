"""One twin through time, with all its signals."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from engine.core.arrays import FloatArray
from engine.domain.faults import Fault, combined_factor
from engine.twin.compiling import kernel
from engine.twin.equations import advance, derive, start
from engine.twin.lanes import FACTORS, OXYGEN_SHARE, SIGNALS, ZERO_C_K, new_lanes
from engine.twin.twin import Twin

_LONGEST_STEP_S = 1.0  # the heat balance is explicit
_INPUTS = ("current", "ambient_temp", "air_flow", "fuel_pressure", "stack_temp", "fan", "oxygen")
_NOT_HELD = -1000.0  # the kernels assume that there is no NaN


@dataclass(frozen=True, eq=False)
class Simulation:
    signals: FloatArray  # (12, samples), as engine.twin.lanes.SIGNALS; losses are per cell
    channels: Mapping[str, FloatArray]  # what the module would log, with no noise
    cooling_w_k: FloatArray
    to_housing_w: FloatArray

    def signal(self, name: str) -> FloatArray:
        return self.signals[SIGNALS.index(name)]


class Running(Protocol):
    def run(
        self, load_a: FloatArray, ambient_c: FloatArray, faults: Sequence[Fault], /
    ) -> Simulation: ...


class RunningTwin:
    """A twin that keeps its state from one stretch of samples to the next."""

    def __init__(self, twin: Twin, start_c: float, period_s: float = 1.0) -> None:
        self._twin = twin
        self._substeps = math.ceil(period_s / _LONGEST_STEP_S)
        self._lanes = new_lanes(twin.profile, twin.copies(1), period_s / self._substeps)
        self._start_c = start_c

    def run(
        self,
        load_a: FloatArray,
        ambient_c: FloatArray | float,
        faults: Sequence[Fault] = (),
        held: Mapping[str, FloatArray] | None = None,
        *,
        loss_v: FloatArray | float = 0.0,
        heat_w: FloatArray | float = 0.0,
    ) -> Simulation:
        """Advance one period for each true current, with all of `faults` present.

        `held` imposes measured channels, where they are not NaN: the stack temperature, the air
        flow, the fuel pressure, the fan's duty or the oxygen in the room. `loss_v` (per cell) and
        `heat_w` come from effects outside the twin's equations.
        """
        cells, supply = self._twin.profile.cells, self._twin.supply
        for name in FACTORS:
            self._lanes[name] = combined_factor(faults, name, cells)
        reading_a = np.maximum(load_a, 0.0) * combined_factor(faults, "reading_factor", cells)
        inputs = np.empty((len(_INPUTS) + 2, len(reading_a)))
        inputs[0], inputs[1] = reading_a, ambient_c
        inputs[2] = supply.air_flow(reading_a) * combined_factor(faults, "air_supply", cells)
        inputs[3] = supply.fuel_pressure(reading_a) * combined_factor(faults, "fuel_supply", cells)
        inputs[4:6], inputs[6] = _NOT_HELD, 100 * OXYGEN_SHARE
        inputs[-2], inputs[-1] = loss_v, heat_w
        for channel, values in (held or {}).items():
            np.copyto(inputs[_INPUTS.index(channel)], values, where=np.isfinite(values))
        outputs = np.empty((len(SIGNALS) + 3, len(reading_a)))
        _kernel(self._lanes, inputs, self._start_c, self._substeps, outputs)
        if len(reading_a):
            self._start_c = _NOT_HELD
        return Simulation(outputs[:-3], _channels(inputs, outputs, faults), *outputs[-2:])


def simulate(
    twin: Twin,
    load_a: FloatArray,
    ambient_c: FloatArray | float = 25.0,
    start_c: float | None = None,
    faults: Sequence[Fault] = (),
    period_s: float = 1.0,
) -> Simulation:
    """Run from `start_c` (by default the ambient), each fault starting at its own onset."""
    ambient = np.broadcast_to(ambient_c, load_a.shape)
    running = RunningTwin(twin, float(ambient[0]) if start_c is None else start_c, period_s)
    return run_through(running, load_a, ambient, faults, period_s)


def run_through(
    running: Running,
    load_a: FloatArray,
    ambient_c: FloatArray | float,
    faults: Sequence[Fault],
    period_s: float = 1.0,
) -> Simulation:
    """The whole load, cut at each fault's onset."""
    ambient = np.broadcast_to(ambient_c, load_a.shape)
    onsets = [min(math.ceil(fault.onset_s / period_s), len(load_a)) for fault in faults]
    parts = []
    for first, last in pairwise(sorted({0, *onsets, len(load_a)})):
        present = [fault for fault, onset in zip(faults, onsets, strict=True) if onset <= first]
        parts.append(running.run(load_a[first:last], ambient[first:last], present))
    return joined(parts)


def joined(parts: Sequence[Simulation]) -> Simulation:
    channels = {
        name: np.concatenate([part.channels[name] for part in parts]) for name in parts[0].channels
    }
    return Simulation(
        np.hstack([part.signals for part in parts]),
        channels,
        np.concatenate([part.cooling_w_k for part in parts]),
        np.concatenate([part.to_housing_w for part in parts]),
    )


def _channels(
    inputs: FloatArray, outputs: FloatArray, faults: Sequence[Fault]
) -> dict[str, FloatArray]:
    channels = {
        **dict(zip(_INPUTS, inputs[:-2], strict=True)),
        "voltage": outputs[SIGNALS.index("stack_v")],
        "stack_temp": outputs[SIGNALS.index("sensor_c")],
        "fan": outputs[-3],
    }
    for fault in faults:
        if fault.kind.stuck_at is not None:
            channels[fault.kind.target] = np.full(inputs.shape[1], fault.kind.stuck_at)
    return channels


@kernel
def _kernel(lanes: Any, inputs: FloatArray, start_c: float, substeps: int, out: FloatArray) -> None:
    m = lanes[0]
    derive(m)
    for k in range(inputs.shape[1]):
        if k == 0 and start_c > _NOT_HELD:
            start(m, inputs[0, 0], start_c)
        m.given_fan_pct, m.oxygen_share = inputs[5, k], 1e-2 * inputs[6, k]
        m.day_offset_v[0] = -inputs[7, k]
        for substep in range(substeps):
            m.stack_k[0] += m.stack_k_per_w[0] * inputs[8, k]
            if inputs[4, k] > _NOT_HELD:
                m.stack_k[0] = m.sensor_k[0] = inputs[4, k] + ZERO_C_K
            advance(m, inputs[0, k], inputs[1, k], inputs[2, k], inputs[3, k])
            if substep == 0:
                out[0, k], out[1, k] = m.hydrogen_atm[0], m.oxygen_atm[0]
                out[2, k], out[3, k] = m.activation1_v[0], m.activation2_v[0]
                out[4, k], out[5, k] = m.concentration_v[0], m.ohmic_v[0]
                out[6, k], out[7, k] = m.cell_v[0], m.gibbs_j_mol[0]
                out[8, k], out[9, k] = m.heat_loss_w[0], m.reaction_w[0]
                out[10, k], out[11, k], out[12, k] = m.stack_v[0], m.sensor_c[0], m.fan_pct[0]
                out[13, k], out[14, k] = m.cooling_w_k[0], m.to_housing_w[0]
