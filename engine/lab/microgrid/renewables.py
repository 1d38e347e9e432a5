"""Weather to power on the AC bus: the PV string (eqs. 1 to 3) and the turbine (eqs. 4 and 5)."""

import math

import numpy as np
from scipy.interpolate import PchipInterpolator

from engine.core.arrays import FloatArray
from engine.lab.microgrid.scenario import PvModules, PvString, Turbine

_STANDARD_W_M2 = 1000.0
_STANDARD_C = 25.0
_NOCT_W_M2 = 800.0
_NOCT_AIR_C = 20.0
_CURVE_AIR_K = 288.15  # power curves are published for the standard atmosphere
_CURRENT_STEPS = 200


def shape_coefficients(module: PvModules) -> tuple[float, float]:
    """C1 and C2 of eq. 2."""
    spare_current = 1 - module.mpp_a / module.short_circuit_a
    voltage_ratio = module.mpp_v / module.open_circuit_v
    c2 = (voltage_ratio - 1) / math.log(spare_current)
    return max(spare_current * math.exp(-voltage_ratio / c2), 1e-300), c2


def pv_power_kw(pv: PvString, irradiance_w_m2: FloatArray, air_c: FloatArray) -> FloatArray:
    """At the string's maximum power point. A module that cannot carry the current is bypassed."""
    if not pv.modules:
        return np.zeros_like(irradiance_w_m2)
    suns = np.maximum(irradiance_w_m2 / _STANDARD_W_M2, 0)[:, None]
    heating_k = (pv.noct_c - _NOCT_AIR_C) * irradiance_w_m2 / _NOCT_W_M2
    warmth_k = (air_c + heating_k - _STANDARD_C)[:, None]
    standard_a = np.linspace(0, max(each.short_circuit_a for each in pv.modules), _CURRENT_STEPS)
    string_v = np.zeros((suns.size, _CURRENT_STEPS))
    for module in pv.modules:
        c1, c2 = shape_coefficients(module)
        dimming = c2 * np.log(np.maximum(suns, 1e-9))
        open_v = module.open_circuit_v * np.maximum(1 + pv.voltage_per_k * warmth_k + dimming, 0)
        spare_current = np.maximum(1 - standard_a / module.short_circuit_a, 0)
        string_v += module.count * c2 * open_v * np.log1p(spare_current / c1)
    current_a = standard_a * suns * (1 + pv.current_per_k * warmth_k)
    direct_kw = (string_v * current_a).max(axis=1) / 1000
    return np.clip(direct_kw * pv.inverter_efficiency, 0, pv.inverter_kw)


def wind_power_kw(turbine: Turbine, speed_m_s: FloatArray, air_c: FloatArray) -> FloatArray:
    hub_m_s = speed_m_s * (turbine.hub_m / turbine.anemometer_m) ** turbine.hellmann
    speeds = [point.speed_m_s for point in turbine.curve]
    curve = PchipInterpolator(speeds, [point.power_kw for point in turbine.curve])
    turning = (hub_m_s >= speeds[0]) & (hub_m_s < speeds[-1])
    density = _CURVE_AIR_K / (air_c + 273.15)
    power_kw = np.where(turning, curve(hub_m_s), 0) * density * turbine.inverter_efficiency
    return np.clip(power_kw, 0, turbine.inverter_kw)
