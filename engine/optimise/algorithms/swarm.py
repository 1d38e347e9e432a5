"""Particle swarm optimisation, plain and with the thesis's periodic perturbation."""

import itertools

import numpy as np
from numpy.random import Generator

from engine.optimise.algorithms.common import Populations, keep_better, scatter, weight
from engine.optimise.space import Space

_ATTRACTION = 1.0  # c1 and c2, table 2
_PERTURBATION_PERIOD = 25


def particle_swarm(space: Space, size: int, iterations: int, rng: Generator) -> Populations:
    return _swarm(space, size, iterations, rng, perturbed=False)


def perturbed_swarm(space: Space, size: int, iterations: int, rng: Generator) -> Populations:
    """PSO+P: now and then, a new swarm is scattered around the best individual."""
    return _swarm(space, size, iterations, rng, perturbed=True)


def _swarm(
    space: Space, size: int, iterations: int, rng: Generator, *, perturbed: bool
) -> Populations:
    best = space.start
    for iteration in itertools.count():
        if iteration == 0 or (perturbed and iteration % _PERTURBATION_PERIOD == 0):
            points = own_bests = scatter(space, best, size, rng)
            velocities = np.zeros_like(points)
            own_costs = yield points
        else:
            to_own, to_best = _ATTRACTION * rng.random((2, *points.shape))
            velocities *= weight(iteration, iterations)
            velocities += to_own * (own_bests - points) + to_best * (best - points)
            points = space.clip(points + velocities)
            own_bests, own_costs = keep_better(own_bests, own_costs, points, (yield points))
        best = own_bests[own_costs.argmin()]
