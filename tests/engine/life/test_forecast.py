import json
from dataclasses import replace

import numpy as np
import pytest

from engine.core.jobs import Job
from engine.life.assessment import LifeOptions, assess
from engine.life.backtest import back_test
from engine.life.examples import example_sessions
from engine.life.forecast import forecast
from engine.life.history import build_history
from engine.logs.reader import read_log
from engine.logs.writer import write_log
from engine.wording.life import remaining_sentence

PAST_H, AHEAD_H = np.linspace(0, 1000, 26), np.arange(1001.0, 6000)


def noisy(volts, sd_v=0.02):
    return volts + np.random.default_rng(0).normal(0, sd_v, volts.size)


def test_a_straight_decline_is_followed_to_its_known_end():
    result = forecast(PAST_H, noisy(34 - 0.002 * PAST_H), AHEAD_H, 30.0, Job())
    soon_h, likely_h, late_h = result.remaining_h
    assert soon_h < 1000 < late_h < 2500
    assert likely_h == pytest.approx(1000, rel=0.15)


def test_the_evidence_picks_the_law():
    slowing = forecast(PAST_H, noisy(34 - np.log1p(PAST_H / 100)), AHEAD_H, 0.0, Job())
    assert slowing.law_weights["logarithmic"] > 0.95
    halving = forecast(PAST_H, noisy(34 * np.exp(-PAST_H / 2000), 0.005), AHEAD_H, 0.0, Job())
    assert halving.law_weights["exponential"] > 0.9


def test_a_rest_just_before_the_forecast_is_not_taken_for_health():
    hours = np.arange(0.0, 850)
    lasting_v = 3.3 - 1e-4 * hours
    volts = noisy(lasting_v + 0.04 * np.exp(-(hours % 168) / 30), 0.002)
    low_v, middle_v, high_v = forecast(hours, volts, np.array([1000.0]), 0.0, Job()).band_v[:, 0]
    assert volts[-1] - lasting_v[-1] > 0.025
    assert middle_v == pytest.approx(3.2, abs=0.012)
    assert low_v < 3.2 < high_v


def test_a_flat_history_gives_no_end_and_a_spent_stack_gives_zero():
    flat = forecast(PAST_H, np.full(26, 34.0), AHEAD_H, 30.0, Job())
    assert flat.remaining_h == (np.inf,) * 3
    spent = assess(build_history(example_sessions()), LifeOptions(loss_pct=0.5))
    assert spent.forecast.remaining_h == (0, 0, 0)
    assert remaining_sentence(spent).key == "life.remaining.reached"


def test_a_lasting_drop_ends_the_life_but_one_faulty_log_does_not():
    def remaining_h(faulty):
        volts = noisy(34 - 0.0002 * PAST_H)
        volts[faulty] -= 4
        return forecast(PAST_H, volts, AHEAD_H, 30.6, Job()).remaining_h

    assert remaining_h(slice(-3, None)) == (0, 0, 0)
    assert remaining_h(-2)[0] > 1000
    soon_h, likely_h, _ = remaining_h(-1)  # too early to tell, and the range says so
    assert soon_h == 0
    assert likely_h > 1000


def test_a_back_test_knows_nothing_after_its_start():
    history = build_history(example_sessions())
    readings, later = history.readings, history.readings.hour > 400
    other = replace(
        readings,
        voltage_v=readings.voltage_v - 3 * later,
        current_a=readings.current_a * (1 + 0.2 * later),
        temp_c=readings.temp_c + 9 * later,
    )
    plain = back_test(history, 400, LifeOptions(), Job())
    altered = back_test(replace(history, readings=other), 400, LifeOptions(), Job())
    assert np.array_equal(plain.band_v, altered.band_v)
    assert altered.scores["rmse_v"] > 5 * plain.scores["rmse_v"]


@pytest.mark.parametrize(("name", "start_h"), [("FC1_30min", 550), ("FC2_first_550h", 300)])
def test_measured_ageing_is_forecast_better_than_by_the_baselines(shared_data, name, start_h):
    history = build_history([read_log(shared_data / "phm2014" / f"{name}.csv")])
    scores = back_test(history, start_h, LifeOptions(), Job()).scores
    assert scores["rmse_v"] < min(scores["line_rmse_v"], scores["no_change_rmse_v"])
    assert scores["held_pct"] >= 80


@pytest.fixture
def logs(tmp_path):
    paths = [tmp_path / f"{number}.csv" for number in range(8)]
    for path, session in zip(paths, example_sessions()[::4], strict=True):
        write_log(path, session)
    return paths


def test_the_command_keeps_its_contract(stackscout, logs):
    code, out, _ = stackscout("life", *reversed(logs), "--until", 900, "--json")
    document = json.loads(out)
    assert code == 0
    assert document["rul_h"] == {"p05": None, "p50": None, "p95": None}
    assert [row["hour"] for row in document["forecast"]] == list(range(861, 901))
    assert all(row["p05"] < row["p50"] < row["p95"] for row in document["forecast"])


def test_the_data_sheet_limit_is_judged_at_a_high_load(stackscout, logs):
    _, out, error = stackscout("life", *logs, "--data-sheet", "--json")
    document = json.loads(out)
    assert document["end_v"] == 22
    assert document["reference"]["current_a"] > 35
    assert "full load" in error


def test_too_little_history_is_said(stackscout, logs):
    code, out, error = stackscout("life", *logs[:3], "--json")
    document = json.loads(out)
    assert (code, document["enough_history"], document["forecast"]) == (0, False, [])
    assert "Too little history" in error


def test_a_horizon_in_the_past_is_refused(stackscout, logs):
    code, _, error = stackscout("life", *logs, "--until", 500)
    assert code == 2
    assert "nothing to forecast" in error
