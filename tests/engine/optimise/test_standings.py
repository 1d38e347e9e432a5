import json

import numpy as np
import pytest
from scipy.optimize import differential_evolution

from engine.optimise.convergence_study import BENCHMARKS, assess, study_convergence
from engine.optimise.problem import Parameter, Problem, SearchOptions
from engine.optimise.search import search
from engine.optimise.standings import compare

BOWL = Problem(
    (Parameter("x", "", 1.0, -4, 4), Parameter("y", "", 1.0, -4, 4)),
    lambda rows: 1 + ((rows - [-2, 3]) ** 2).sum(axis=1),
)


def test_standings_summarise_the_runs_that_each_seed_gives():
    budget = SearchOptions(population=12, iterations=30, polish=False)
    first, second = compare(BOWL, ["scout", "scout-tuned"], 3, budget, lambda best: best[0])
    assert (first.algorithm, second.algorithm) == ("scout-tuned", "scout")
    costs = sorted(search(BOWL, SearchOptions("scout", 12, 30, seed)).cost for seed in range(3))
    assert [second.best_error, second.error, second.worst_error] == costs
    assert first.held_out_error == pytest.approx(-2, abs=0.01)
    assert first.curve[first.iteration - 1] <= 1.011 * first.error < first.curve[0]


@pytest.mark.parametrize("benchmark", BENCHMARKS, ids=lambda benchmark: benchmark.name)
def test_scipy_finds_the_stated_optimum_of_each_test_problem(benchmark):
    def cost(columns):
        objectives, violation = assess(benchmark, columns.T)
        return objectives.mean(axis=1) + 1e3 * violation

    found = differential_evolution(
        cost, benchmark.bounds, rng=0, tol=1e-9, vectorized=True, updating="deferred", polish=False
    )
    assert found.fun == pytest.approx(benchmark.optimum, abs=1e-5)


def test_only_an_infeasible_run_can_beat_the_optimum():
    for outcome in study_convergence(["scout-tuned"], runs=15):
        below = outcome.objectives.mean(axis=1) < outcome.benchmark.optimum - 1e-9
        assert np.sum(below) <= outcome.infeasible
        assert outcome.median == pytest.approx(outcome.benchmark.optimum, abs=0.1)


def test_compare_runs_the_test_problems_beside_the_thesis(stackscout):
    code, text, _ = stackscout("compare", "--test-problems", "--seeds", 3, "--lang", "es")
    assert code == 0
    assert "23,57 ± 0,14" in text
    _, out, _ = stackscout(
        "compare", "--test-problems", "--seeds", 1, "--algorithm", "es", "--json"
    )
    assert [entry["algorithm"] for entry in json.loads(out)["results"]] == ["es"] * 4


@pytest.mark.parametrize("device", [[], ["--device", "battery"]])
def test_compare_ranks_every_algorithm_on_the_example(stackscout, device):
    words = ("compare", *device, "--seeds", 1, "--population", 8, "--iterations", 4)
    document = json.loads(stackscout(*words, "--json")[1])
    errors = [entry["error"] for entry in document["algorithms"]]
    assert document["simulated"]
    assert len(errors) == 7
    assert errors == sorted(errors)
    assert ("Validation" if device else "3.08 / 63 / 10.8") in stackscout(*words)[1]


@pytest.mark.parametrize("words", [("--cells", 4), ("--test-problems", "--population", 20)])
def test_compare_refuses_flags_that_it_would_have_to_ignore(stackscout, words):
    code, _, error = stackscout("compare", *words)
    assert code == 2
    assert words[0] in error
