"""One way in to every optimiser."""

import math
import time
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.optimise.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, PUBLISHED_SCOUT, Algorithm
from engine.optimise.algorithms.scout import published_scout
from engine.optimise.polish import polish
from engine.optimise.problem import PopulationFunction, Problem, SearchOptions, SearchResult
from engine.optimise.search_state import SearchState

MIN_POPULATION = 4
MAX_POPULATION = 10_000
MAX_ITERATIONS = 100_000
MAX_DISPERSION = 10.0
MAX_WEIGHT = 100.0

_STALL_TOLERANCE = 1e-4
_STALL_ITERATIONS = 25
# Longer attempts find no more minima than these: see docs/optimisers.md.
_ATTEMPT_ITERATIONS = 12
_MOST_ATTEMPTS = 4
_AGREEMENT = 0.002


def search(
    problem: Problem, options: SearchOptions | None = None, job: Job | None = None
) -> SearchResult:
    """Minimise the problem's cost within its bounds. The same seed gives the same result."""
    options, job = options or SearchOptions(), job or Job()
    name = options.algorithm or DEFAULT_ALGORITHM
    _check(name, options)
    algorithm, rng = ALGORITHMS[name], np.random.default_rng(options.seed)
    if options.scout:
        algorithm = Algorithm(partial(published_scout, settings=options.scout))
    started = time.perf_counter()
    state = SearchState(problem)
    if problem.residuals is None or not options.polish:
        _explore(state, algorithm, options, rng, job)
    elif algorithm.adaptive and options.iterations is None:
        _attempt_until_agreed(state, problem.residuals, algorithm, options, rng, job)
    else:
        _explore(state, algorithm, options, rng, job.part(0, 0.7))
        polish(state, problem.residuals, job.part(0.7, 1))
    if not math.isfinite(state.cost):
        raise InputError("optimisers.error.diverged")
    job.report(1.0, state.cost)
    seconds = time.perf_counter() - started
    history = np.array(state.history)
    return SearchResult(name, state.best, state.cost, history, state.evaluations, seconds)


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
    if options.scout:
        if name != PUBLISHED_SCOUT:
            raise InputError("optimisers.error.scout_only")
        weights = options.scout.gatherer_weights, options.scout.scout_weights
        if any(first < last for first, last in weights):
            raise InputError("optimisers.error.rising_weight")


def _is_good_enough(cost: float, options: SearchOptions) -> bool:
    return options.target_error is not None and cost <= options.target_error


def _attempt_until_agreed(
    state: SearchState,
    residuals: PopulationFunction,
    algorithm: Algorithm,
    options: SearchOptions,
    rng: Generator,
    job: Job,
) -> None:
    """Run least squares from the start, then look for a lower minimum in independent attempts.

    An attempt is a short search and its polish. The attempts stop when one ends at the same cost
    as the best so far.
    """
    state.evaluate(state.space.start[None])
    polish(state, residuals, job.part(0, 0.5))
    short = replace(options, iterations=_ATTEMPT_ITERATIONS)
    for attempt in range(1, _MOST_ATTEMPTS + 1):
        share = job.part(1 - 0.5**attempt, 1 - 0.5 ** (attempt + 1))
        best_before = state.cost
        state.begin_attempt()
        _explore(state, algorithm, short, rng, share.part(0, 0.3))
        polish(state, residuals, share.part(0.3, 1))
        agrees = math.isclose(state.leader_cost, best_before, rel_tol=_AGREEMENT, abs_tol=1e-20)
        if agrees or _is_good_enough(state.cost, options):
            return


def _explore(
    state: SearchState, algorithm: Algorithm, options: SearchOptions, rng: Generator, job: Job
) -> None:
    """Each iteration evaluates one population, so equal budgets are equal work."""
    size = options.population or algorithm.population
    iterations = options.iterations or algorithm.iterations
    may_stop_early = algorithm.adaptive and options.iterations is None
    populations = algorithm.populations(state.space, size, iterations, rng)
    points = next(populations)
    for done in range(1, iterations + 1):
        costs = state.evaluate(points)
        job.report(done / iterations, state.cost if math.isfinite(state.cost) else None)
        if _is_good_enough(state.leader_cost, options):
            return
        if may_stop_early and state.has_stalled(_STALL_ITERATIONS, _STALL_TOLERANCE):
            return
        points = populations.send(costs)
