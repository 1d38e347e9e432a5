"""The planning problem as a mixed-integer linear programme.

It has the decisions and the limits of `balance.py`, no more and no fewer.
"""

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import FloatArray, IntArray
from engine.lab.microgrid.plant import (
    FIXED_LOAD_KW,
    PRICE,
    PV_KW,
    WIND_KW,
    Command,
    Site,
    Stores,
)
from engine.lab.microgrid.programme import Programme, Term
from engine.lab.microgrid.scenario import HOURS

_LEAST_KW = 1e-3  # a unit that is switched on must be seen to run


class Formulation:
    def __init__(self, site: Site, days: FloatArray, stores: Stores) -> None:
        self.programme = Programme()
        self._plant, self._loads, self._stores = site.plant, site.loads, stores
        self._hourly = np.concatenate(days, axis=1)
        self._count = len(days) * HOURS
        shifted = self._add_loads()
        self._add_gasifier()
        self._add_hydrogen()
        self._add_balance(shifted)
        plant, hourly = site.plant, self._hourly
        given_cost = plant.pv_cost * hourly[PV_KW].sum() + plant.wind_cost * hourly[WIND_KW].sum()
        self.programme.variables(1, 1, lower=1, cost=given_cost)  # so that gaps are of the total

    def command(self, solution: FloatArray, day: int) -> Command:
        hours = slice(day * HOURS, (day + 1) * HOURS)

        def power_kw(power: IntArray, running: IntArray) -> FloatArray:
            return np.where(solution[running[hours]] > 0.5, solution[power[hours]], 0.0)

        hydrogen_kw = power_kw(self._fuel_cell, self._generating)
        hydrogen_kw -= power_kw(self._electrolyser, self._electrolysing)
        battery_kw = np.maximum(solution[self._battery[hours]].sum(axis=1), 0)
        return Command(
            np.array([power_kw(self._gasifier, self._burning), hydrogen_kw, battery_kw]),
            np.array([solution[each[day]].argmax() for each in self._starts], dtype=np.int64),
        )

    def _add_loads(self) -> list[Term]:
        """Each load starts once a day, early enough to end that day."""
        terms: list[Term] = []
        self._starts = []
        hour = np.arange(self._count)
        for power_kw, hours in zip(self._loads.power_kw, self._loads.hours, strict=True):
            starts = self.programme.switches(self._count, hour % HOURS + hours <= HOURS)
            self._starts.append(starts.reshape(-1, HOURS))
            self.programme.equal(1, (1, self._starts[-1]))
            # Before the first hour this wraps to the last ones, when no start is allowed.
            terms.append((-power_kw, starts[hour[:, None] - np.arange(hours)]))
        return terms

    def _add_gasifier(self) -> None:
        """Any steady run is a chain of blocks of `steady_hours` to twice that, less one."""
        plant, programme, hour = self._plant, self.programme, np.arange(self._count)
        self._gasifier = programme.variables(self._count, np.inf, cost=plant.gasifier_cost)
        self._burning = programme.variables(self._count, 1)
        powers, blocks = [], []
        for length in range(plant.steady_hours, 2 * plant.steady_hours):
            limits_kw = max(plant.gasifier_min_kw, _LEAST_KW), plant.gasifier_max_kw
            power, chosen = self._unit(*limits_kw, 0.0, hour % HOURS + length <= HOURS)
            covering = hour[:, None] - np.arange(length)
            powers.append((-1, power[covering]))
            blocks.append((-1, chosen[covering]))
        programme.equal(0, (1, self._gasifier), *powers)
        programme.equal(0, (1, self._burning), *blocks)
        hopper_kwh = plant.hopper_kwh
        before, after = self._store(0, hopper_kwh, min(self._stores.burnt_kwh, hopper_kwh))
        programme.at_most(
            hopper_kwh, (1, before), (1, self._gasifier), (-1, after), (hopper_kwh, self._burning)
        )

    def _add_hydrogen(self) -> None:
        plant = self._plant
        self._fuel_cell, self._generating = self._unit(
            max(plant.fuel_cell_min_kw, _LEAST_KW), plant.fuel_cell_max_kw, plant.fuel_cell_cost
        )
        self._electrolyser, self._electrolysing = self._unit(
            max(plant.electrolyser_min_kw, _LEAST_KW),
            plant.electrolyser_max_kw,
            -plant.stored_value,
        )
        self.programme.at_most(1, (1, self._generating), (1, self._electrolysing))
        before, after = self._store(plant.tank_min_nm3, plant.tank_max_nm3, self._stores.tank_nm3)
        self.programme.equal(
            0,
            (1, before),
            (-1, after),
            (plant.electrolyser_idle_nm3, self._electrolysing),
            (plant.electrolyser_slope_nm3, self._electrolyser),
            (-plant.fuel_cell_idle_nm3, self._generating),
            (-plant.fuel_cell_slope_nm3, self._fuel_cell),
        )

    def _add_balance(self, shifted: list[Term]) -> None:
        plant, programme, count = self._plant, self.programme, self._count
        net_kw = self._hourly[FIXED_LOAD_KW] - self._hourly[PV_KW] - self._hourly[WIND_KW]
        most_bought_kw = np.maximum(net_kw + self._loads.power_kw.sum(), 0)
        most_spare_kw = np.maximum(plant.gasifier_max_kw + plant.fuel_cell_max_kw - net_kw, 0)
        charge = programme.variables(count, plant.battery_kw, cost=-plant.stored_value)
        discharge = programme.variables(count, plant.battery_kw, cost=plant.battery_cost)
        bought = programme.variables(count, np.inf, cost=self._hourly[PRICE])
        sold = programme.variables(count, np.inf, cost=-plant.sale_price)
        sources = [(1, each) for each in (self._gasifier, self._fuel_cell, discharge, bought)]
        sinks = [(-1, each) for each in (self._electrolyser, charge, sold)]
        programme.equal(net_kw, *sources, *sinks, *shifted)

        empty_kwh, full_kwh = plant.battery_min_kwh, plant.battery_max_kwh
        before, after = self._store(empty_kwh, full_kwh, self._stores.battery_kwh)
        efficiency = plant.battery_efficiency
        programme.equal(
            0, (1, before), (-1, after), (efficiency, charge), (-1 / efficiency, discharge)
        )
        self._battery = np.column_stack([charge, discharge])
        # Only a surplus is stored or sold, and the battery gives only to a deficit.
        surplus = programme.switches(count)
        spare = [(1, each) for each in (self._electrolyser, charge, sold)]
        programme.at_most(0, *spare, (-most_spare_kw, surplus))
        programme.at_most(most_bought_kw, (1, bought), (1, discharge), (most_bought_kw, surplus))
        # These follow from the above in whole numbers, but make the relaxation far tighter.
        programme.at_most(0, *spare, (-1, self._gasifier), (-1, self._fuel_cell), (net_kw, surplus))
        programme.at_most(0, (1, self._electrolysing), (-1, surplus))

    def _unit(
        self,
        min_kw: float,
        max_kw: float,
        cost: float,
        allowed: ArrayLike = True,
    ) -> tuple[IntArray, IntArray]:
        """A power that is either zero or between its limits, and its switch."""
        power = self.programme.variables(self._count, max_kw, cost=cost)
        running = self.programme.switches(self._count, allowed)
        self.programme.at_most(0, (1, power), (-max_kw, running))
        self.programme.at_most(0, (-1, power), (min_kw, running))
        return power, running

    def _store(self, lowest: float, highest: float, initial: float) -> tuple[IntArray, IntArray]:
        """A level before and after each hour."""
        initial = min(max(initial, lowest), highest)
        first = self.programme.variables(1, initial, lower=initial)
        after = self.programme.variables(self._count, highest, lower=lowest)
        return np.concatenate([first, after[:-1]]), after
