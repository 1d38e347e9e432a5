"""The evolution strategy, which the thesis only names: the standard (μ/μ, λ) form.

Each individual carries a step size for each coefficient, and those evolve with it.
"""

import numpy as np
from numpy.random import Generator

from engine.optimise.algorithms.common import Populations, scatter
from engine.optimise.space import Space

_PARENT_SHARE = 0.25
_TINY = np.finfo(float).tiny


def evolution_strategy(space: Space, size: int, iterations: int, rng: Generator) -> Populations:
    points = scatter(space, space.start, size, rng)
    steps = np.tile(points.std(axis=0), (size, 1))
    shared_rate, own_rate = (2 * space.size) ** -0.5, (4 * space.size) ** -0.25
    while True:
        costs = yield points
        parents = np.argsort(costs, kind="stable")[: max(1, round(size * _PARENT_SHARE))]
        change = shared_rate * rng.normal(size=(size, 1)) + own_rate * rng.normal(size=steps.shape)
        # The geometric mean: with the arithmetic one, steps grow even when selection is blind.
        inherited = np.exp(np.log(np.maximum(steps[parents], _TINY)).mean(axis=0))
        steps = np.minimum(inherited * np.exp(change), space.upper - space.lower)
        points = space.clip(points[parents].mean(axis=0) + steps * rng.normal(size=steps.shape))
