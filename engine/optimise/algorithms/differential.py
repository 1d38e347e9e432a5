"""Hybrid adaptive differential evolution (HADE).

The thesis only names it. This is differential evolution with the three additions that the name
stands for: an adaptive scale, a crossover rate that changes over the run, and bee foraging.
"""

import itertools

import numpy as np
from numpy.random import Generator

from engine.core.arrays import FloatArray
from engine.optimise.algorithms.common import Populations, differences, keep_better, scatter
from engine.optimise.space import Space

_SCALES = (0.4, 0.9)  # for the best individual and for the worst
_CROSSOVER_RATES = (0.5, 0.9)  # at the first iteration and at the last
_FORAGER_SHARE = 0.2


def hade(space: Space, size: int, iterations: int, rng: Generator) -> Populations:
    points = scatter(space, space.start, size, rng)
    costs = yield points
    scales = np.linspace(*_SCALES, size)[:, None]
    foragers = max(1, round(size * _FORAGER_SHARE))
    for iteration in itertools.count(1):
        ranking = np.argsort(costs, kind="stable")
        points, costs = points[ranking], costs[ranking]
        mutants = points[rng.integers(size, size=size)] + scales * differences(points, size, rng)
        crossed = rng.random(points.shape) < np.interp(iteration, (0, iterations), _CROSSOVER_RATES)
        crossed[np.arange(size), rng.integers(space.size, size=size)] = True
        trials = np.where(crossed, mutants, points)
        trials[-foragers:] = _forage(points, foragers, rng)
        trials = space.clip(trials)
        points, costs = keep_better(points, costs, trials, (yield trials))


def _forage(ranked: FloatArray, count: int, rng: Generator) -> FloatArray:
    """The worst individuals leave their places to try the neighbourhood of the best ones."""
    neighbours = ranked[rng.integers(len(ranked), size=count)]
    sources = ranked[:count]
    return sources + rng.uniform(-1, 1, sources.shape) * (sources - neighbours)
