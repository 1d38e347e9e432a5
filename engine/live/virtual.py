"""A simulated Nexa: the twin behind the module's controller, sensors and serial messages."""

from collections.abc import Mapping

import numpy as np

from engine.domain.faults import Fault
from engine.domain.module_codes import ModuleState
from engine.domain.profile import is_restartable
from engine.live.present import is_beyond
from engine.protocol.frames import SIMULATED_MARK, encode
from engine.protocol.layout import FAILURE_CODES, WARNING_BITS
from engine.protocol.profile_file import built_in_profile
from engine.twin.equations import HYDROGEN_L_PER_CELL_C
from engine.twin.gas_and_water import SimulatedModule
from engine.twin.twin import Twin

_AMBIENT_C = 22.0
_WARM_START_K = 10.0
_IDLE_A = 1.2  # the module's own compressor and fan
_OWN_A_PER_A = 0.06  # they work harder under load
_SHUTDOWN_S = 45.0
_LOAD_STEP_S = 75.0
_LOAD_STEPS = (0.1, 0.3, 0.5, 0.65, 0.8, 0.55, 0.35, 0.7, 0.2, 0.45, 0.0)  # of the rated current
_FULL_LEAK_PPM = 12_000.0
_LEAK_PPM_PER_S = 1000.0
_NOISE = {
    "stack_temp": 0.08,
    "voltage": 0.05,
    "current": 0.05,
    "fuel_pressure": 0.015,
    "fuel_leak": 10.0,
    "oxygen": 0.04,
    "ambient_temp": 0.06,
    "purge_voltage": 0.004,
}


class VirtualNexa:
    """Any thread may set its controls: `load_a`, which is the stack's, `faults` and `leaking`."""

    def __init__(self, twin: Twin, seed: int = 0) -> None:
        self.load_a: float | None = None  # None steps through the whole range by itself
        self.faults: tuple[Fault, ...] = ()
        self.leaking = False
        self.failure: str | None = None  # the alarm that has shut it down
        self._stopped_s: float | None = None  # when it was switched off
        self.profile = twin.profile
        self.frames = built_in_profile()
        self.sent = 0
        start_c = _AMBIENT_C + _WARM_START_K
        self._running = SimulatedModule(twin, start_c, self.frames.period_s, seed)
        self._running.run(np.empty(0), _AMBIENT_C)  # compiles here, not on the port's thread
        self._random = np.random.default_rng(seed)
        self._leak_ppm, self._used_l = 0.0, 0.0

    @property
    def time_s(self) -> float:
        return self.sent * self.frames.period_s

    @property
    def outside_load_a(self) -> float | None:
        """What a load on its terminals takes: the stack's current, less the module's own."""
        return None if self.load_a is None else (self.load_a - _IDLE_A) / (1 + _OWN_A_PER_A)

    @outside_load_a.setter
    def outside_load_a(self, load_a: float | None) -> None:
        self.load_a = None if load_a is None else _IDLE_A + (1 + _OWN_A_PER_A) * load_a

    @property
    def is_running(self) -> bool:
        return self.failure is None and self._stopped_s is None

    def shut_down(self) -> None:
        if self.is_running:
            self._stopped_s = self.time_s

    def restart(self) -> None:
        self.failure = self._stopped_s = None

    def next_message(self) -> bytes:
        faults = [fault for fault in self.faults if fault.onset_s <= self.time_s]
        stopped_s = self._stopped_s  # read once: another thread may switch it meanwhile
        stopped = stopped_s is not None or self.failure is not None
        true = self._advance([fault for fault in faults if fault.kind.stuck_at is None], stopped)
        codes = self._control(true, stopped_s)
        readings = {
            name: value + self._random.normal(0.0, _NOISE.get(name, 0.0))
            for name, value in true.items()
        }
        for kind in (fault.kind for fault in faults):
            if kind.stuck_at is not None:
                readings[kind.target] = kind.stuck_at
        self.sent += 1
        return encode(self.frames, readings | codes, SIMULATED_MARK)

    def _demand_a(self) -> float:
        step = _LOAD_STEPS[int(self.time_s / _LOAD_STEP_S) % len(_LOAD_STEPS)]
        asked_a = step * self.profile.rated_current_a if self.load_a is None else self.load_a
        return max(asked_a, _IDLE_A)

    def _advance(self, faults: list[Fault], stopped: bool) -> dict[str, float]:
        period_s = self.frames.period_s
        load_a = 0.0 if stopped else self._demand_a()
        channels = self._running.run(np.array([load_a]), _AMBIENT_C, faults).channels
        true = {name: float(values[0]) for name, values in channels.items()}
        if stopped:
            true["voltage"] = true["purge_voltage"] = 0.0
        growth_ppm = _LEAK_PPM_PER_S * period_s * (1.0 if self.leaking else -1.0)
        self._leak_ppm = min(max(self._leak_ppm + growth_ppm, 0.0), _FULL_LEAK_PPM)
        self._used_l += load_a * period_s * self.profile.cells * HYDROGEN_L_PER_CELL_C
        return true | {"fuel_leak": true["fuel_leak"] + self._leak_ppm, "fuel_used": self._used_l}

    def _control(self, true: Mapping[str, float], stopped_s: float | None) -> dict[str, float]:
        watched = [
            (limit, true[limit.channel])
            for limit in self.profile.limits
            if limit.channel in true and limit.id in FAILURE_CODES
            if stopped_s is None or limit.id == "fuel_leak"
        ]
        tripped = (limit.id for limit, value in watched if is_beyond(value, limit, limit.failure))
        self.failure = self.failure or next(tripped, None)
        warned = [limit.id for limit, value in watched if is_beyond(value, limit, limit.warning)]
        if self.failure is None and stopped_s is not None:
            is_off = self.time_s >= stopped_s + _SHUTDOWN_S
            state = ModuleState.STANDBY if is_off else ModuleState.NORMAL_SHUTDOWN
        elif self.failure is None:
            state = ModuleState.WARNING if warned else ModuleState.RUNNING
        else:
            warned = [alarm for alarm in warned if alarm == "fuel_leak"]
            restartable = is_restartable(self.failure)
            state = ModuleState.FAILURE_SHUTDOWN if restartable else ModuleState.NOT_RESTARTABLE
        return {
            "state_code": state,
            "failure_code": FAILURE_CODES[self.failure or "none"],
            "warning_code": sum(1 << bit for name, bit in WARNING_BITS.items() if name in warned),
        }
