"""The memory that the equations work on: up to 56 twins side by side, one array a quantity.

One record with fixed offsets lets LLVM prove that the arrays do not overlap, and vectorise.
"""

import numpy as np

from engine.core.arrays import FloatArray
from engine.domain.profile import StackProfile
from engine.twin.coefficients import NAMES

WIDTH = 56  # a population of 100 is two groups, and a group about fills the first-level cache
ZERO_C_K = 273.15
OXYGEN_SHARE = 0.2095  # of fresh air

# What a fault of the stack, the current sensor or the fan multiplies. All are 1 when healthy,
# and each is the same in every lane.
FACTORS = ("area_factor", "cells_factor", "reading_factor", "fan_factor")
_DERIVED = (
    "gas_step",
    "water_step",
    "sensor_step",
    "stack_k_per_w",
    "housing_k_per_w",
    "ambient_offset_k",
    "day_offset_v",
    "day_cooling",
    "per_internal_density",
    "density_per_a",
    "cell_amps_per_a",
)
_STATE = ("stack_k", "housing_k", "sensor_k", "gas_density", "wet_density", "layer_v", "fan_reset")
# In the order of the residuals R1 to R12.
SIGNALS = (
    "hydrogen_atm",
    "oxygen_atm",
    "activation1_v",
    "activation2_v",
    "concentration_v",
    "ohmic_v",
    "cell_v",
    "gibbs_j_mol",
    "heat_loss_w",
    "reaction_w",
    "stack_v",
    "sensor_c",
)
_WORKING = ("density", "vapour_atm", "nernst_v", "fan_pct", "cooling_w_k", "to_housing_w")
_SHARED = ("cells", "area_cm2", "surface_m2", "limiting_density", "step_s")
_MEASURED = ("oxygen_share", "given_fan_pct")  # a duty below 0 leaves the fan to the twin

LANES = np.dtype(
    [
        *((name, "f8", WIDTH) for name in NAMES + FACTORS + _DERIVED + _STATE + SIGNALS + _WORKING),
        *((name, "f8") for name in _SHARED + _MEASURED),
        ("count", "i8"),
    ],
    align=True,
)


def new_lanes(profile: StackProfile, coefficients: FloatArray, step_s: float) -> np.ndarray:
    """A one-record array holding one healthy twin for each row of `coefficients`."""
    raw = np.zeros(LANES.itemsize + 64, np.uint8)
    start = -raw.ctypes.data % 64
    aligned = raw[start : start + LANES.itemsize]
    rows = aligned[: (len(NAMES) + len(FACTORS)) * WIDTH * 8].view(np.float64).reshape(-1, WIDTH)
    rows[: len(NAMES)] = coefficients[0][:, None]  # spare lanes must stay finite
    rows[: len(NAMES), : len(coefficients)] = coefficients.T
    rows[len(NAMES) :] = 1.0
    lanes = aligned.view(LANES)
    lanes["cells"], lanes["area_cm2"] = profile.cells, profile.area_cm2
    lanes["surface_m2"] = profile.cells * profile.area_cm2 * 1e-4
    lanes["limiting_density"] = profile.limiting_current_a / profile.area_cm2
    lanes["step_s"], lanes["count"] = step_s, len(coefficients)
    lanes["oxygen_share"], lanes["given_fan_pct"] = OXYGEN_SHARE, -1.0
    return lanes
