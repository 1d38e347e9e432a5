"""The hourly energy balance (eqs. 8 and 11) and its cost (eqs. 13 to 20).

Every plan, whoever made it, is carried out and priced here.
"""

from typing import NamedTuple

from engine.core.arrays import FloatArray, IntArray
from engine.lab.microgrid.plant import (
    BATTERY_LIMIT_KW,
    FIXED_LOAD_KW,
    GASIFIER_KW,
    HYDROGEN_KW,
    PRICE,
    PV_KW,
    WIND_KW,
    Loads,
    Plant,
    Stores,
)
from engine.lab.microgrid.scenario import HOURS
from engine.twin.compiling import cached

TOLERANCE = 1e-6  # kW or kWh: a solver's rounding must not trip a minimum power


class Flows(NamedTuple):
    """The powers of one hour that follow from the rules, in kW."""

    fuel_cell: float
    electrolyser: float
    battery: float  # positive when it discharges
    grid: float  # positive when buying


@cached
def shifted_load(loads: Loads, starts: IntArray, out_kw: FloatArray) -> None:
    """A usual timetable repeats daily, so what runs past midnight also opens the day."""
    out_kw[:] = 0.0
    for load in range(starts.size):
        for hour in range(starts[load], starts[load] + loads.hours[load]):
            out_kw[hour - HOURS if hour >= HOURS else hour] += loads.power_kw[load]


@cached
def _allowed_kw(asked_kw: float, min_kw: float, idle: float, slope: float, nm3: float) -> float:
    """The most that a converter may do of what is asked, with `nm3` of hydrogen or of room."""
    if idle + slope * asked_kw > nm3 + TOLERANCE:
        asked_kw = (nm3 - idle) / slope if slope > 0 else 0.0
    return asked_kw if asked_kw >= max(min_kw - TOLERANCE, TOLERANCE) else 0.0


@cached
def balance_hour(
    plant: Plant, stores: Stores, net_load_kw: float, powers: FloatArray, hour: int
) -> tuple[Flows, Stores]:
    """A surplus goes to the battery, the electrolyser, then the grid; a deficit is met by the
    battery, then the grid."""
    gasifier_kw, hydrogen_kw = powers[GASIFIER_KW, hour], powers[HYDROGEN_KW, hour]
    limit_kw = min(powers[BATTERY_LIMIT_KW, hour], plant.battery_kw)
    battery_kwh, tank_nm3 = stores.battery_kwh, stores.tank_nm3
    fuel_cell_kw = electrolyser_kw = 0.0
    if hydrogen_kw > 0:
        idle, slope = plant.fuel_cell_idle_nm3, plant.fuel_cell_slope_nm3
        asked_kw = min(hydrogen_kw, plant.fuel_cell_max_kw)
        usable_nm3 = tank_nm3 - plant.tank_min_nm3
        fuel_cell_kw = _allowed_kw(asked_kw, plant.fuel_cell_min_kw, idle, slope, usable_nm3)
        tank_nm3 -= idle + slope * fuel_cell_kw if fuel_cell_kw else 0.0
    deficit_kw = net_load_kw - gasifier_kw - fuel_cell_kw
    efficiency = plant.battery_efficiency
    if deficit_kw >= 0:
        usable_kwh = max(battery_kwh - plant.battery_min_kwh, 0.0) * efficiency
        battery_kw = min(deficit_kw, limit_kw, usable_kwh)
        battery_kwh -= battery_kw / efficiency
    else:
        room_kwh = max(plant.battery_max_kwh - battery_kwh, 0.0) / efficiency
        battery_kw = -min(-deficit_kw, limit_kw, room_kwh)
        battery_kwh -= battery_kw * efficiency
        idle, slope = plant.electrolyser_idle_nm3, plant.electrolyser_slope_nm3
        asked_kw = min(battery_kw - deficit_kw, -hydrogen_kw, plant.electrolyser_max_kw)
        room_nm3 = plant.tank_max_nm3 - tank_nm3
        electrolyser_kw = _allowed_kw(asked_kw, plant.electrolyser_min_kw, idle, slope, room_nm3)
        tank_nm3 += idle + slope * electrolyser_kw if electrolyser_kw else 0.0
    grid_kw = deficit_kw - battery_kw + electrolyser_kw
    burnt_kwh = stores.burnt_kwh + gasifier_kw if gasifier_kw else 0.0  # any stop refills it
    flows = Flows(fuel_cell_kw, electrolyser_kw, battery_kw, grid_kw)
    return flows, Stores(battery_kwh, tank_nm3, burnt_kwh)


@cached
def net_load(day: FloatArray, shifted_kw: FloatArray, hour: int) -> float:
    return day[FIXED_LOAD_KW, hour] + shifted_kw[hour] - day[PV_KW, hour] - day[WIND_KW, hour]


@cached
def _flow_cost(plant: Plant, flows: Flows, price: float) -> float:
    """Eq. 18 for one hour, but for the three generators."""
    battery = flows.battery * (plant.battery_cost if flows.battery > 0 else plant.stored_value)
    grid = flows.grid * (price if flows.grid > 0 else plant.sale_price)
    hydrogen = flows.fuel_cell * plant.fuel_cell_cost - flows.electrolyser * plant.stored_value
    return battery + grid + hydrogen


@cached
def run_day(
    plant: Plant,
    day: FloatArray,
    shifted_kw: FloatArray,
    powers: FloatArray,
    stores: Stores,
    record: FloatArray | None,
) -> tuple[float, Stores]:
    """The day's cost and closing stores. Each hour's Flows and Stores go in a row of `record`."""
    cost = 0.0
    for hour in range(HOURS):
        flows, stores = balance_hour(plant, stores, net_load(day, shifted_kw, hour), powers, hour)
        cost += plant.pv_cost * day[PV_KW, hour] + plant.wind_cost * day[WIND_KW, hour]
        cost += plant.gasifier_cost * powers[GASIFIER_KW, hour]
        cost += _flow_cost(plant, flows, day[PRICE, hour])
        if record is not None:
            for place, value in enumerate(flows[:] + stores[:]):
                record[hour, place] = value
    return cost, stores
