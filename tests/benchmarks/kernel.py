"""The population kernel, and a whole search on it, against a plain loop of the same equations."""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.calibration.calibrate import healthy_logs
from engine.calibration.twin_problem import TwinFit
from engine.demo import BASELINE_LOGS
from engine.domain.profile import nexa_profile
from engine.logs.reader import read_log
from engine.optimise.problem import SearchOptions
from engine.optimise.search import search
from engine.optimise.space import Space
from tests.benchmarks.timing import in_turns
from tests.engine.twin.reference import plain_cost

POPULATION = 100
THESIS_SAMPLES = 2547


def populations(profile, stack_runs):
    one, two = (TwinFit(profile, stack_runs, threads) for threads in (1, 2))
    points = np.random.default_rng(0).random((POPULATION, len(one.parameters)))
    individuals = Space(one.problem()).from_unit(points)
    costs = [partial(cost, individuals) for cost in (one.cost, two.cost, plain_cost(one))]
    in_turns(1, *costs)  # compiles
    ours, both, plain = in_turns(40, *costs)
    each = 1e9 / (POPULATION * len(one.table))
    steps = f"{ours.cpu * each:.1f} against {plain.cpu * each:.0f} ns a step, CPU"
    yield "Kernel, one thread, against the plain loop", f"{plain.cpu / ours.cpu:.1f}× ({steps})"
    yield "Two threads against one", f"{ours.wall / both.wall:.2f}×"


def searches(profile, stack_runs):
    # The demo's logs are shorter than the thesis's, so the second makes up the difference.
    first, second, _ = stack_runs
    rest = replace(second, table=second.table[: THESIS_SAMPLES - len(first.table)])
    fit = TwinFit(profile, [first, rest], threads=2)
    assert len(fit.table) == THESIS_SAMPLES
    options = SearchOptions("scout", POPULATION, 200, polish=False)
    problems = fit.problem(), replace(fit.problem(), cost=plain_cost(fit))
    ours, plain = in_turns(3, *(partial(search, problem, options) for problem in problems))
    yield (
        "Scout, 100 × 200 on 2,547 samples, two threads, against Scout on the plain loop",
        f"{plain.wall / ours.wall:.1f}× ({ours.wall:.2f} s; CPU {plain.cpu / ours.cpu:.1f}×)",
    )


def measure():
    profile = nexa_profile()
    stack_runs = healthy_logs([read_log(path) for path in BASELINE_LOGS], profile).stack_runs
    yield from populations(profile, stack_runs)
    yield from searches(profile, stack_runs)
