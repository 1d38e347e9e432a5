"""The population kernel against plain loops of the same equations."""

import time

import numpy as np

from engine.calibration.calibrate import healthy_logs
from engine.calibration.twin_problem import TwinFit
from engine.demo import BASELINE_LOGS
from engine.domain.profile import nexa_profile
from engine.logs.reader import read_log
from engine.optimise.space import Space
from tests.engine.twin.reference import numpy_cost, plain_cost

POPULATION = 100
ROUNDS, TURN_S = 15, 0.3


def median_seconds(costs, individuals):
    """They take turns, so that a change in the machine's speed falls on all of them alike."""
    times = [[] for _ in costs]
    for _ in range(ROUNDS):
        for cost, taken in zip(costs, times, strict=True):
            until = time.perf_counter() + TURN_S
            while (started := time.perf_counter()) < until:
                cost(individuals)
                taken.append(time.perf_counter() - started)
    return [np.median(taken) for taken in times]


def measure():
    profile = nexa_profile()
    stack_runs = healthy_logs([read_log(path) for path in BASELINE_LOGS], profile).stack_runs
    one, two = (TwinFit(profile, stack_runs, threads) for threads in (1, 2))
    points = np.random.default_rng(0).random((POPULATION, len(one.parameters)))
    individuals = Space(one.problem()).from_unit(points)
    costs = (one.cost, two.cost, plain_cost(one), numpy_cost(one))
    ours, both, plain, vectorised = median_seconds(costs, individuals)

    def against(peer):
        each = 1e9 / (POPULATION * len(one.table))
        return f"{peer / ours:.1f}× ({ours * each:.1f} against {peer * each:.0f} ns a step)"

    yield "Population of 100, one thread, against a plain numba loop", against(plain), "8×"
    yield "The same against NumPy over the population", against(vectorised), "50×"
    yield "Two threads against one", f"{ours / both:.2f}×", "1.6×"
