"""The healthy twin, run beside the module second by second, for the plots."""

import math

import numpy as np

from engine.core.arrays import FloatArray
from engine.domain.profile import USUAL_AMBIENT_C, StackProfile
from engine.domain.stops import stopped_rows
from engine.domain.zones import find_zones
from engine.live.history import History, Samples
from engine.twin.twin import Twin

_INPUTS = ("current", "ambient_temp", "stack_temp")
_KEPT_S = 24 * 3600
_LONGEST_HOLD_S = 10  # after a longer gap the twin starts again from the measured temperature
_ZONED_S = 1800  # zones are recomputed this far back, as a ramp is recognised minutes late


class LiveTwin:
    """Free-running: after its start it is told the current and the ambient, and nothing else."""

    def __init__(self, profile: StackProfile, twin: Twin | None) -> None:
        self.history = History(("current", "zone", "voltage", "stack_temp"), _KEPT_S)
        self._profile, self._twin = profile, twin
        self._done_s = self._last_s = -math.inf

    def update(self, samples: Samples) -> None:
        from engine.domain.readings import readings_of

        if not samples.time_s.size:
            return
        whole_s = math.floor(samples.end_s + 0.5) - 0.5  # where the last complete second ends
        new, self._done_s = samples.between(self._done_s, whole_s), whole_s
        if not new.time_s.size:
            return
        readings = readings_of(new.as_session())
        inputs = np.array([readings.bridged(name) for name in _INPUTS])
        ran = ~stopped_rows(readings, self._profile.cells) & np.isfinite(inputs[0])
        time_s, inputs = readings.time_s[ran], inputs[:, ran]
        breaks = np.flatnonzero(np.diff(time_s) > 1) + 1
        for rows in np.split(np.arange(time_s.size), breaks) if time_s.size else ():
            self._follow(time_s[rows], inputs[:, rows])
        self._rezone(time_s.size + _ZONED_S)

    def _follow(self, time_s: FloatArray, inputs: FloatArray) -> None:
        channels = {"current": inputs[0], "zone": 0.0, "voltage": np.nan, "stack_temp": np.nan}
        if self._twin is not None:
            channels |= self._simulate(self._twin, time_s, inputs)
        self.history.extend(time_s, channels)

    def _simulate(
        self, twin: Twin, time_s: FloatArray, inputs: FloatArray
    ) -> dict[str, FloatArray]:
        from engine.twin.simulation import RunningTwin

        missed_s = time_s[0] - self._last_s - 1
        if missed_s > _LONGEST_HOLD_S:
            if not np.isfinite(inputs[2, 0]):
                return {}
            self._running = RunningTwin(twin, inputs[2, 0])
            self._ambient_guess_c, missed_s = min(inputs[2, 0], USUAL_AMBIENT_C), 0
        self._last_s = time_s[-1]
        held = int(missed_s)
        current_a, ambient_c, _ = np.pad(inputs, ((0, 0), (held, 0)), mode="edge")
        channels = self._running.run(
            np.minimum(current_a, 10 * self._profile.limiting_current_a),
            np.clip(np.nan_to_num(ambient_c, nan=self._ambient_guess_c), -40.0, 100.0),
        ).channels
        return {name: channels[name][held:] for name in ("voltage", "stack_temp")}

    def _rezone(self, rows: int) -> None:
        channels = self.history.samples().channels
        # Read twice as far back as is rewritten, so that a ramp at the edge is seen whole.
        current_a = channels["current"][-2 * rows :].astype(np.float64)
        channels["zone"][-rows:] = find_zones(current_a, self._profile.rated_current_a)[-rows:]
