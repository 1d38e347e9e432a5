"""Cuckoo search in its standard form, with the settings of the thesis's annex 3.

Laying and abandoning each evaluate a population, so each counts as an iteration.
"""

from numpy.random import Generator

from engine.optimise.algorithms.common import Populations, differences, keep_better, scatter
from engine.optimise.space import Space

_DISCOVERY_CHANCE = 0.5  # Pa
_FLIGHT_SCALE = 1.0  # α


def cuckoo_search(space: Space, size: int, iterations: int, rng: Generator) -> Populations:
    nests = scatter(space, space.start, size, rng)
    costs = yield nests
    while True:
        # A Lévy flight whose tail falls with the power λ = 2 is Cauchy's distribution.
        flights = _FLIGHT_SCALE * rng.standard_cauchy(nests.shape)
        eggs = space.clip(nests + flights * (nests - nests[costs.argmin()]))
        nests, costs = keep_better(nests, costs, eggs, (yield eggs))

        discovered = rng.random(nests.shape) < _DISCOVERY_CHANCE
        walks = rng.random((size, 1)) * differences(nests, size, rng)
        rebuilt = space.clip(nests + discovered * walks)
        nests, costs = keep_better(nests, costs, rebuilt, (yield rebuilt))
