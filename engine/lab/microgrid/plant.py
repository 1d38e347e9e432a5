"""A scenario and its series, reduced to the numbers that the planners share."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.lab.microgrid.scenario import HOURS, Converter, Costs, Gasifier, Scenario
from engine.lab.microgrid.series import Series

# Rows of one day's conditions.
PV_KW, WIND_KW, FIXED_LOAD_KW, PRICE = range(4)
# Rows of one day's command: the gasifier's power; the fuel cell's or, if negative, the most that
# the electrolyser may take; and the most that the battery may take or give.
GASIFIER_KW, HYDROGEN_KW, BATTERY_LIMIT_KW = range(3)


class Plant(NamedTuple):
    """Flat, because compiled code reads it. A converter's flow is `idle + slope * kW`."""

    gasifier_min_kw: float
    gasifier_max_kw: float
    steady_hours: int
    hopper_kwh: float
    electrolyser_min_kw: float
    electrolyser_max_kw: float
    electrolyser_idle_nm3: float
    electrolyser_slope_nm3: float
    fuel_cell_min_kw: float
    fuel_cell_max_kw: float
    fuel_cell_idle_nm3: float
    fuel_cell_slope_nm3: float
    tank_min_nm3: float
    tank_max_nm3: float
    battery_min_kwh: float
    battery_max_kwh: float
    battery_kw: float
    battery_efficiency: float
    pv_cost: float
    wind_cost: float
    gasifier_cost: float
    fuel_cell_cost: float
    battery_cost: float
    sale_price: float
    stored_value: float  # what a kWh put into storage is credited


class Stores(NamedTuple):
    """All that one hour hands on to the next."""

    battery_kwh: float
    tank_nm3: float
    burnt_kwh: float  # since the hopper was last filled


class Loads(NamedTuple):
    """The shiftable loads, one entry each."""

    power_kw: FloatArray
    hours: IntArray
    usual_start: IntArray


class Command(NamedTuple):
    """What a planner decides for one day. The grid makes up the difference."""

    powers: FloatArray  # row, hour
    load_starts: IntArray


@dataclass(frozen=True, eq=False)
class Site:
    plant: Plant
    loads: Loads
    conditions: FloatArray  # day, row, hour
    initial: Stores
    horizon_days: int
    usual_gasifier_kw: FloatArray  # the rules' day


def build_site(scenario: Scenario, series: Series) -> Site:
    households = scenario.households
    present = scenario.present_loads
    loads = Loads(
        np.array([load.power_kw * (1.0 if load.household else households) for load in present]),
        np.array([load.hours for load in present], dtype=np.int64),
        np.array([load.usual_start for load in present], dtype=np.int64),
    )
    fixed_kw = series.household_kw * households + scenario.standby_kw
    hourly = np.array([series.pv_kw, series.wind_kw, fixed_kw, series.price])
    conditions = np.ascontiguousarray(hourly.reshape(len(hourly), -1, HOURS).swapaxes(0, 1))
    battery, tank = scenario.battery, scenario.tank
    initial = Stores(
        battery.capacity_kwh * battery.initial_level, tank.capacity_nm3 * tank.initial_level, 0.0
    )
    usual_kw = _flat_out(scenario.gasifier)
    plant = _plant(scenario, _mean_generation_cost(scenario.costs, series, usual_kw))
    return Site(plant, loads, conditions, initial, scenario.horizon_days, usual_kw)


def _flat_out(gasifier: Gasifier) -> FloatArray:
    """A day of full-power runs, each emptying the hopper and followed by an hour's refill."""
    power_kw = min(gasifier.max_kw, gasifier.hopper_kwh / gasifier.steady_hours)
    gasifier_kw = np.zeros(HOURS)
    if power_kw <= 0 or power_kw < gasifier.min_kw:
        return gasifier_kw
    run_hours = max(int(min(gasifier.hopper_kwh / power_kw, HOURS)), gasifier.steady_hours)
    for start in range(0, HOURS - gasifier.steady_hours, run_hours + 1):
        gasifier_kw[start : min(start + run_hours, HOURS - 1)] = power_kw
    return gasifier_kw


def _mean_generation_cost(costs: Costs, series: Series, gasifier_kw: FloatArray) -> float:
    """Eq. 17, under the rules. Every plan is credited alike, which also keeps the cost linear."""
    mean_kw = np.array([series.pv_kw.mean(), series.wind_kw.mean(), gasifier_kw.mean()])
    if not mean_kw.any():
        return 0.0
    return float(np.average([costs.pv, costs.wind, costs.gasifier], weights=mean_kw))


def _plant(scenario: Scenario, stored_value: float) -> Plant:
    gasifier, tank, battery = scenario.gasifier, scenario.tank, scenario.battery
    costs = scenario.costs
    return Plant(
        gasifier.min_kw,
        gasifier.max_kw,
        gasifier.steady_hours,
        gasifier.hopper_kwh,
        *_converter(scenario.electrolyser),
        *_converter(scenario.fuel_cell),
        tank.capacity_nm3 * tank.min_level,
        tank.capacity_nm3,
        battery.capacity_kwh * battery.min_level,
        battery.capacity_kwh,
        battery.max_kw,
        battery.efficiency,
        costs.pv,
        costs.wind,
        costs.gasifier,
        costs.fuel_cell,
        costs.battery,
        costs.sale,
        stored_value,
    )


def _converter(unit: Converter) -> tuple[float, float, float, float]:
    span_kw = unit.max_kw - unit.min_kw
    slope = (unit.max_nm3_h - unit.min_nm3_h) / span_kw if span_kw else 0.0
    return unit.min_kw, unit.max_kw, unit.max_nm3_h - slope * unit.max_kw, slope
