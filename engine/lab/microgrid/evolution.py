"""The evolutionary predictive controller (annex 4, section 4).

Each day it evolves plans for the whole horizon, starting from yesterday's, and applies the first
day of the best. The optimisers of `engine.optimise` do not suit it: a week has over 500 genes,
most of them discrete, and a mutation of one day can be priced without running the other six.
"""

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.jobs import Job
from engine.lab.microgrid.balance import TOLERANCE, run_day
from engine.lab.microgrid.genome import (
    SHIFTED_KW,
    STARTS,
    decode,
    draw,
    first_guess,
    mutate,
)
from engine.lab.microgrid.plant import Command, Loads, Plant, Site, Stores
from engine.lab.microgrid.scenario import HOURS
from engine.lab.microgrid.schedule import Controller
from engine.twin.compiling import cached

_POPULATION = 6
_GENERATIONS = 20
_MUTANTS = 2000  # of each plan in each generation
_FIRST_DAY_SHARE = 0.4  # of the mutations: later days will be searched again tomorrow
# Early mutants may be this much dearer, as a share of a day's cost, and still replace their parent.
_LENIENCY = 0.004


def evolutionary_controller(site: Site, seed: int) -> Controller:
    random = np.random.default_rng(seed)
    plans = np.tile(first_guess(site.loads), (_POPULATION, site.horizon_days, 1))

    def decide(number: int, stores: Stores, job: Job) -> Command:
        days = site.conditions[number : number + site.horizon_days]
        genes = _evolve(site, days, stores, plans, random, job)
        plans[:, :-1] = plans[:, 1:]  # the new last day starts as a copy of the one before
        powers = np.zeros((SHIFTED_KW + 1, HOURS))
        decode(site.plant, site.loads, days[0], genes, stores.burnt_kwh, powers)
        return Command(powers[:SHIFTED_KW], genes[STARTS:])

    return decide


def _evolve(
    site: Site,
    days: FloatArray,
    stores: Stores,
    plans: IntArray,
    random: np.random.Generator,
    job: Job,
) -> IntArray:
    """Improves `plans` in place, and returns the first day of the best."""

    def breed(plan: IntArray, mutants: int, leniency: float) -> float:
        ledger = np.full((len(days) + 1, 4), np.inf)  # the stores at a day's start, and its cost
        ledger[0, :3] = stores
        seed = int(random.integers(2**32))
        _breed(site.plant, site.loads, days, plan, ledger, mutants, leniency, seed)
        return float(ledger[:-1, 3].sum())

    costs = np.array([breed(plan, 0, 0.0) for plan in plans])
    for generation in range(_GENERATIONS):
        job.report(generation / _GENERATIONS)
        ranking = costs.argsort()
        mother, father = plans[random.choice(ranking[: _POPULATION // 2], 2, replace=False)]
        from_mother = random.random((site.horizon_days, 1)) < 0.5
        plans[ranking[-1]] = np.where(from_mother, mother, father)
        cooling = max(1 - generation / (0.8 * _GENERATIONS), 0) ** 2
        leniency = _LENIENCY * cooling * abs(costs.min()) / len(days)
        for rank, member in enumerate(ranking):  # the best plan accepts no dearer mutant
            costs[member] = breed(plans[member], _MUTANTS, leniency if rank else 0.0)
    return plans[costs.argmin(), 0].copy()


@cached
def _breed(
    plant: Plant,
    loads: Loads,
    days: FloatArray,
    plan: IntArray,
    ledger: FloatArray,
    mutants: int,
    leniency: float,
    seed: int,
) -> None:
    """Mutate `plan` repeatedly, keeping each mutant that costs at most `leniency` more.

    `plan` and `ledger` are updated in place.
    """
    np.random.seed(seed)
    powers = np.empty((SHIFTED_KW + 1, HOURS))
    _reprice(plant, loads, days, plan, np.int64(0), ledger.copy(), ledger, powers)
    trial, parent = ledger.copy(), plan[0].copy()
    for _ in range(mutants):
        day = 0 if np.random.random() < _FIRST_DAY_SHARE else draw(len(days))
        _copy(plan[day], parent)
        for _ in range(1 + draw(3)):
            mutate(loads, plant.steady_hours, plan[day])
        extra_cost = _reprice(plant, loads, days, plan, day, ledger, trial, powers)
        if extra_cost <= -leniency * np.log1p(-np.random.random()):
            _copy(trial.ravel(), ledger.ravel())
        else:
            _copy(ledger.ravel(), trial.ravel())
            _copy(parent, plan[day])


@cached
def _reprice(
    plant: Plant,
    loads: Loads,
    days: FloatArray,
    plan: IntArray,
    first_day: int,
    old: FloatArray,
    new: FloatArray,
    powers: FloatArray,
) -> float:
    """Re-run the plan from `first_day` until its stores match `old`. Returns the extra cost."""
    stores = Stores(old[first_day, 0], old[first_day, 1], old[first_day, 2])
    shifted_kw = powers[SHIFTED_KW]
    extra_cost = 0.0
    for number in range(first_day, len(days)):
        day = days[number]
        decode(plant, loads, day, plan[number], stores.burnt_kwh, powers)
        new[number, 3], stores = run_day(plant, day, shifted_kw, powers, stores, None)
        extra_cost += new[number, 3] - old[number, 3]
        drift = 0.0
        for store in range(3):
            new[number + 1, store] = stores[store]
            drift += abs(stores[store] - old[number + 1, store])
        if drift < TOLERANCE:
            break
    return extra_cost


@cached
def _copy(source: FloatArray | IntArray, target: FloatArray | IntArray) -> None:
    """numba's slice assignment checks for overlap and takes several times longer."""
    for index in range(source.size):
        target[index] = source[index]
