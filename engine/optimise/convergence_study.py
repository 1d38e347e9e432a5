"""The four two-objective problems of the thesis's section 5.3, in their standard definitions.

As there, a search of 10 individuals and 10 iterations minimises the mean of the two objectives.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.optimise.problem import Parameter, Problem, SearchOptions
from engine.optimise.search import search

RUNS = 150
STUDIED_ALGORITHMS = ("pso", "scout", "scout-tuned")
_BUDGET = SearchOptions(population=10, iterations=10, polish=False)
_PENALTY = 1e4  # above every feasible cost, so any feasible point beats any other

# The two objectives, then each constraint as a value that must not be positive.
Terms = tuple[FloatArray, ...]


@dataclass(frozen=True)
class Benchmark:
    name: str
    bounds: tuple[tuple[float, float], ...]
    terms: Callable[..., Terms]
    optimum: float  # of the mean of the objectives, found by hand
    published: Mapping[str, tuple[float, float]]  # table 23: that mean, and its deviation


@dataclass(frozen=True, eq=False)
class Outcome:
    """Where the runs ended, one a row. The thesis calls the deviation the convergence rate."""

    benchmark: Benchmark
    algorithm: str
    objectives: FloatArray
    infeasible: int

    @property
    def mean(self) -> float:
        return float(self.objectives.mean())

    @property
    def median(self) -> float:
        return float(np.median(self.objectives.mean(axis=1)))

    @property
    def deviation(self) -> float:
        return float(self.objectives.mean(axis=1).std())


def _binh_korn(x: FloatArray, y: FloatArray) -> Terms:
    objectives = 4 * x**2 + 4 * y**2, (x - 5) ** 2 + (y - 5) ** 2
    return *objectives, (x - 5) ** 2 + y**2 - 25, 7.7 - (x - 8) ** 2 - (y + 3) ** 2


def _chankong_haimes(x: FloatArray, y: FloatArray) -> Terms:
    objectives = 2 + (x - 2) ** 2 + (y - 1) ** 2, 9 * x - (y - 1) ** 2
    return *objectives, x**2 + y**2 - 225, x - 3 * y + 10


def _schaffer(x: FloatArray) -> Terms:
    return np.select([x <= 1, x <= 3, x <= 4], [-x, x - 2, 4 - x], x - 4), (x - 5) ** 2


def _kita(x: FloatArray, y: FloatArray) -> Terms:
    return x**2 - y, -0.5 * x - y - 1, x / 6 + y - 6.5, 0.5 * x + y - 7.5, 5 * x + y - 30


BENCHMARKS = (
    Benchmark(
        "binh-korn",
        ((0, 5), (0, 3)),
        _binh_korn,
        20.0,
        {"pso": (34.10, 13.03), "scout": (23.57, 0.14)},
    ),
    Benchmark(
        "chankong-haimes",
        ((-20, 20), (-20, 20)),
        _chankong_haimes,
        -0.125,
        {"pso": (3.09, 9.00), "scout": (-0.07, 0.49)},
    ),
    Benchmark(
        "schaffer",
        ((-5, 10),),
        _schaffer,
        0.375,
        {"pso": (0.382, 0.013), "scout": (0.375, 0.0)},
    ),
    Benchmark(
        "kita",
        ((-7, 4), (-7, 4)),
        _kita,
        -4.53125,
        {"pso": (-3.609, 0.927), "scout": (-4.033, 0.466)},
    ),
)


def study_convergence(
    algorithms: Sequence[str] = STUDIED_ALGORITHMS, runs: int = RUNS, job: Job | None = None
) -> list[Outcome]:
    job = job or Job()
    pairs = [(benchmark, algorithm) for benchmark in BENCHMARKS for algorithm in algorithms]
    outcomes: list[Outcome] = []
    for benchmark, algorithm in pairs:
        job.report(len(outcomes) / len(pairs))
        points = np.array([_run(benchmark, algorithm, seed) for seed in range(runs)])
        objectives, violation = assess(benchmark, points)
        outcomes.append(Outcome(benchmark, algorithm, objectives, int(sum(violation > 0))))
    return outcomes


def assess(benchmark: Benchmark, points: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The two objectives of each point, and by how much it breaks the constraints."""
    terms = np.column_stack(benchmark.terms(*points.T))
    return terms[:, :2], np.maximum(terms[:, 2:], 0).sum(axis=1)


def _run(benchmark: Benchmark, algorithm: str, seed: int) -> FloatArray:
    """The thesis gives no starting point: each seed draws one, the same for every algorithm."""
    rng = np.random.default_rng([seed, 1])  # a stream apart from the search's own
    parameters = tuple(
        Parameter(name, "", rng.uniform(lower, upper), lower, upper)
        for name, (lower, upper) in zip("xy", benchmark.bounds, strict=False)
    )

    def cost(points: FloatArray) -> FloatArray:
        objectives, violation = assess(benchmark, points)
        return np.where(violation > 0, _PENALTY + violation, objectives.mean(axis=1))

    return search(Problem(parameters, cost), replace(_BUDGET, algorithm=algorithm, seed=seed)).best
