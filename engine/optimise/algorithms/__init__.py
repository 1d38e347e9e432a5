"""The optimisers, by the names that commands and calibration files use."""

from collections.abc import Callable
from dataclasses import dataclass

from numpy.random import Generator

from engine.core.notices import Notice, notice
from engine.optimise.algorithms.common import Populations
from engine.optimise.algorithms.cuckoo import cuckoo_search
from engine.optimise.algorithms.differential import hade
from engine.optimise.algorithms.scout import published_scout, tuned_scout
from engine.optimise.algorithms.strategy import evolution_strategy
from engine.optimise.algorithms.swarm import particle_swarm, perturbed_swarm
from engine.optimise.space import Space

__all__: list[str] = []  # private: see engine/__init__.py


@dataclass(frozen=True)
class Algorithm:
    """The default budget is that of the thesis's table 2."""

    populations: Callable[[Space, int, int, Generator], Populations]
    population: int = 100
    iterations: int = 200
    adaptive: bool = False  # when given no number of iterations, it decides when to stop


DEFAULT_ALGORITHM = "scout-tuned"
PUBLISHED_SCOUT = "scout"
ALGORITHMS = {
    DEFAULT_ALGORITHM: Algorithm(tuned_scout, 64, 400, adaptive=True),
    PUBLISHED_SCOUT: Algorithm(published_scout),
    "pso": Algorithm(particle_swarm),
    "pso-p": Algorithm(perturbed_swarm),
    "hade": Algorithm(hade),
    "es": Algorithm(evolution_strategy),
    "cuckoo": Algorithm(cuckoo_search),
}


def algorithm_name(algorithm: str) -> Notice:
    return notice(f"optimisers.algorithm.{algorithm}")
