import json
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from engine.core.jobs import Job
from engine.domain.session import Session
from engine.life.examples import example_days
from engine.life.usage import anfis
from engine.life.usage.analysis import analyse_usage
from engine.life.usage.comparison import compare_forecasts
from engine.life.usage.profiles import average_profile, classify, date_after, quality
from engine.life.usage.sources import days_of_column, days_of_sessions
from engine.tables.table import read_table


def test_profiles_are_aligned_averaged_without_zeros_and_shortened():
    days = np.array([[0, 4, 4, 0, 0, 0], [0, 0, 4, 4, 4, 4]], dtype=float)
    assert average_profile(days).tolist() == [4, 4, 4, 0, 0, 0]


def test_a_profile_that_fills_the_day_is_scaled_instead():
    days = np.array([[2, 2, 2, 2], [2, 2, 0, 0]], dtype=float)
    assert average_profile(days).tolist() == [1.5] * 4


def test_quality_as_worked_by_hand():
    measured = quality(np.array([[12.0, 5, 0], [0, 5, 8]]), np.array([5.0, 10, 0]))
    assert (measured.mape_pct, measured.prsd_pct) == (10, 10)
    assert measured.energy_difference_pct == pytest.approx(100 * 2 / 15)


@given(arrays(float, (9, 8), elements=st.sampled_from([0, 0.01, 1, 7, 300])), st.integers(1, 5))
def test_classes_share_out_every_day_and_keep_its_energy(values, count):
    classes = classify(values, count)
    assert sorted(day for each in classes for day in each.days) == list(range(9))
    for each in (each for each in classes if each.quality):
        assert each.profile.sum() * 3 == pytest.approx(each.mean_energy)


def test_the_class_mix_turns_hours_into_a_date():
    days = example_days()
    week = np.zeros((7, 48))
    week[:5, 16:30] = 500  # seven hours on five days
    usage = analyse_usage(replace(days, values=week, numbers=np.arange(7)), 4, Job())
    assert usage.running_h_per_day == pytest.approx(5)
    assert date_after(101, usage.running_h_per_day, date(2025, 1, 1)) == date(2025, 1, 21)
    assert date_after(100, 0, date(2025, 1, 1)) is None


def test_the_anfis_gradient_matches_finite_differences():
    inputs = np.random.default_rng(0).random((80, 2))
    targets = np.sin(6 * inputs[:, 0]) * inputs[:, 1]
    model = anfis.untrained(inputs, (3, 2)).with_best_consequents(inputs, targets)

    def error(place, step):
        premises = model.premises.copy()
        premises[place] += step
        return np.sum((replace(model, premises=premises).predict(inputs) - targets) ** 2)

    slopes = [(error(place, 1e-6) - error(place, -1e-6)) / 2e-6 for place in np.ndindex(3, 5)]
    assert model.gradient(inputs, targets).ravel() == pytest.approx(slopes, rel=1e-3, abs=1e-6)


def test_hybrid_learning_beats_least_squares_alone_on_jangs_sinc():
    inputs = np.random.default_rng(0).uniform(-10, 10, (900, 2))
    targets = np.prod(np.sinc(inputs / np.pi), axis=1)
    learning = inputs[:600], targets[:600]
    models = (
        anfis.untrained(learning[0], (4, 4)).with_best_consequents(*learning),
        anfis.train(*learning, (4, 4), Job()),
    )
    alone, hybrid = (np.std(model.predict(inputs[600:]) - targets[600:]) for model in models)
    assert hybrid < alone / 2


def test_no_forecaster_sees_the_day_it_forecasts():
    days = example_days()
    days = replace(days, values=days.values[:28], numbers=days.numbers[:28])
    changed = days.values.copy()
    changed[-1] = 5000
    plain, altered = (compare_forecasts(d, 3, Job()) for d in (days, replace(days, values=changed)))
    for method, predicted in plain.predicted.items():
        assert np.array_equal(predicted, altered.predicted[method])


def test_short_gaps_are_bridged_and_broken_days_left_out(tmp_path):
    hours = [hour for hour in range(72) if hour != 5 and not 30 <= hour < 40]
    lines = [f"{datetime(2025, 5, 20) + timedelta(hours=hour)},{hour - 1}" for hour in hours]
    path = tmp_path / "sun.csv"
    path.write_text("\n".join(["time,sun (W/m2)", *lines]))
    table = read_table(path)
    days = days_of_column(table, table.find(2))
    assert days.numbers.tolist() == [0, 2]
    assert days.values[0].tolist() == [0, *range(23)]
    assert [warning.values["count"] for warning in days.warnings] == [1, 1]


def test_logs_keep_their_energy_across_midnight_and_idle_days_count():
    channels = {"voltage": np.full(7201, 30.0), "current": np.full(7201, 10.0)}
    starts = (datetime(2025, 1, 1, 23), datetime(2025, 1, 4, 9))
    days = days_of_sessions([Session(np.arange(7201.0), channels, started_at=s) for s in starts])
    assert days.values.sum(axis=1) * days.slot_h == pytest.approx([300, 300, 0, 600])


def test_both_forecasters_beat_yesterday_on_the_household(stackscout, shared_data):
    path = shared_data / "microgrid" / "ausgrid-home.csv"
    document = json.loads(stackscout("usage", path, "--column", "GC", "--json")[1])
    errors = {name: scores["rmse"] for name, scores in document["forecasts"].items()}
    assert document["days"] == 366
    assert max(errors["anfis"], errors["profile"]) < errors["yesterday"]
    code, _, error = stackscout("usage", path)
    assert code == 2
    assert "--column: 2 (GC), 3 (GG)" in error
