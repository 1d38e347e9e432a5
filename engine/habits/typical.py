"""The habits of a module that is known only by its data sheet."""

from functools import cache

import numpy as np

from engine.habits.learned import Habit, Habits
from engine.habits.voltage import LEVEL_TERM_MV, LOAD_TERM_MV
from engine.twin.polarization import polarization
from engine.twin.twin import Twin

_SHEET_C = (50.0, 65.0)  # at idle, and at rated power
# How modules differ, as a share of each term's size. The level is loose, because a real Nexa has
# been seen 2 V under its sheet at idle. The fall from idle to rated power differs less.
_CURVE_TERMS = ("load", "load_2", "load_4", "log")
_SPREADS = {"level": 0.87, "warmth_load": 0.47} | dict.fromkeys(_CURVE_TERMS, 0.33)


@cache
def typical_habits(twin: Twin) -> Habits:
    """The sheet's currents are those delivered, and the stack also feeds the module itself."""
    profile = twin.profile
    net_a, sheet_v = np.transpose(profile.kind.data_sheet)
    stack_a = net_a + profile.kind.own_draw_a
    twin_v = [
        polarization(twin, np.array([amps]), celsius).voltage_v[0]
        for amps, celsius in zip(stack_a, _SHEET_C, strict=True)
    ]
    above_mv = 1e3 * (sheet_v - twin_v) / profile.cells
    slope_mv, level_mv = np.polyfit(stack_a / profile.rated_current_a, above_mv, 1)
    weights = dict.fromkeys(_SPREADS, 0.0)
    weights |= {"level": level_mv / LEVEL_TERM_MV, "load": slope_mv / LOAD_TERM_MV}
    doubt = {name: (*[0.0] * row, _SPREADS[name]) for row, name in enumerate(weights)}
    return Habits({"voltage": Habit(weights, doubt, {})}, hours=0.0)
