from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from engine.core.jobs import Cancelled, Job
from engine.core.notices import InputError
from engine.optimise.algorithms import ALGORITHMS
from engine.optimise.problem import Parameter, Problem, ScoutSettings, SearchOptions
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


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if name != "scout"])
def test_each_algorithm_converges(algorithm):
    result = search(DECAY, SearchOptions(algorithm, 30, 120, polish=False))
    assert result.best == pytest.approx(TRUTH, rel=0.08)


def test_the_published_scout_converges_with_the_thesiss_budget_in_most_runs():
    """Once stalled, its scouts stay wide and only the gatherers' one ray refines the result."""
    runs = [search(DECAY, SearchOptions("scout", seed=seed, polish=False)) for seed in range(15)]
    assert np.median([np.abs(run.best / TRUTH - 1).max() for run in runs]) < 0.08


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_algorithm_keeps_to_its_bounds_and_budget(algorithm):
    seen, problem = watched(DECAY)
    result = search(problem, SearchOptions(algorithm, 30, 120, polish=False))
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


WIDE = tuple(Parameter(name, "", 1.0, -1e9, 1e9) for name in "xyz")


def scouts_last_steps(settings=None, *, improving):
    """The tenth population's steps from a best individual that stays at the start."""
    seen = []

    def cost(rows):
        seen.append(rows - 1)
        rows[0] = 1.0
        return np.full(len(rows), -len(seen) * float(improving))

    search(Problem(WIDE, cost), SearchOptions("scout", 2000, 10, scout=settings))
    return seen[9]


@pytest.mark.parametrize(("improving", "scout_weight"), [(True, 0.4), (False, 4.0)])
def test_each_group_has_the_thesiss_weight_and_scouts_widen_after_a_stall(improving, scout_weight):
    gatherers, scouts = np.split(scouts_last_steps(improving=improving), 2)
    assert np.ptp(gatherers, axis=1).max() < 1e-12 < np.ptp(scouts, axis=1).min()
    assert np.abs(gatherers).max() == pytest.approx(0.5 * 0.01, rel=0.01)
    assert np.abs(scouts).max() == pytest.approx(0.5 * scout_weight, rel=0.01)


def test_scouts_controls_set_the_groups_and_their_steps():
    steps = scouts_last_steps(ScoutSettings(0.2, 0.3, (1.0, 0.5), (8.0, 2.0)), improving=True)
    assert (np.ptp(steps, axis=1) > 1e-12).sum() == 400
    assert np.abs(steps[:1600]).max() == pytest.approx(0.3 * 0.55, rel=0.01)
    assert np.abs(steps[1600:]).max() == pytest.approx(0.3 * 2.6, rel=0.01)


@pytest.mark.parametrize("share", [0.0, 1.0])
def test_a_population_may_be_all_of_one_group(share):
    result = search(DECAY, SearchOptions("scout", 10, 20, polish=False, scout=ScoutSettings(share)))
    assert result.evaluations == 200
    assert result.cost < DECAY.cost(np.array([[1.5, 1.0, 1.0]]))[0]


@pytest.mark.parametrize("algorithm", ["scout", "scout-tuned"])
@pytest.mark.parametrize("start", [1.0, 0.0])
def test_scouts_cross_zero_and_leave_it(algorithm, start):
    problem = Problem((Parameter("x", "", start, -4, 4),), lambda rows: (rows[:, 0] + 2) ** 2)
    assert search(problem, SearchOptions(algorithm)).best[0] == pytest.approx(-2, abs=1e-3)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_search_stops_at_the_first_iteration_that_meets_the_target(algorithm):
    options = SearchOptions(algorithm, 30, 60, polish=False)
    whole = search(DECAY, options).history
    stopped = search(DECAY, replace(options, target_error=whole[30])).history
    assert stopped.tolist() == whole[: np.argmax(whole <= whole[30]) + 1].tolist()


def test_the_default_runs_scout_even_when_least_squares_meets_the_target():
    seen, problem = watched(DECAY)
    search(problem, SearchOptions(target_error=1e9))
    assert ALGORITHMS["scout-tuned"].population in map(len, seen)


def test_the_command_hands_on_scouts_controls(stackscout, monkeypatch, tmp_path):
    def refuse(_arguments, _sessions, options):
        given.append(options)
        raise InputError("optimisers.error.diverged")

    given = []
    monkeypatch.setattr("engine.commands.calibrate.open_logs", lambda *_: [])
    monkeypatch.setattr("engine.commands.calibrate._fuel_cell", refuse)
    flags = "--algorithm scout --scout-share 0 --scout-weights 3 0,5 --target-error 2"
    stackscout("calibrate", *flags.split(), "log.csv", "--out", tmp_path / "unit.json")
    settings = ScoutSettings(share=0.0, scout_weights=(3.0, 0.5))
    assert given == [SearchOptions("scout", target_error=2.0, scout=settings)]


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
        (DECAY, SearchOptions("pso", scout=ScoutSettings()), "scout_only"),
        (DECAY, SearchOptions("scout", scout=ScoutSettings(scout_weights=(0, 4))), "rising_weight"),
        (replace(DECAY, cost=lambda rows: np.full(len(rows), np.nan)), None, "diverged"),
    ],
)
def test_bad_requests_name_their_cause(problem, options, cause):
    with pytest.raises(InputError) as raised:
        search(problem, options)
    assert raised.value.notice.key == f"optimisers.error.{cause}"
