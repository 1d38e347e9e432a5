"""How the evolutionary controller writes a day down, so that every mutant is a legal plan.

A day is one row of genes: four for each hour, then the start of each shiftable load.
"""

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.lab.microgrid.balance import net_load, shifted_load
from engine.lab.microgrid.plant import BATTERY_LIMIT_KW, GASIFIER_KW, HYDROGEN_KW, Loads, Plant
from engine.lab.microgrid.scenario import HOURS
from engine.twin.compiling import cached

MODE, LEVEL, HYDROGEN, BATTERY, STARTS = range(0, 5 * HOURS, HOURS)
TOP_LEVEL = 1000
# Gasifier modes. The last two open a steady block, whose level is a share of the range of net
# load in that block, or of the gasifier's own range. Following the load lets a load move without
# the gasifier having to mutate in the same step.
OFF, KEEP, FOLLOW, FIXED = range(4)
# Storage modes: nothing, store a surplus, cover a deficit, whichever applies, and (for the fuel
# cell alone) full power.
IDLE, STORE, COVER, EITHER, FULL = range(5)
SHIFTED_KW = 3  # a decoded day is the rows of a command, then this one


def first_guess(loads: Loads) -> IntArray:
    """The gasifier follows the load, and the loads run as near their usual hours as they may."""
    starts = np.minimum(loads.usual_start, HOURS - loads.hours)
    return np.concatenate([np.repeat([FOLLOW, 0, EITHER, IDLE], HOURS), starts]).astype(np.int64)


@cached
def decode(
    plant: Plant, loads: Loads, day: FloatArray, genes: IntArray, burnt_kwh: float, out: FloatArray
) -> None:
    shifted_kw, gasifier_kw = out[SHIFTED_KW], out[GASIFIER_KW]
    shifted_load(loads, genes[STARTS:], shifted_kw)
    hour = 0
    while hour < HOURS:
        end, power_kw = hour + 1, 0.0
        if genes[MODE + hour] >= FOLLOW and hour + plant.steady_hours <= HOURS:
            end = hour + plant.steady_hours
            while end < HOURS and genes[MODE + end] == KEEP:
                end += 1
            power_kw = _block_power(plant, day, shifted_kw, genes, hour, end)
            power_kw = min(power_kw, (plant.hopper_kwh - burnt_kwh) / (end - hour))
            if power_kw < plant.gasifier_min_kw or power_kw <= 0:
                end, power_kw = hour + 1, 0.0
        burnt_kwh = burnt_kwh + power_kw * (end - hour) if power_kw else 0.0
        while hour < end:
            gasifier_kw[hour] = power_kw
            deficit_kw = net_load(day, shifted_kw, hour) - power_kw
            out[HYDROGEN_KW, hour] = _hydrogen_power(plant, genes[HYDROGEN + hour], deficit_kw)
            in_use = _applies(genes[BATTERY + hour], deficit_kw)
            out[BATTERY_LIMIT_KW, hour] = plant.battery_kw if in_use else 0.0
            hour += 1


@cached
def _block_power(
    plant: Plant, day: FloatArray, shifted_kw: FloatArray, genes: IntArray, start: int, end: int
) -> float:
    lowest_kw, highest_kw = plant.gasifier_min_kw, plant.gasifier_max_kw
    if genes[MODE + start] == FOLLOW:
        lowest_kw, highest_kw = np.inf, -np.inf
        for hour in range(start, end):
            needed_kw = net_load(day, shifted_kw, hour)
            if genes[HYDROGEN + hour] == FULL:
                needed_kw -= plant.fuel_cell_max_kw
            lowest_kw, highest_kw = min(lowest_kw, needed_kw), max(highest_kw, needed_kw)
    power_kw = lowest_kw + (highest_kw - lowest_kw) * genes[LEVEL + start] / TOP_LEVEL
    return min(max(power_kw, plant.gasifier_min_kw), plant.gasifier_max_kw)


@cached
def _hydrogen_power(plant: Plant, mode: int, deficit_kw: float) -> float:
    if mode == FULL:
        return plant.fuel_cell_max_kw
    if not _applies(mode, deficit_kw):
        return 0.0
    return deficit_kw if deficit_kw > 0 else -plant.electrolyser_max_kw


@cached
def _applies(mode: int, deficit_kw: float) -> bool:
    return mode in (EITHER, COVER if deficit_kw > 0 else STORE)


@cached
def draw(count: int) -> int:
    """A whole number below `count`, from numba's generator, of which each thread has its own."""
    return int(np.random.random() * count)


@cached
def mutate(loads: Loads, steady_hours: int, genes: IntArray) -> None:
    hour, kind = draw(HOURS), np.random.random()
    end = min(hour + 1 + draw(1 + draw(8)), HOURS)
    if kind < 0.3 and loads.hours.size:
        load = draw(loads.hours.size)
        genes[STARTS + load] = draw(HOURS - loads.hours[load] + 1)
    elif kind < 0.38:
        genes[BATTERY + hour : BATTERY + end] = draw(EITHER + 1)
    elif kind < 0.5:
        genes[HYDROGEN + hour : HYDROGEN + end] = draw(FULL + 1)
    elif kind < 0.6:
        genes[MODE + hour] = draw(FIXED + 1)
    elif kind < 0.7:
        step = int((draw(2 * TOP_LEVEL) - TOP_LEVEL) * np.random.random() ** 2)
        genes[LEVEL + hour] = min(max(genes[LEVEL + hour] + step, 0), TOP_LEVEL)
    elif kind < 0.78:
        genes[MODE + hour : MODE + end] = OFF
    else:
        end = min(max(end, hour + steady_hours), HOURS)
        genes[MODE + hour : MODE + end] = FOLLOW if kind < 0.92 else FIXED
        level = draw(4 * TOP_LEVEL) - 2 * TOP_LEVEL  # mostly one end of the range
        genes[LEVEL + hour : LEVEL + end] = min(max(level, 0), TOP_LEVEL)
