"""The twin's equations, once, for simulation, fitting, fault injection and live stepping.

Numbers refer to Ariza Chacón's thesis (2024), chapter 3; docs/model.md lists the departures.
`m` is a record of engine.twin.lanes. Each effect is its own short loop across the lanes: the
processor overlaps short loops far better than one long chain of dependent operations.
"""

import math
from typing import Any

from engine.twin.compiling import inlined
from engine.twin.fast_math import exp, exp_near_zero, log
from engine.twin.lanes import OXYGEN_SHARE, ZERO_C_K

GAS_J_MOL_K = 8.3143
FARADAY_C_MOL = 96487.0
MOLAR_VOLUME_L = 22.414
_VOLTS_PER_K = GAS_J_MOL_K / FARADAY_C_MOL
_STANDARD_V, _STANDARD_K, _ENTROPY_V_K = 1.229, 298.15, 0.85e-3
ENTHALPY_V = 1.254  # the lower heating value: water leaves as vapour
_CATHODE_ATM = 1.1
_ANODE_BARG = 0.4  # the module's own regulator lets little of the supply's pressure through
_AIR_W_K_PER_SLPM = 0.0216
# R·T·j·l / (z·F·P·D) for 1 A/cm² and 1 mm at 60 °C. P·D is 0.35 atm·cm²/s for hydrogen in vapour
# and 0.09 for oxygen in air: a third of the free values, as in a porous layer.
_ANODE_DIFFUSION = 82.06 * 333.15 * 0.1 / (2 * FARADAY_C_MOL * 0.35)
_CATHODE_DIFFUSION = 82.06 * 333.15 * 0.1 / (4 * FARADAY_C_MOL * 0.09)
_DEEPEST_DIFFUSION = 0.35
_TRACE_ATM = 1e-4
_HOTTEST_K = 420.0

AIR_SLPM_PER_CELL_A = 60 * MOLAR_VOLUME_L / (4 * FARADAY_C_MOL * OXYGEN_SHARE)  # no excess
HYDROGEN_L_PER_CELL_C = MOLAR_VOLUME_L / (2 * FARADAY_C_MOL)


@inlined
def derive(m: Any) -> None:
    """Hoist what time does not change. Call it again after changing a coefficient or factor."""
    for i in range(m.count):
        m.gas_step[i] = 1.0 - math.exp(-m.step_s / m.c_TDD[i])
        m.water_step[i] = 1.0 - math.exp(-m.step_s / m.x_WaterLag[i])
        m.sensor_step[i] = 1.0 - math.exp(-m.step_s / m.x_Sensor[i])
        m.stack_k_per_w[i] = m.step_s / (m.c_PEMh[i] * m.surface_m2)
        m.housing_k_per_w[i] = m.step_s / (m.x_Housing[i] * m.surface_m2)
        m.per_internal_density[i] = 1e3 / m.c_APCD[i]
        m.density_per_a[i] = 1.0 / (m.reading_factor[i] * m.area_factor[i] * m.area_cm2)
        m.cell_amps_per_a[i] = m.cells * m.cells_factor[i] / m.reading_factor[i]


@inlined
def start(m: Any, reading_a: float, stack_c: float) -> None:
    """Every mass at one temperature, and the gases, the water and the double layer settled."""
    for i in range(m.count):
        m.stack_k[i] = m.housing_k[i] = m.sensor_k[i] = stack_c + ZERO_C_K
        m.gas_density[i] = m.wet_density[i] = reading_a * m.density_per_a[i]
        m.fan_reset[i] = 0.0
    _gas_pressures(m, reading_a, 1.0, 0.0)
    _losses(m, 0.0)
    for i in range(m.count):
        m.layer_v[i] = m.activation2_v[i] + m.concentration_v[i]


@inlined
def advance(m: Any, reading_a: float, ambient_c: float, air_slpm: float, fuel_barg: float) -> None:
    """Compute the signals for these inputs, then move the state on by one step."""
    fresh_slpm = max(air_slpm * m.oxygen_share / OXYGEN_SHARE, 1e-6)
    oxygen_used = min(m.cells * reading_a * AIR_SLPM_PER_CELL_A / fresh_slpm, 1.0)
    supplied_barg = max(fuel_barg, 0.0)
    regulated_barg = _ANODE_BARG * supplied_barg / (supplied_barg + _ANODE_BARG)
    _gas_pressures(m, reading_a, 1.0 + regulated_barg, oxygen_used)
    _nernst_potential(m)
    _losses(m, oxygen_used)
    _terminal_voltage(m)
    _fan_controller(m)
    _heat_balance(m, reading_a, ambient_c + ZERO_C_K, air_slpm)


@inlined
def _gas_pressures(m: Any, reading_a: float, anode_atm: float, oxygen_used: float) -> None:
    """Eqs. 4, 5 and 8 to 12. The anode is half saturated, and the cathode saturated."""
    nitrogen_share = 1.0 - m.oxygen_share * (1.0 - 0.5 * oxygen_used)  # midway along the channel
    for i in range(m.count):
        m.density[i] = reading_a * m.density_per_a[i]
        m.vapour_atm[i] = m.c_APc2[i] * exp(13.669 - 5096.23 / m.stack_k[i])
    for i in range(m.count):
        total = m.density[i] + 1e-3 * m.c_APCD[i]
        anode = exp_near_zero(-min(_ANODE_DIFFUSION * m.c_APa[i] * total, _DEEPEST_DIFFUSION))
        cathode = exp_near_zero(-min(_CATHODE_DIFFUSION * m.c_APc1[i] * total, _DEEPEST_DIFFUSION))
        vapour = m.vapour_atm[i]
        oxygen = _CATHODE_ATM * cathode - vapour - (_CATHODE_ATM - vapour) * nitrogen_share
        m.hydrogen_atm[i] = max(anode_atm * anode - 0.5 * vapour, _TRACE_ATM)
        m.oxygen_atm[i] = max(oxygen, _TRACE_ATM)


@inlined
def _nernst_potential(m: Any) -> None:
    """Eqs. 21, 22 and 39."""
    for i in range(m.count):
        kelvin = m.stack_k[i]
        activity = log(m.hydrogen_atm[i] * m.hydrogen_atm[i] * m.oxygen_atm[i])
        standard = m.c_Pot1[i] * _STANDARD_V - _ENTROPY_V_K * (kelvin - _STANDARD_K)
        m.nernst_v[i] = standard + (_VOLTS_PER_K / 4) * kelvin * activity
        m.gibbs_j_mol[i] = (2 * FARADAY_C_MOL) * m.c_Pot2[i] * m.nernst_v[i]


@inlined
def _losses(m: Any, oxygen_used: float) -> None:
    """Eqs. 29, 32 and 33."""
    starvation = (oxygen_used * oxygen_used) ** 2  # matters only as the excess of air runs out
    # The lanes share their faults, and so their current density: one logarithm serves them all.
    headroom = max(1.0 - max(m.density[0] / m.limiting_density, starvation), 1e-12)
    concentration_v_k = (-_VOLTS_PER_K / 2) * log(headroom)
    for i in range(m.count):
        tafel_v = m.c_Act2[i] * _VOLTS_PER_K * m.stack_k[i]
        m.activation2_v[i] = tafel_v * log(1.0 + m.density[i] * m.per_internal_density[i])
    for i in range(m.count):
        kelvin, density = m.stack_k[i], m.density[i]
        m.concentration_v[i] = m.c_Conc[i] * kelvin * concentration_v_k
        m.activation1_v[i] = m.c_Act1[i] - 1e-3 * m.x_ActT[i] * (kelvin - _STANDARD_K)
        warm = max(1.0 - 1e-2 * m.x_OhmT[i] * (kelvin - (50.0 + ZERO_C_K)), 0.1)
        # Extension: the water that a load makes takes a while to reach the membrane.
        m.wet_density[i] += m.water_step[i] * (density - m.wet_density[i])
        dry = m.x_Water[i] * (density - m.wet_density[i])
        m.ohmic_v[i] = density * max(m.c_Ohm1[i] * warm + m.c_Ohm2[i] * density + dry, 0.0)


@inlined
def _terminal_voltage(m: Any) -> None:
    """The gas delay (eq. 45), the double layer (eq. 35, implicit) and their sum (eq. 36)."""
    step_s, cells = m.step_s, m.cells
    for i in range(m.count):
        density = m.density[i]
        m.gas_density[i] += m.gas_step[i] * (density - m.gas_density[i])
        delay_v = m.c_TDDG[i] * (density - m.gas_density[i])
        settled_v = m.activation2_v[i] + m.concentration_v[i]
        charge = step_s * (density + 1e-3 * m.c_APCD[i])
        m.layer_v[i] += (settled_v - m.layer_v[i]) * charge / (charge + m.x_Layer[i] * settled_v)
        losses_v = delay_v + m.layer_v[i] + m.activation1_v[i] + m.ohmic_v[i]
        m.cell_v[i] = max(m.nernst_v[i] - losses_v + m.day_offset_v[i], 0.0)
        m.stack_v[i] = cells * m.cells_factor[i] * m.cell_v[i]


@inlined
def _fan_controller(m: Any) -> None:
    """Extension: an idle duty, a ramp with the sensed temperature, and integral action."""
    minutes, given_pct = m.step_s / 60.0, m.given_fan_pct
    for i in range(m.count):
        sensed_c = m.sensor_c[i] = m.sensor_k[i] - ZERO_C_K
        growth = minutes * m.x_FanReset[i] * (sensed_c - m.x_FanTarget[i])
        m.fan_reset[i] = min(max(m.fan_reset[i] + growth, 0.0), 50.0)
        ramp = m.x_FanSlope[i] * max(sensed_c - m.x_FanStart[i], 0.0)
        own_pct = min(m.x_FanIdle[i] + ramp + m.fan_reset[i], 100.0)
        m.fan_pct[i] = own_pct if given_pct < 0.0 else given_pct


@inlined
def _heat_balance(m: Any, reading_a: float, ambient_k: float, air_slpm: float) -> None:
    """Eqs. 37 to 43 and 47, with a housing that stores heat and a sensor that lags."""
    surface_m2, air_w_k = m.surface_m2, _AIR_W_K_PER_SLPM * air_slpm
    for i in range(m.count):
        flow = 1e-2 * m.fan_pct[i] * m.fan_factor[i]
        forced = m.c_HLfan[i] * flow * (1.0 + m.x_FanCurve[i] * (1.0 - flow))
        cooling_w_k = surface_m2 * (m.c_HLh[i] + forced) + m.c_HLaf[i] * air_w_k
        cooling_w_k = m.cooling_w_k[i] = cooling_w_k + m.day_cooling[i] * cooling_w_k
        m.heat_loss_w[i] = cooling_w_k * (m.stack_k[i] - ambient_k - m.ambient_offset_k[i])
    for i in range(m.count):
        kelvin, cell_amps = m.stack_k[i], reading_a * m.cell_amps_per_a[i]
        m.reaction_w[i] = cell_amps * (ENTHALPY_V + (m.c_Pot2[i] - 1.0) * m.nernst_v[i])
        to_housing_w = m.to_housing_w[i] = surface_m2 * m.x_Contact[i] * (kelvin - m.housing_k[i])
        net_w = m.reaction_w[i] - cell_amps * m.cell_v[i] - m.heat_loss_w[i] - to_housing_w
        m.stack_k[i] = min(kelvin + m.stack_k_per_w[i] * net_w, _HOTTEST_K)
        m.housing_k[i] += m.housing_k_per_w[i] * to_housing_w
        m.sensor_k[i] += m.sensor_step[i] * (m.stack_k[i] - m.sensor_k[i])
