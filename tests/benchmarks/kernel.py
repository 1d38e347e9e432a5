"""The population kernel against plain loops of the same equations."""

import time

import numpy as np

from engine.demo import BASELINE_LOGS
from engine.fitting.calibrate import healthy_logs
from engine.fitting.space import Space
from engine.fitting.twin_problem import TwinFit
from engine.logs.reader import read_log
from engine.twin.profile import nexa_profile
from tests.engine.twin.reference import numpy_cost, plain_cost

POPULATION = 100


def best_seconds(cost, individuals, repeats):
    times = []
    for _ in range(repeats + 1):
        started = time.perf_counter()
        cost(individuals)
        times.append(time.perf_counter() - started)
    return min(times[1:])


def measure():
    profile = nexa_profile()
    courses = healthy_logs([read_log(path) for path in BASELINE_LOGS], profile).courses
    one, two = (TwinFit(profile, courses, threads) for threads in (1, 2))
    points = np.random.default_rng(0).random((POPULATION, len(one.parameters)))
    individuals = Space(one.problem()).from_unit(points)
    ours, both = (best_seconds(fit.cost, individuals, 200) for fit in (one, two))
    plain = best_seconds(plain_cost(one), individuals, 20)
    vectorised = best_seconds(numpy_cost(one), individuals, 3)

    def against(peer):
        each = 1e9 / (POPULATION * len(one.table))
        return f"{peer / ours:.1f}× ({ours * each:.1f} against {peer * each:.0f} ns a step)"

    yield "Population of 100, one thread, against a plain numba loop", against(plain), "8×"
    yield "The same against NumPy over the population", against(vectorised), "50×"
    yield "Two threads against one", f"{ours / both:.2f}×", "1.6×"
