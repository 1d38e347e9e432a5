"""The default search beside SciPy's optimisers and CMA-ES, on the demo's three healthy logs.

In the races everyone has one thread, the same cost, the same start and the same unit cube, and the
clock is processor time. The peers need the `benchmark` extra.
"""

import contextlib
import json
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import cma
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
from tests.engine.twin.reference import plain_cost
from tests.shared_data import SHARED_DATA

ROOT = Path(__file__).parents[2]
CURVES = SHARED_DATA / "polarization"
CURVE_FLAGS = ("cells", "area", "membrane", "jmax", "temp", "ph2", "po2", "lambda-max")
THESIS_SAMPLES = 2547
MARGIN = 1.02
PATIENCE_S = 20.0


class RaceOver(Exception):  # noqa: N818 - an outcome, not an error
    pass


def race(run, target):
    """The median over three seeds of the time until `run` shows its watcher a cost on target."""

    def one(seed):
        started = time.process_time()
        reached = []

        def watch(costs):
            elapsed = time.process_time() - started
            if np.nanmin(costs) <= target:
                reached.append(elapsed)
            if reached or elapsed > PATIENCE_S:
                raise RaceOver
            return costs

        with contextlib.suppress(RaceOver):
            run(watch, seed)
        return reached[0] if reached else np.inf

    return float(np.median([one(seed) for seed in (1, 2, 3)]))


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

    return ours, evolution, cma_es, squares


def seconds(value):
    return f"{value:.2f} s" if np.isfinite(value) else f"not in {PATIENCE_S:.0f} s"


def wall_seconds(function):
    """The median of three runs, after one to warm up."""
    times = []
    for _ in range(4):
        started = time.perf_counter()
        function()
        times.append(time.perf_counter() - started)
    return float(np.median(times[1:]))


def calibrations(sessions, profile):
    # The demo's logs are shorter than the thesis's, so the second makes up the difference.
    stack_runs = healthy_logs(sessions, profile).stack_runs
    rest = replace(
        stack_runs[1], table=stack_runs[1].table[: THESIS_SAMPLES - len(stack_runs[0].table)]
    )
    short = TwinFit(profile, [stack_runs[0], rest])
    assert len(short.table) == THESIS_SAMPLES
    thesis = SearchOptions("scout", 100, 200, polish=False)
    took = wall_seconds(lambda: search(short.problem(), thesis))
    yield "Published Scout, 100 × 200, on 2,547 samples", seconds(took), "1 s"
    took = wall_seconds(lambda: calibrate(sessions, profile))
    yield "Default calibration on three 35-minute logs, warm", seconds(took), "3 s"


def races(sessions, profile):
    problem = calibration_problem(sessions, profile)
    costs = np.array([search(problem, SearchOptions(seed=seed)).cost for seed in range(20)])
    best = min(costs.min(), search(problem, SearchOptions(population=200, iterations=400)).cost)
    close = f"{(costs <= MARGIN * best).sum()} of 20"
    yield "Seeds that end within 2 % of the best known error", close, "19 of 20"

    fit = TwinFit(profile, healthy_logs(sessions, profile).stack_runs, threads=1)
    ours, evolution, cma_es, squares = (race(run, MARGIN * best) for run in runners(fit))
    peer = min(evolution, cma_es)
    lead = f"{peer / ours:.0f}×" if np.isfinite(peer) else f"over {PATIENCE_S / ours:.0f}×"
    yield (
        "Time to within 2 % of it, against the faster of two peers on the plain loop",
        f"{lead} sooner (ours {seconds(ours)}; CMA-ES {seconds(cma_es)}; "
        f"differential_evolution {seconds(evolution)})",
        "10× sooner",
    )
    yield "The same for SciPy's least_squares alone, with our Jacobian", seconds(squares), "none"


def curves():
    if not CURVES.is_dir():
        return
    excesses, times = [], []
    for name, stack in json.loads((CURVES / "stacks.json").read_text())["stacks"].items():
        flags = [
            f"--{flag}={value}" for flag, value in zip(CURVE_FLAGS, stack.values(), strict=False)
        ]
        command = [sys.executable, ROOT / "main.py", "polarization", CURVES / f"{name}.csv"]
        started = time.perf_counter()
        output = subprocess.check_output([*command, *flags, "--json"])
        times.append(time.perf_counter() - started)
        excesses.append(100 * (json.loads(output)["sse"] / stack["published_SSE"] - 1))
    yield (
        "Six polarization curves: worst excess over the published error; slowest whole command",
        f"{max(excesses):.5f} %; {seconds(max(times))}",
        "0.01 %; 1 s",
    )


def measure():
    sessions, profile = [read_log(path) for path in BASELINE_LOGS], nexa_profile()
    yield from calibrations(sessions, profile)
    yield from races(sessions, profile)
    yield from curves()
