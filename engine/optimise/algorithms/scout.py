"""Scout EA: gatherers work near the best individual, and scouts range wide when it stalls."""

import itertools
import math

import numpy as np
from numpy.random import Generator

from engine.core.arrays import FloatArray
from engine.optimise.algorithms.common import Populations, differences, step_scale, weight
from engine.optimise.problem import ScoutSettings
from engine.optimise.space import Space

_TUNED_SCOUT_SHARE = 0.25
_FIRST_REACH = 0.25  # of each range
_SCOUTED_COEFFICIENTS = 2


def published_scout(
    space: Space, size: int, iterations: int, rng: Generator, settings: ScoutSettings | None = None
) -> Populations:
    """Eqs. 51 to 54. A gatherer scales the whole best individual, and a scout each coefficient.

    Each group has its own falling weight. After a stall the scouts' returns to its first value.
    """
    settings = settings or ScoutSettings()
    scouts = round(size * settings.share)
    best, best_cost, stalled = space.start, math.inf, False
    for iteration in itertools.count():
        near = weight(iteration, iterations, *settings.gatherer_weights)
        far = weight(0 if stalled else iteration, iterations, *settings.scout_weights)
        gathered = near * best * rng.uniform(-1, 1, (size - scouts, 1))
        scouted = far * step_scale(space, best) * rng.uniform(-1, 1, (scouts, space.size))
        steps = settings.dispersion * np.vstack([gathered, scouted])
        if iteration == 0:
            steps[0] = 0.0  # the initial individual is evaluated with the first population
        points = space.clip(best + steps)
        costs = yield points
        if iteration == 0:
            best_cost = costs[0]
        stalled = costs.min() >= best_cost
        if not stalled:
            best, best_cost = points[costs.argmin()], costs.min()


def tuned_scout(space: Space, size: int, iterations: int, rng: Generator) -> Populations:
    """Steps are added in the unit cube, so they cross zero and treat all ranges alike.

    Gatherers step along differences between the best individuals so far, which follow the
    valleys of correlated coefficients and shrink by themselves, with no schedule.
    """
    scouts = max(1, round(size * _TUNED_SCOUT_SHARE))
    start = space.to_unit(space.start)
    camp = _reflect(start + rng.uniform(-_FIRST_REACH, _FIRST_REACH, (size, space.size)))
    camp[0] = start
    camp_costs = yield space.from_unit(camp)
    stalled = False
    while True:
        ranking = np.argsort(camp_costs, kind="stable")[:size]
        camp, camp_costs = camp[ranking], camp_costs[ranking]
        reach = np.full(space.size, 1.0) if stalled else np.ptp(camp, axis=0)
        units = np.vstack([_gather(camp, size - scouts, rng), _scout(camp[0], reach, scouts, rng)])
        units = _reflect(units)
        costs = yield space.from_unit(units)
        stalled = costs.min() >= camp_costs[0]
        camp, camp_costs = np.vstack([camp, units]), np.concatenate([camp_costs, costs])


def _gather(camp: FloatArray, count: int, rng: Generator) -> FloatArray:
    centre = camp[: max(1, len(camp) // 4)].mean(axis=0)
    strides = rng.uniform(0.3, 0.9, (count, 1))
    return centre + strides * (differences(camp, count, rng) + differences(camp, count, rng))


def _scout(best: FloatArray, reach: FloatArray, count: int, rng: Generator) -> FloatArray:
    """Only a few coefficients move: a jump in all of them at once almost never pays."""
    moved = rng.random((count, best.size)) < (_SCOUTED_COEFFICIENTS - 1) / best.size
    moved[np.arange(count), rng.integers(best.size, size=count)] = True
    return best + moved * reach * rng.uniform(-1, 1, (count, best.size))


def _reflect(units: FloatArray) -> FloatArray:
    """Bounce off the walls; clipping would pile individuals on them and lose their spread."""
    return 1 - np.abs(1 - units % 2)
