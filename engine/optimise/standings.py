"""Runs several optimisers on one problem with one budget: the thesis's table 3, over seeds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.optimise.problem import Problem, SearchOptions, SearchResult
from engine.optimise.search import search

THESIS_POPULATION = 100
THESIS_ITERATIONS = 200
USUAL_SEEDS = 5
MAX_SEEDS = 1000
# Table 3: error in per cent, the iteration that reached it, and milliseconds an iteration.
THESIS_TABLE_3 = {
    "hade": (10.90, 194, 22.8),
    "es": (5.95, 193, 11.6),
    "pso": (7.96, 42, 18.9),
    "pso-p": (2.68, 190, 19.1),
    "scout": (3.08, 63, 10.8),
}

_SETTLED_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Standing:
    """One algorithm's results. Single figures are medians over the seeds."""

    algorithm: str
    error: float
    best_error: float
    worst_error: float
    iteration: int  # the first within 1 % of where its run ended
    ms_per_iteration: float
    held_out_error: float | None
    curve: FloatArray


def compare(
    problem: Problem,
    algorithms: Sequence[str],
    seeds: int,
    budget: SearchOptions,
    held_out_error: Callable[[FloatArray], float] | None = None,
    job: Job | None = None,
) -> list[Standing]:
    """The standings, best first."""
    job, standings, total = job or Job(), [], len(algorithms) * seeds
    search(problem, SearchOptions(iterations=1, polish=False))  # compiling is no one's cost
    for position, algorithm in enumerate(algorithms):
        results = []
        for seed in range(seeds):
            done = position * seeds + seed
            options = replace(budget, algorithm=algorithm, seed=seed)
            results.append(search(problem, options, job.part(done / total, (done + 1) / total)))
        standings.append(_standing(results, held_out_error))
    return sorted(standings, key=lambda standing: standing.error)


def _standing(
    results: Sequence[SearchResult], held_out_error: Callable[[FloatArray], float] | None
) -> Standing:
    errors = [result.cost for result in results]
    settled = [
        1 + np.argmax(result.history <= result.cost + _SETTLED_SHARE * abs(result.cost))
        for result in results
    ]
    longest = max(result.history.size for result in results)
    curves = [np.pad(run.history, (0, longest - run.history.size), "edge") for run in results]
    held_out = None
    if held_out_error is not None:
        held_out = float(np.median([held_out_error(result.best) for result in results]))
    return Standing(
        results[0].algorithm,
        float(np.median(errors)),
        min(errors),
        max(errors),
        round(float(np.median(settled))),
        float(np.median([1000 * result.seconds / result.history.size for result in results])),
        held_out,
        np.median(curves, axis=0),
    )
