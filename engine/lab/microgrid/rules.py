"""The thesis's pre-scheduled controller, which optimises nothing (annex 4, section 3)."""

import numpy as np

from engine.core.jobs import Job
from engine.lab.microgrid.balance import balance_hour, net_load, shifted_load
from engine.lab.microgrid.plant import FIXED_LOAD_KW, HYDROGEN_KW, Command, Site, Stores
from engine.lab.microgrid.scenario import HOURS
from engine.lab.microgrid.schedule import Controller

_PEAK_HOURS = 2


def rules_controller(site: Site) -> Controller:
    """Loads keep their usual hours, and the gasifier gives all it can. The fuel cell runs while
    the gasifier refuels, at the peak of demand, and when the battery cannot meet a deficit."""
    plant = site.plant
    gasifier_kw = site.usual_gasifier_kw
    shifted_kw = np.zeros(HOURS)
    shifted_load(site.loads, site.loads.usual_start, shifted_kw)

    def decide(number: int, stores: Stores, _job: Job) -> Command:
        day = site.conditions[number]
        booked = (gasifier_kw == 0) & gasifier_kw.any()
        peak = np.convolve(day[FIXED_LOAD_KW] + shifted_kw, np.ones(_PEAK_HOURS), "valid").argmax()
        booked[peak : peak + _PEAK_HOURS] = True
        hydrogen_kw = np.where(booked, plant.fuel_cell_max_kw, -plant.electrolyser_max_kw)
        powers = np.array([gasifier_kw, hydrogen_kw, np.full(HOURS, plant.battery_kw)])
        for hour in range(HOURS):
            net_kw = net_load(day, shifted_kw, hour)
            flows, _ = balance_hour(plant, stores, net_kw, powers, hour)
            if flows.grid > 0 and not booked[hour]:
                powers[HYDROGEN_KW, hour] = flows.grid
            _, stores = balance_hour(plant, stores, net_kw, powers, hour)
        return Command(powers, site.loads.usual_start)

    return decide
