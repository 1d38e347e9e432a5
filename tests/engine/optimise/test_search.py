from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from engine.core.jobs import Cancelled, Job
from engine.core.notices import InputError
from engine.optimise.algorithms import ALGORITHMS
from engine.optimise.problem import Parameter, Problem, SearchOptions
from engine.optimise.search import search

TIMES = np.linspace(0, 5, 40)
TRUTH = np.array([2.0, 0.7, 1.3])


def squares(parameters, residuals):
    return Problem(tuple(parameters), lambda rows: (residuals(rows) ** 2).sum(axis=1), residuals)


def decay(rows):
    return rows[:, :1] * np.exp(-rows[:, 1:2] * TIMES) + rows[:, 2:]


DECAY = squares(
    [
        Parameter("height", "", 1.5, 0, 10),
        Parameter("rate", "", 1.0, 0.01, 100, logarithmic=True),
        Parameter("floor", "", 1.0, -5, 5),
    ],
    lambda rows: decay(rows) - decay(TRUTH[None]),
)


def watched(problem):
    seen = []
    return seen, replace(
        problem, cost=lambda rows: (seen.append(rows.copy()), problem.cost(rows))[1]
    )


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_algorithm_converges_within_its_bounds_and_budget(algorithm):
    seen, problem = watched(DECAY)
    result = search(problem, SearchOptions(algorithm, 30, 120, polish=False))
    assert result.best == pytest.approx(TRUTH, rel=0.08)
    assert [len(rows) for rows in seen] == [30] * 120
    assert result.evaluations == 3600
    assert (np.vstack(seen) >= [0, 0.01, -5]).all()
    assert (np.vstack(seen) <= [10, 100, 5]).all()
    assert (np.diff(result.history) <= 0).all()
    assert result.history[-1] == result.cost == pytest.approx(DECAY.cost(result.best[None])[0])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_seed_fixes_the_result_even_with_the_smallest_population(algorithm):
    first, again, other = (
        search(DECAY, SearchOptions(algorithm, 4, 30, seed, polish=False)) for seed in (1, 1, 2)
    )
    assert first.best.tolist() == again.best.tolist() != other.best.tolist()


def test_the_default_recovers_known_parameters():
    assert search(DECAY).best == pytest.approx(TRUTH, rel=1e-6)


def test_published_gatherers_stay_on_a_ray_and_scouts_widen_after_a_stall():
    flat = Problem(DECAY.parameters, lambda rows: np.ones(len(rows)))
    seen, problem = watched(flat)
    search(problem, SearchOptions("scout", 400, 10))
    shares = seen[9] / [1.5, 1.0, 1.0] - 1
    gatherers, scouts = shares[:200], shares[200:]
    assert np.ptp(gatherers, axis=1).max() < 1e-12
    assert np.abs(gatherers).max() == pytest.approx(0.5 * (0.9 - 0.8 * 9 / 10), rel=0.03)
    assert np.abs(scouts).max() == pytest.approx(0.5 * 0.9, rel=0.03)


def test_only_the_tuned_scout_crosses_zero():
    problem = Problem((Parameter("x", "", 1.0, -4, 4),), lambda rows: (rows[:, 0] + 2) ** 2)
    assert search(problem, SearchOptions("scout")).best[0] > 0
    tuned = search(problem)
    assert tuned.best[0] == pytest.approx(-2)


def test_the_default_stops_early_unless_given_a_budget():
    flat = Problem(DECAY.parameters, lambda rows: np.ones(len(rows)))
    assert search(flat).history.size < 50
    assert search(flat, SearchOptions(iterations=80)).history.size == 80


def test_a_warm_start_is_never_lost():
    warm = replace(DECAY, start=TRUTH)
    for algorithm in ALGORITHMS:
        assert search(warm, SearchOptions(algorithm, 8, 2, polish=False)).cost < 1e-20


@given(st.integers(0, 10_000), st.integers(1, 8))
def test_the_polish_matches_scipy_on_bounded_linear_problems(seed, size):
    rng = np.random.default_rng(seed)
    matrix, wanted = rng.normal(size=(12, size)), 3 * rng.normal(size=12)
    parameters = [Parameter(str(index), "", 0.0, -0.5, 0.5) for index in range(size)]
    problem = squares(parameters, lambda rows: rows @ matrix.T - wanted)
    result = search(problem, SearchOptions(population=4, iterations=1))
    expected = 2 * lsq_linear(matrix, wanted, (-0.5, 0.5), method="bvls").cost
    assert result.cost == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_diverging_individuals_and_pinned_parameters_do_no_harm(algorithm):
    parameters = [Parameter("x", "", 1.0, 0, 4), Parameter("pinned", "", 2.0, 2, 2)]
    problem = squares(parameters, lambda rows: np.where(rows > 2.2, np.nan, rows - 2.1))
    assert search(problem, SearchOptions(algorithm, 10, 10)).best == pytest.approx([2.1, 2])


def test_progress_rises_to_one_and_a_search_can_be_cancelled():
    reports = []
    job = Job(reports.append)
    result = search(DECAY, job=job)
    fractions = [report.fraction for report in reports]
    assert fractions == sorted(fractions)
    assert (fractions[-1], reports[-1].best_error) == (1.0, result.cost)
    job.cancel.set()
    with pytest.raises(Cancelled):
        search(DECAY, job=job)


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        (DECAY, SearchOptions("ants"), "unknown"),
        (DECAY, SearchOptions(population=1), "population"),
        (DECAY, SearchOptions(iterations=0), "iterations"),
        (replace(DECAY, cost=lambda rows: np.full(len(rows), np.nan)), None, "diverged"),
    ],
)
def test_bad_requests_name_their_cause(problem, options, cause):
    with pytest.raises(InputError) as raised:
        search(problem, options)
    assert raised.value.notice.key == f"optimisers.error.{cause}"
