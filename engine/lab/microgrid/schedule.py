"""Runs a controller day after day, and keeps what happened in each hour."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.jobs import Job
from engine.lab.microgrid.balance import Flows, run_day, shifted_load
from engine.lab.microgrid.plant import GASIFIER_KW, Command, Site, Stores
from engine.lab.microgrid.scenario import HOURS

# Given a day's number and the stores at its start, decides that day.
Controller = Callable[[int, Stores, Job], Command]


@dataclass(frozen=True, eq=False)
class Schedule:
    """One value an hour, but for the last three. Stores are those at the hour's end."""

    shifted_kw: FloatArray
    gasifier_kw: FloatArray
    fuel_cell_kw: FloatArray
    electrolyser_kw: FloatArray
    battery_kw: FloatArray  # positive when it discharges
    grid_kw: FloatArray  # positive when buying
    battery_kwh: FloatArray
    tank_nm3: FloatArray
    load_starts: IntArray  # day, load
    day_costs: FloatArray
    day_seconds: FloatArray  # spent deciding

    @property
    def cost(self) -> float:
        return float(self.day_costs.sum())


def carry_out(site: Site, controller: Controller, job: Job) -> Schedule:
    days = len(site.conditions)
    shifted_kw = np.zeros((days, HOURS))
    record = np.zeros((days, HOURS, len(Flows._fields) + len(Stores._fields)))
    costs, seconds = np.zeros(days), np.zeros(days)
    commands = []
    stores = site.initial
    for number, day in enumerate(site.conditions):
        job.report(number / days)
        began = time.perf_counter()
        command = controller(number, stores, job.part(number / days, (number + 1) / days))
        seconds[number] = time.perf_counter() - began
        shifted_load(site.loads, command.load_starts, shifted_kw[number])
        costs[number], stores = run_day(
            site.plant, day, shifted_kw[number], command.powers, stores, record[number]
        )
        commands.append(command)
    fuel_cell, electrolyser, battery, grid, battery_kwh, tank_nm3, _ = np.concatenate(record).T
    return Schedule(
        shifted_kw=shifted_kw.ravel(),
        gasifier_kw=np.concatenate([command.powers[GASIFIER_KW] for command in commands]),
        fuel_cell_kw=fuel_cell,
        electrolyser_kw=electrolyser,
        battery_kw=battery,
        grid_kw=grid,
        battery_kwh=battery_kwh,
        tank_nm3=tank_nm3,
        load_starts=np.array([command.load_starts for command in commands]),
        day_costs=costs,
        day_seconds=seconds,
    )
