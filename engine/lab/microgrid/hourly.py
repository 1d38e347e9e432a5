"""A plan as a table of hourly columns, for export and for the predictor."""

import numpy as np

from engine.core.arrays import FloatArray
from engine.lab.microgrid.plant import FIXED_LOAD_KW, PRICE, PV_KW, WIND_KW, Site
from engine.lab.microgrid.scenario import HOURS, Scenario
from engine.lab.microgrid.schedule import Schedule

# Illustrative wear of a 47-cell stack: 10 µV a cell for each hour, and 25 µV for each start.
_FUEL_CELL_MV_AN_HOUR = 47 * 0.010
_FUEL_CELL_MV_A_START = 47 * 0.025


def hourly_columns(
    scenario: Scenario, site: Site, schedule: Schedule
) -> dict[str, tuple[str, FloatArray]]:
    """Each column's unit and values. The six powers after the load add up to it."""
    conditions = np.concatenate(site.conditions, axis=1)
    battery, gasifier_kw = scenario.battery, schedule.gasifier_kw
    biomass_kg = np.where(gasifier_kw, np.polyval(scenario.gasifier.biomass_kg_h, gasifier_kw), 0)
    discharged_ah = 1000 * np.maximum(schedule.battery_kw, 0) / battery.voltage_v
    generating = (schedule.fuel_cell_kw > 0).astype(float)
    starting = np.diff(generating, prepend=0) > 0
    lost_mv = _FUEL_CELL_MV_AN_HOUR * generating + _FUEL_CELL_MV_A_START * starting
    return {
        "price": (f"{scenario.currency}/kWh", conditions[PRICE]),
        "load": ("kW", conditions[FIXED_LOAD_KW] + schedule.shifted_kw),
        "pv": ("kW", conditions[PV_KW]),
        "wind": ("kW", conditions[WIND_KW]),
        "gasifier": ("kW", gasifier_kw),
        "P_H2": ("kW", schedule.fuel_cell_kw - schedule.electrolyser_kw),
        "battery": ("kW", schedule.battery_kw),
        "grid": ("kW", schedule.grid_kw),
        "charge": ("%", 100 * schedule.battery_kwh / (battery.capacity_kwh or np.inf)),
        "HL_H2": ("Nm³", schedule.tank_nm3),
        "biomass": ("kg", biomass_kg),
        "D_Bat": ("Ah", discharged_ah.cumsum()),
        "D_Eles": ("h", (schedule.electrolyser_kw > 0).cumsum(dtype=float)),
        "D_FC": ("mV", lost_mv.cumsum()),
    }


def load_powers(site: Site, schedule: Schedule) -> FloatArray:
    """The power of each shiftable load, a row each."""
    since_start = (np.arange(HOURS) - schedule.load_starts.T[:, :, None]) % HOURS
    running = since_start < site.loads.hours[:, None, None]
    return running.reshape(-1, schedule.grid_kw.size) * site.loads.power_kw[:, None]
