"""How often least squares alone ends in a worse minimum: the table of docs/optimisers.md.

python -m tests.studies.local_minima [FIRST_SEED]
"""

import sys
from collections import defaultdict
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from engine.calibration.calibrate import calibration_problem
from engine.calibration.stack_kind import inferred_profile
from engine.core.jobs import Job
from engine.domain.profile import stack_profile
from engine.lab.devices import DEVICES
from engine.lab.devices.calibration import device_problem, hold_out
from engine.lab.devices.device import Size
from engine.logs.reader import read_log
from engine.optimise.polish import polish
from engine.optimise.problem import SearchOptions
from engine.optimise.search import search
from engine.optimise.search_state import SearchState
from engine.optimise.space import Space
from tests.shared_data import SHARED_DATA
from tests.studies import measured

WAYS = ("least squares alone", "default", "longer Scout", "restarted least squares")
LONGER_ITERATIONS = 36
WORSE = 1.01  # times the lowest error that any run found on the same data
PURGE_MAP = "time=1,voltage=5,current=7"


def twin(logs, *size):
    return calibration_problem(logs, inferred_profile(logs, stack_profile(*size)))


def problems():
    for path in sorted(SHARED_DATA.glob("simulated-nexa/unit-*/baseline-*.csv")):
        yield "simulated Nexa", twin([read_log(path)])
    for log in measured.logs().values():
        yield "measured H-100", twin([log], 20, 22.0)
    for path in sorted(SHARED_DATA.glob("h100-purge/*")):
        yield "other measured stacks", twin([read_log(path, PURGE_MAP)], 24, 22.0)
    for path, size in (
        ("phm2014/FC1_Ageing_part3.csv", (5, 100.0)),
        ("other-loggers/fcdlc_excerpt.csv", (1, 25.0)),
        ("test-stands/greenlight.csv", (1, 25.0)),
        ("test-stands/scribner.txt", (1, 5.0)),
    ):
        log = read_log(SHARED_DATA / path).between(0, 1800)
        yield "other measured stacks", twin([log], *size)
    for run in "23":
        log = read_log(SHARED_DATA / f"electrolyser/test{run}_subset.csv", period_s=1)
        yield "devices", device_problem(DEVICES["electrolyser"], Size(4), [log])
    for half in hold_out([read_log(SHARED_DATA / "lead-acid/telemetry.csv")]):
        yield "devices", device_problem(DEVICES["battery"], Size(6, 17.0), half)


def anywhere(problem, rng):
    space = Space(problem)
    return replace(problem, start=space.from_unit(rng.random(space.size)))


def least_squares(problem):
    state = SearchState(problem)
    state.evaluate(state.space.start[None])
    polish(state, problem.residuals, Job())
    return state.cost, state.evaluations


def default(problem, seed):
    found = search(problem, SearchOptions(seed=seed))
    return found.cost, found.evaluations


def four_ways(problem, seed):
    """The cost and the evaluations of each of WAYS. Restarts get the default's evaluations."""
    alone = cost, spent = least_squares(problem)
    usual = default(problem, seed)
    with patch("engine.optimise.search._ATTEMPT_ITERATIONS", LONGER_ITERATIONS):
        longer = default(problem, seed)
    rng = np.random.default_rng([seed, 2])
    while spent < usual[1]:
        again, evaluations = least_squares(anywhere(problem, rng))
        cost, spent = min(cost, again), spent + evaluations
    return [alone, usual, longer, (cost, spent)]


def main(first_seed):
    rows = defaultdict(list)
    for seed, (group, problem) in enumerate(problems(), first_seed):
        poor = anywhere(problem, np.random.default_rng([seed, 1]))
        runs = np.array([four_ways(start, seed) for start in (problem, poor)])
        runs[:, :, 0] /= runs[:, :, 0].min()
        for start, run in zip(("defaults", "random"), runs, strict=True):
            rows[group, start].append(run)
    print(f"data | start | fits | worse fits | worst excess, % | evaluations; each for {WAYS}")
    for (group, start), runs in rows.items():
        errors, evaluations = np.transpose(runs)
        worse, worst = (errors > WORSE).sum(axis=1), (100 * errors.max(axis=1) - 100).round(1)
        print(group, start, len(runs), worse, worst, evaluations.mean(axis=1).round(), sep=" | ")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
