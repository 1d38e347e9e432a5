"""The algebra of steps 4 and 6, against numerical integration and known parameters."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import multivariate_normal

from engine.diagnosis.onset_scan import scan_onsets
from engine.habits.deviation import Deviation, learn


@pytest.mark.parametrize("seed", range(5))
def test_a_causes_odds_are_the_integral_over_its_amount(seed):
    rng = np.random.default_rng(seed)
    shapes = rng.normal(size=(2, 30))
    seen = 1.5 * shapes[0] + 0.3 * shapes[1] + rng.normal(size=30)
    columns, lowest, highest = np.array([[1.0, 0.0], [0.0, 0.2]]), 0.5, 6.0
    odds, amount = scan_onsets(
        columns, (shapes @ shapes.T)[None], (shapes @ seen)[None], lowest, highest
    )[:, 0]

    def ratio(size):
        doubt = np.eye(30) + (0.2 * size) ** 2 * np.outer(shapes[1], shapes[1])
        faulty = multivariate_normal.logpdf(seen, size * shapes[0], doubt)
        prior = 1 / (size * np.log(highest / lowest))
        return prior * np.exp(faulty - multivariate_normal.logpdf(seen, np.zeros(30)) - odds)

    assert quad(ratio, lowest, highest)[0] == pytest.approx(1, abs=0.15)
    assert amount == pytest.approx(1.5, abs=0.6)


def made_logs(count, day_sd, rng):
    ramp, ones = np.linspace(-1, 1, 80), np.ones(80)
    sources = {"offset": np.outer(ones, ones), "noise_sensor": np.eye(80)}
    values = 1.2 * ramp + day_sd * rng.normal(size=(count, 1)) + 0.5 * rng.normal(size=(count, 80))
    return [Deviation(np.arange(80.0), each, {"ramp": ramp}, sources, {}) for each in values]


def test_a_habit_recovers_the_weight_and_the_scatter_that_made_its_logs():
    habit = learn(made_logs(120, 3.0, np.random.default_rng(0)))
    assert habit.weights["ramp"] == pytest.approx(1.2, abs=0.05)
    assert habit.scales == pytest.approx({"offset": 3.0, "noise_sensor": 0.5}, rel=0.2)


def test_a_few_alike_logs_do_not_shrink_the_scatter_between_days():
    assert learn(made_logs(3, 0.0, np.random.default_rng(0))).scales["offset"] > 0.7
