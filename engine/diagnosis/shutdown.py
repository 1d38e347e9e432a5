"""Recognises a normal shutdown's air pulses in a log that does not give the module's state.

The Nexa ends a run by cutting and restoring its air a few times, to rejuvenate the cells.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine.diagnosis import thresholds
from engine.domain.module_codes import ModuleState
from engine.domain.profile import StackProfile
from engine.domain.readings import Readings, runs_of

_LONGEST_CYCLE_S = 90
_FALL_S = 20


def with_shutdown_marked(readings: Readings, profile: StackProfile) -> Readings:
    if readings.has("state_code"):
        return readings
    down = readings.bridged("voltage") < thresholds.COLLAPSED_CELL_V * profile.cells
    loaded = readings.bridged("current") > thresholds.PULSE_LOAD * profile.rated_current_a
    falls = [run for run in runs_of(down) if run.start > 0 and run.stop - run.start >= 2]
    pulsing = np.zeros(len(down), bool)
    for first, second in pairwise(falls):
        rows = slice(max(first.start - _FALL_S, 0), second.stop + _FALL_S)
        if second.start - first.start <= _LONGEST_CYCLE_S and not loaded[rows].any():
            pulsing[rows] = True
    if not pulsing.any():
        return readings
    states = np.where(pulsing, float(ModuleState.NORMAL_SHUTDOWN), np.nan)
    return replace(readings, channels={**readings.channels, "state_code": states})
