"""The equations of a PEM electrolyser, numbered as in Mora and Bordons.

Eqs. 4, 8 and 13 are misprinted there; these are the forms that give the paper's own results.

The corrections are 1.229 V in eq. 4, 1268 in eq. 8, and exp(13.669 - 5096.23/T) in eq. 13. The
paper holds the exchange currents constant, so below 24 A its 70 °C curve lies up to 7 mV above its
50 °C one. There is no term for drift with time: on the measured runs such terms improved the fit
and worsened the prediction.
"""

import numpy as np

from engine.core.arrays import FloatArray
from engine.lab.devices.device import Coefficients
from engine.optimise.problem import Parameter

Quantity = float | FloatArray

_GAS_CONSTANT = 8.314462  # J/(mol·K)
_FARADAY = 96485.33  # C/mol
_ZERO_C_IN_K = 273.15
_NORMAL_M3_PER_MOL = 0.022414
_HIGHER_HEATING_V = 1.481  # 285.8 kJ/mol over 2F

# The paper's 1 kW unit (its tables 1 and 2), which also gives every default.
PAPER_CELLS = 6
HYDROGEN_BAR = 6.9
OXYGEN_BAR = 1.3
PARAMETERS = (
    Parameter("area", "cm²", 212.35, 1.0, 10_000.0, logarithmic=True),
    Parameter("alpha_anode", "", 2.0, 0.3, 3.0),
    Parameter("alpha_cathode", "", 0.6, 0.3, 3.0),
    Parameter("exchange_anode", "A/cm²", 1.0631e-6, 1e-12, 1e-3, logarithmic=True),
    Parameter("exchange_cathode", "A/cm²", 1e-3, 1e-5, 1.0, logarithmic=True),
    Parameter("water_content", "", 9.0, 7.0, 22.0),
    Parameter("membrane", "µm", 178.0, 25.0, 400.0, logarithmic=True),
    # The paper leaves out pressure, which in a pressurised stack loosens the electrical contacts.
    Parameter("pressure_resistance", "1/bar", 0.0, 0.0, 0.1, extension=True),
)
HEAT_PARAMETERS = (
    Parameter("heat_capacity", "J/K", 9540.0, 100.0, 1e7, logarithmic=True),
    Parameter("heat_resistance", "K/W", 0.11, 1e-4, 10.0, logarithmic=True),
    Parameter("nominal_temp", "°C", 60.0, 25.0, 95.0),
)


def standard_voltage(temp_c: Quantity) -> Quantity:
    """Eq. 4."""
    return 1.229 - 0.9e-3 * (temp_c + _ZERO_C_IN_K - 298)


def cell_voltage(
    c: Coefficients,
    current_a: FloatArray,
    temp_c: Quantity,
    hydrogen_bar: Quantity = HYDROGEN_BAR,
    oxygen_bar: Quantity = OXYGEN_BAR,
) -> FloatArray:
    """Eqs. 2 to 8. Pressures are absolute."""
    temp_k = temp_c + _ZERO_C_IN_K
    thermal_v = _GAS_CONSTANT * temp_k / _FARADAY
    density = current_a / c["area"]
    open_v = standard_voltage(temp_c) + thermal_v / 2 * np.log(hydrogen_bar * np.sqrt(oxygen_bar))
    activation_v = sum(
        thermal_v / c[f"alpha_{side}"] * np.arcsinh(density / (2 * c[f"exchange_{side}"]))
        for side in ("anode", "cathode")
    )
    conductivity = (0.005139 * c["water_content"] - 0.00326) * np.exp(1268 * (1 / 303 - 1 / temp_k))
    loosening = 1 + c["pressure_resistance"] * (hydrogen_bar - 1)
    return open_v + activation_v + density * 1e-4 * c["membrane"] / conductivity * loosening


def thermoneutral_voltage(temp_c: Quantity, pressure_bar: Quantity = HYDROGEN_BAR) -> FloatArray:
    """Eqs. 11 to 14: above it a cell heats itself."""
    vapour_bar = np.exp(13.669 - 5096.23 / (temp_c + _ZERO_C_IN_K))
    carried_water = 1.5 * vapour_bar / np.maximum(pressure_bar - vapour_bar, 0.05)
    evaporation_j_mol = 42960 + 40.762 * temp_c - 0.06682 * temp_c**2
    heating_v = 1.4756 + 2.252e-4 * temp_c + 1.52e-8 * temp_c**2
    return np.asarray(heating_v + carried_water * evaporation_j_mol / (2 * _FARADAY))


def next_temperature(
    c: Coefficients, temp_c: Quantity, heat_w: Quantity, ambient_c: Quantity, step_s: float
) -> FloatArray:
    """Eqs. 9 and 15 solved over one step. Cooling takes all heat beyond the nominal temperature."""
    settled_c = ambient_c + heat_w * c["heat_resistance"]
    remaining = np.exp(-step_s / (c["heat_capacity"] * c["heat_resistance"]))
    uncooled_c = settled_c + (temp_c - settled_c) * remaining
    return np.asarray(np.minimum(uncooled_c, np.maximum(c["nominal_temp"], temp_c)))


def hydrogen_nm3_h(current_a: FloatArray, cells: int) -> FloatArray:
    """Eq. 1, with a Faraday efficiency of one."""
    return cells * current_a / (2 * _FARADAY) * _NORMAL_M3_PER_MOL * 3600


def efficiency_pct(cell_v: FloatArray) -> FloatArray:
    """The higher heating value of the hydrogen, over the electricity that made it."""
    return 100 * _HIGHER_HEATING_V / cell_v
