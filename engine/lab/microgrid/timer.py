"""A timer for the gasifier: the simple plan that an optimiser has to beat."""

from itertools import groupby

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.lab.microgrid.balance import net_load, shifted_load
from engine.lab.microgrid.plant import GASIFIER_KW, PRICE, Command, Plant, Site, Stores
from engine.lab.microgrid.scenario import HOURS
from engine.lab.microgrid.schedule import Controller


def timer_controller(site: Site) -> Controller:
    """The gasifier runs in the hours when the grid costs more than it does, at one power for each
    run. The storage is idle, and the loads keep their usual hours."""
    plant = site.plant
    shifted_kw = np.zeros(HOURS)
    shifted_load(site.loads, site.loads.usual_start, shifted_kw)

    def decide(number: int, stores: Stores, _job: Job) -> Command:
        day = site.conditions[number]
        net_kw = np.array([net_load(day, shifted_kw, hour) for hour in range(HOURS)])
        powers = np.zeros((3, HOURS))
        for start, end in _spans(day[PRICE] > plant.gasifier_cost):
            fuel_kwh = plant.hopper_kwh - (stores.burnt_kwh if start == 0 else 0.0)
            powers[GASIFIER_KW, start:end] = _runs(
                plant, net_kw[start:end], day[PRICE, start:end], fuel_kwh
            )
        return Command(powers, site.loads.usual_start)

    return decide


def _spans(is_dear: np.ndarray) -> list[tuple[int, int]]:
    groups = [list(hours) for dear, hours in groupby(range(HOURS), is_dear.item) if dear]
    return [(hours[0], hours[-1] + 1) for hours in groups]


def _runs(plant: Plant, net_kw: FloatArray, price: FloatArray, fuel_kwh: float) -> FloatArray:
    """The gasifier's power through a span of dear hours. It stops for an hour to refuel."""
    gasifier_kw, start = np.zeros(net_kw.size), 0
    while net_kw.size - start >= plant.steady_hours:
        most_kw = min(plant.gasifier_max_kw, fuel_kwh / plant.steady_hours)
        power_kw = _cheapest_power(plant, net_kw[start:], price[start:], most_kw)
        hours = max(int(min(fuel_kwh / power_kw, HOURS)), plant.steady_hours) if power_kw else 0
        gasifier_kw[start : start + hours] = power_kw
        start, fuel_kwh = start + hours + 1, plant.hopper_kwh
    return gasifier_kw


def _cheapest_power(plant: Plant, net_kw: FloatArray, price: FloatArray, most_kw: float) -> float:
    """The cost is linear between the hours' loads, so its minimum is at one of them or a limit."""
    if most_kw <= 0 or most_kw < plant.gasifier_min_kw:
        return 0.0
    powers_kw = np.r_[0.0, np.clip(np.r_[0.0, net_kw, most_kw], plant.gasifier_min_kw, most_kw)]
    grid_kw = net_kw - powers_kw[:, None]
    trade = (grid_kw * np.where(grid_kw > 0, price, plant.sale_price)).sum(axis=1)
    return float(powers_kw[np.argmin(trade + plant.gasifier_cost * powers_kw * net_kw.size)])
