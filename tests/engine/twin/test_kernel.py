import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from engine.calibration.calibrate import healthy_logs
from engine.calibration.twin_problem import TwinFit
from engine.domain.profile import nexa_profile
from engine.domain.readings import readings_of
from engine.optimise.space import Space
from engine.twin import equations, fast_math
from engine.twin.lanes import new_lanes
from engine.twin.population import Population, run_population
from engine.twin.stack_run import stack_run_of
from engine.twin.tracking import free_run
from tests.engine.demo_logs import calibration, demo
from tests.engine.twin.reference import numpy_cost


@pytest.fixture(scope="module")
def stack_runs():
    logs = [demo("baseline-1").between(300, 1500), demo("baseline-2").between(900, 1200)]
    return healthy_logs([logs[0], logs[1].without("ambient_temp")], nexa_profile()).stack_runs


def anywhere(fit, count):
    points = np.random.default_rng(1).random((count, len(fit.parameters)))
    return Space(fit.problem()).from_unit(points)


@given(st.floats(-700, 700))
def test_exp_matches_the_library(x):
    assert fast_math.exp(x) == pytest.approx(math.exp(x), rel=2e-11, abs=0)


@given(st.floats(1e-300, 1e300))
def test_log_matches_the_library(x):
    assert fast_math.log(x) == pytest.approx(math.log(x), abs=1e-10)


def test_the_kernel_matches_the_plain_equations_anywhere_within_the_bounds(stack_runs):
    fit = TwinFit(nexa_profile(), stack_runs)
    individuals = anywhere(fit, 45)
    assert fit.cost(individuals) == pytest.approx(numpy_cost(fit)(individuals), rel=1e-9)


def test_least_squares_and_the_searches_minimise_the_same_thing(stack_runs):
    fit = TwinFit(nexa_profile(), stack_runs)
    individuals = anywhere(fit, 5)
    assert np.linalg.norm(fit.residuals(individuals), axis=1) == pytest.approx(
        fit.cost(individuals)
    )


def test_a_cost_depends_on_neither_the_threads_nor_the_neighbours(stack_runs):
    fits = [TwinFit(nexa_profile(), stack_runs, threads) for threads in (1, 2, 3, 7)]
    individuals = anywhere(fits[0], 100)
    alone = fits[0].cost(individuals[37:38])[0]
    costs = [fit.cost(individuals).tolist() for fit in fits]
    assert all(each == costs[0] for each in costs)
    assert costs[0][37] == alone


@pytest.mark.parametrize("held", [False, True])
def test_a_population_of_one_is_the_same_as_a_single_run(held):
    twin = calibration().twin
    stack_run = stack_run_of(readings_of(demo("healthy")), twin)
    table = stack_run.table
    table["weight"] *= [1, 1, 0]
    table["held"] = held
    population, run = Population(twin.copies(1)), free_run(twin, stack_run)
    expected = sum(
        np.nansum((stack_run.measured(name) - run.channels[name]) ** 2)
        for name in ("voltage", "stack_temp")
    )
    assert run_population(twin.profile, population, table).squares[0] == pytest.approx(expected)


def test_the_generated_code_is_vectorised_and_calls_no_library_function():
    @njit(error_model="numpy")
    def step(lanes):
        equations.advance(lanes[0], 30.0, 25.0, 60.0, 4.0)

    step(new_lanes(nexa_profile(), calibration().twin.copies(8), 1.0))
    code = step.inspect_llvm(step.signatures[0])
    assert (
        len(re.findall(r"fdiv[\w ]* <\d x double>", code)) >= 4
    )  # exp, two logs, the double layer
    assert not re.search(r"call [^\n]*@(llvm\.)?(exp|log|pow)\b", code)
