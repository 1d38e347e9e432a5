"""One way in to every optimiser."""

import math
import time

import numpy as np

from engine.fitting.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, Algorithm
from engine.fitting.polish import polish
from engine.fitting.problem import Problem, SearchOptions, SearchResult
from engine.fitting.tally import Tally
from engine.jobs import Job
from engine.notices import InputError

MIN_POPULATION = 4
MAX_POPULATION = 10_000
MAX_ITERATIONS = 100_000

_STALL_TOLERANCE = 1e-4
_STALL_ITERATIONS = 25


def search(
    problem: Problem, options: SearchOptions | None = None, job: Job | None = None
) -> SearchResult:
    """Minimise the problem's cost within its bounds. The same seed gives the same result."""
    options, job = options or SearchOptions(), job or Job()
    name = options.algorithm or DEFAULT_ALGORITHM
    _check(name, options)
    residuals = problem.residuals if options.polish else None
    started = time.perf_counter()
    tally = Tally(problem)
    share = 1.0 if residuals is None else 0.5
    _explore(tally, ALGORITHMS[name], options, residuals is not None, job.part(0, share))
    if not math.isfinite(tally.cost):
        raise InputError("optimisers.error.diverged")
    if residuals is not None:
        polish(tally, residuals, job.part(share, 1))
    job.report(1.0, tally.cost)
    seconds = time.perf_counter() - started
    history = np.array(tally.history)
    return SearchResult(name, tally.best, tally.cost, history, tally.evaluations, seconds)


def _check(name: str, options: SearchOptions) -> None:
    if name not in ALGORITHMS:
        raise InputError("optimisers.error.unknown", name=name, known=tuple(ALGORITHMS))
    population, iterations = options.population, options.iterations
    if population is not None and not MIN_POPULATION <= population <= MAX_POPULATION:
        raise InputError(
            "optimisers.error.population", lowest=MIN_POPULATION, highest=MAX_POPULATION
        )
    if iterations is not None and not 1 <= iterations <= MAX_ITERATIONS:
        raise InputError("optimisers.error.iterations", highest=MAX_ITERATIONS)


def _explore(
    tally: Tally, algorithm: Algorithm, options: SearchOptions, will_polish: bool, job: Job
) -> None:
    """Each iteration evaluates one population, so equal budgets are equal work."""
    usual = algorithm.iterations_before_polish if will_polish else algorithm.iterations
    iterations = options.iterations or usual
    may_stop_early = algorithm.stops_early and options.iterations is None
    populations = algorithm.populations(
        tally.space,
        options.population or algorithm.population,
        iterations,
        np.random.default_rng(options.seed),
    )
    points = next(populations)
    for done in range(1, iterations + 1):
        costs = tally.evaluate(points)
        job.report(done / iterations, tally.cost if math.isfinite(tally.cost) else None)
        if may_stop_early and tally.has_stalled(_STALL_ITERATIONS, _STALL_TOLERANCE):
            return
        points = populations.send(costs)
