"""The default search beside SciPy's optimisers and CMA-ES, on the demo's three healthy logs.

In the race everyone has one thread, the same cost, the same start and the same unit cube, and the
clock is processor time. CMA-ES runs only with the `benchmark` extra.
"""

import contextlib
import time
from dataclasses import replace

import numpy as np
from scipy.optimize import differential_evolution, least_squares

from engine.calibration.calibrate import calibrate, calibration_problem, healthy_logs
from engine.calibration.twin_problem import TwinFit
from engine.demo import BASELINE_LOGS
from engine.domain.profile import nexa_profile
from engine.logs.reader import read_log
from engine.optimise.polish import jacobian
from engine.optimise.problem import SearchOptions
from engine.optimise.search import search
from engine.optimise.space import Space
from tests.benchmarks.timing import warm
from tests.engine.twin.reference import plain_cost

try:
    import cma
except ImportError:
    cma = None

SEED = 1
MARGIN = 1.02
PATIENCE_S = 15.0


class RaceOver(Exception):  # noqa: N818 - an outcome, not an error
    pass


def race(run, target):
    """The time until `run` shows its watcher a cost on target."""
    started, reached = time.process_time(), []

    def watch(costs):
        elapsed = time.process_time() - started
        if np.nanmin(costs) <= target:
            reached.append(elapsed)
        if reached or elapsed > PATIENCE_S:
            raise RaceOver
        return costs

    with contextlib.suppress(RaceOver):
        run(watch, SEED)
    return reached[0] if reached else np.inf


def runners(fit):
    problem, plain = fit.problem(), plain_cost(fit)
    space = Space(problem)
    start = space.to_unit(space.start)
    plain(space.start[None])

    def ours(watch, seed):
        watched = replace(problem, cost=lambda rows: watch(problem.cost(rows)))
        search(watched, SearchOptions(seed=seed))

    def evolution(watch, seed):
        # SciPy's usual 15 individuals a parameter converges far more slowly on this problem.
        differential_evolution(
            lambda unit: watch(plain(space.from_unit(unit[None])))[0],
            [(0, 1)] * space.size,
            x0=start,
            popsize=2,
            recombination=0.9,
            tol=0,
            maxiter=10**6,
            rng=seed,
        )

    def cma_es(watch, seed):
        settings = {"bounds": [0, 1], "seed": seed, "verbose": -9}
        strategy = cma.CMAEvolutionStrategy(start, 0.1, settings)
        while True:
            units = strategy.ask()
            strategy.tell(units, watch(plain(space.from_unit(np.array(units)))).tolist())

    def squares(watch, seed):
        def residuals(unit):
            values = problem.residuals(space.from_unit(unit[None]))[0]
            watch(np.linalg.norm(values))
            return values

        def slopes(unit):
            return jacobian(problem.residuals, space, unit)[1].T

        least_squares(residuals, start, slopes, bounds=(0, 1))

    peers = {"`least_squares`": squares, "differential evolution": evolution}
    return {"ours": ours, **peers, **({"CMA-ES": cma_es} if cma else {})}


def seconds(value):
    return f"{value:.2f} s" if np.isfinite(value) else f"not in {PATIENCE_S:.0f} s"


def measure():
    sessions, profile = [read_log(path) for path in BASELINE_LOGS], nexa_profile()
    minutes = np.mean([session.duration_s for session in sessions]) / 60
    took = warm(lambda: calibrate(sessions, profile))
    yield f"Default calibration, three {minutes:.0f}-minute logs", seconds(took.wall)

    problem = calibration_problem(sessions, profile)
    best = min(search(problem, SearchOptions(seed=seed)).cost for seed in range(3))
    fit = TwinFit(profile, healthy_logs(sessions, profile).stack_runs, threads=1)
    times = [f"{name} {seconds(race(run, MARGIN * best))}" for name, run in runners(fit).items()]
    yield "Race to within 2 % of the best error, CPU", "; ".join(times)
