"""Extension: the water, the purge and the stray hydrogen of a simulated module.

The thesis models none of them. These equations and their sizes are our own: they give the fault
simulator and the virtual Nexa plausible shapes, and no diagnosis or fit depends on them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.core.arrays import FloatArray
from engine.domain.faults import EXTENSIONS, Fault
from engine.domain.stack_kinds import Part
from engine.twin.compiling import inlined, kernel
from engine.twin.equations import ENTHALPY_V
from engine.twin.simulation import RunningTwin, Simulation
from engine.twin.twin import Twin

# A load is a share of the rated current, and a loss is per cell.
_PURGE_AT_V, _PURGE_EVERY_S = 0.13, 40.0  # the pair's sag, and its period at the rated current
_UNPURGED_V, _UNPURGED_S = 0.3, 240.0
_UNPURGED_SPREAD = 0.05  # the other cells' share of the sag beyond the purge point
_FLOOR_PPM, _PUFF_PPM, _PUFF_S, _FLOOR_S = 40.0, 450.0, 6.0, 20.0
_ESCAPING_PPM, _CROSSOVER_PPM = 3000.0, 250.0
_FLOODS_FROM, _FLOODED_AT = 0.25, 0.65  # loads
_FLOODED_V, _FLOODING_S = 0.09, 300.0  # at the rated current
_DROPLET_SPREAD, _DROPLET_S = 0.2, 6.0
_DRY_V, _DRYING_S = 0.08, 400.0  # at the rated current
_CROSSOVER_LOAD, _USUAL_CROSSOVER_LOAD, _TAFEL_V = 0.04, 0.005, 0.04

_SWITCHES = tuple(kind.target for kind in EXTENSIONS.values())  # 1 while the fault is present
_STORES = ("water", "droplets", "dryness", "sag_v", "stray_ppm", "puff_ppm")
_STATE = np.dtype([(name, "f8") for name in (*_SWITCHES, *_STORES, "step_s")])


class SimulatedModule:
    """A running twin that also logs a purge pair and a hydrogen sensor, and takes every fault."""

    def __init__(self, twin: Twin, start_c: float, period_s: float = 1.0, seed: int = 0) -> None:
        self._profile = twin.profile
        self._running = RunningTwin(twin, start_c, period_s)
        self._random = np.random.default_rng(seed)
        self._state = np.zeros(1, _STATE)
        self._state["step_s"] = period_s

    def run(
        self, load_a: FloatArray, ambient_c: FloatArray | float, faults: Sequence[Fault] = ()
    ) -> Simulation:
        profile, present = self._profile, {fault.kind.target for fault in faults}
        for name in _SWITCHES:
            self._state[name] = name in present
        loads = np.maximum(load_a, 0.0) / profile.rated_current_a
        outputs = np.empty((4, len(loads)))
        _kernel(self._state, loads, self._random.standard_normal(len(loads)), outputs)
        loss_v, burnt_load, pair_loss_v, leak_ppm = outputs
        heat_w = burnt_load * profile.rated_current_a * profile.cells * ENTHALPY_V
        stack = self._running.run(load_a, ambient_c, faults, loss_v=loss_v, heat_w=heat_w)
        channels = {**stack.channels, "fuel_leak": leak_ppm}
        if profile.kind.has(Part.PURGE_PAIR):
            channels["purge_voltage"] = np.maximum(2 * stack.signal("cell_v") - pair_loss_v, 0.0)
        return replace(stack, channels=channels)


@kernel
def _kernel(state: Any, loads: FloatArray, draws: FloatArray, out: FloatArray) -> None:
    s = state[0]
    for k in range(len(loads)):
        load = loads[k]
        flooded_v = _flooding(s, load, draws[k])
        crossing = s.crossover * _CROSSOVER_LOAD if load > 0.0 else 0.0
        # Hydrogen that crosses acts as a current that no load receives, so it shows at idle.
        crossover_v = _TAFEL_V * math.log(1.0 + crossing / (load + _USUAL_CROSSOVER_LOAD))
        out[0, k] = flooded_v + _drying(s, load) + _purge(s, load) + crossover_v
        out[1, k] = crossing
        out[2, k] = s.sag_v + flooded_v  # water gathers most at the dead end
        out[3, k] = _hydrogen_sensor(s)


@inlined
def _step_towards(s: Any, value: float, target: float, time_s: float) -> float:
    return target + (value - target) * math.exp(-s.step_s / time_s)


@inlined
def _flooding(s: Any, load: float, draw: float) -> float:
    """Water gathers at high current and drains at low. Droplets come and go at random."""
    excess = min(max((load - _FLOODS_FROM) / (_FLOODED_AT - _FLOODS_FROM), 0.0), 1.0)
    s.water = _step_towards(s, s.water, s.flooding * excess, _FLOODING_S)
    kept = math.exp(-s.step_s / _DROPLET_S)
    s.droplets = kept * s.droplets + math.sqrt(1.0 - kept * kept) * draw
    return _FLOODED_V * s.water * load * max(1.0 + _DROPLET_SPREAD * s.droplets, 0.0)


@inlined
def _drying(s: Any, load: float) -> float:
    s.dryness = _step_towards(s, s.dryness, s.drying, _DRYING_S)
    return _DRY_V * s.dryness * load


@inlined
def _purge(s: Any, load: float) -> float:
    """Inert gas gathers in the last two cells with the charge drawn, until a purge vents it."""
    if s.sag_v < _PURGE_AT_V:
        s.sag_v += _PURGE_AT_V * load * (1.0 + s.water) * s.step_s / _PURGE_EVERY_S
        return 0.0
    if s.purge_blocked:
        s.sag_v = _step_towards(s, s.sag_v, _UNPURGED_V, _UNPURGED_S / max(load, 1e-6))
        return _UNPURGED_SPREAD * (s.sag_v - _PURGE_AT_V) * min(2.0 * load, 1.0)
    s.sag_v, s.puff_ppm = 0.0, s.puff_ppm + _PUFF_PPM
    return 0.0


@inlined
def _hydrogen_sensor(s: Any) -> float:
    """A floor, and a puff at each purge, which the cooling air carries away."""
    stray_ppm = s.escaping * _ESCAPING_PPM + s.crossover * _CROSSOVER_PPM
    s.stray_ppm = _step_towards(s, s.stray_ppm, stray_ppm, _FLOOR_S)
    s.puff_ppm = _step_towards(s, s.puff_ppm, 0.0, _PUFF_S)
    return _FLOOR_PPM + s.stray_ppm + s.puff_ppm
