import csv
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from engine.core.notices import InputError
from engine.domain.session import Session
from engine.life.assessment import LifeOptions, assess
from engine.life.examples import example_sessions
from engine.life.health import Health, Reference, choose_reference, measure_health
from engine.life.history import build_history
from engine.life.polarization import polarization_curves
from engine.life.trend import fit_trend, is_quickening
from engine.logs.reader import read_log


def health_of(sessions, current_a=None):
    readings = build_history(sessions).readings
    return measure_health(readings, choose_reference(readings, current_a))


def hour_long(current_a=10.0, voltage_v=30.0, **details):
    time_s = np.arange(0.0, 3601, 60)
    channels = {"voltage": np.full(61, voltage_v), "current": np.full(61, current_a)}
    return Session(time_s, channels, **details)


def test_a_known_growth_of_resistance_is_recovered():
    readings = build_history(example_sessions(growth_ohm_per_h=1e-4)).readings
    reference = Reference(25.0, 50.0)
    trend = fit_trend(measure_health(readings, reference))
    assert trend.slope_v_per_h == pytest.approx(-25 * 1e-4, rel=0.1)
    curves = polarization_curves(readings, reference)
    growth = np.polyfit([c.hour for c in curves], [c.resistance_ohm for c in curves], 1)[0]
    assert growth == pytest.approx(1e-4, rel=0.2)


def test_a_duty_that_gets_heavier_does_not_look_like_ageing():
    sessions = example_sessions(growth_ohm_per_h=0)
    meters = [session.channels["stack_life"] for session in sessions]
    dates = [session.started_at for session in sessions]
    sessions.sort(key=lambda session: session.channels["current"].mean())
    assert sessions[0].channels["voltage"].mean() - sessions[-1].channels["voltage"].mean() > 3
    reordered = [
        replace(session, started_at=date, channels={**session.channels, "stack_life": meter})
        for session, date, meter in zip(sessions, dates, meters, strict=True)
    ]
    health = health_of(reordered)
    assert not fit_trend(health).significant
    assert health.voltage_v.std() < 0.1


def test_logs_that_each_hold_one_load_are_still_comparable():
    loads_a = np.random.default_rng(0).uniform(15, 35, 12)
    health = health_of([hour_long(load_a, 40 - 0.3 * load_a) for load_a in loads_a], 25.0)
    assert health.voltage_v == pytest.approx(32.5, abs=0.05)


def test_the_simulated_ageing_falls_steadily(shared_data):
    paths = (shared_data / "simulated-nexa" / "ageing").glob("*.csv")
    health = health_of([read_log(path) for path in paths])
    assert health.hours.round(-1).tolist() == list(range(100, 871, 70))
    assert fit_trend(health).significant
    assert np.corrcoef(health.hours, health.voltage_v)[0, 1] < -0.97


@pytest.mark.parametrize("unit", ["unit-a", "unit-b"])
def test_healthy_runs_show_no_trend(shared_data, unit):
    folder = shared_data / "simulated-nexa"
    rows = csv.DictReader((folder / f"{unit}-labels.csv").read_text().splitlines())
    health = health_of([read_log(folder / row["log"]) for row in rows if row["truth"] == "healthy"])
    assert not fit_trend(health).significant


def test_a_bench_at_one_current_keeps_its_measured_voltage_and_shows_its_decline(shared_data):
    session = read_log(shared_data / "phm2014" / "FC2_first_550h.csv")
    health = health_of([session])
    logged_h = (session.clock_origin_s + session.time_s) / 3600
    logged_v = np.interp(health.hours, logged_h, session.channels["voltage"])
    assert np.abs(health.voltage_v - logged_v).mean() < 0.001
    assert fit_trend(health).significant


def test_logs_with_stopwatch_time_follow_one_another():
    history = build_history([hour_long(), hour_long(clock_origin_s=30.0)], earlier_h=100)
    assert [(run.first_h, run.last_h) for run in history.runs] == [(100, 101), (101, 102)]


def test_logs_on_one_clock_keep_it_in_any_order():
    history = build_history([hour_long(clock_origin_s=hour * 3600.0) for hour in (50, 0, 20)])
    assert [run.first_h for run in history.runs] == [0, 20, 50]


def test_a_night_switched_off_is_not_operating_time_and_dates_find_their_hour():
    start = datetime(2025, 3, 1, 9)
    session = hour_long(started_at=start)
    session.time_s[31:] += 16 * 3600
    history = build_history([session, hour_long(started_at=start + timedelta(days=9))])
    assert history.runs[1].last_h == pytest.approx(2)
    assert history.hour_at(start + timedelta(days=5)) == pytest.approx(1)
    assert history.hour_at(start - timedelta(days=1)) is None


def test_a_counter_that_goes_back_is_reported():
    first, second = example_sessions()[10:12]
    history = build_history([replace(first, started_at=datetime(2030, 1, 1)), second])
    assert [warning.key for warning in history.warnings] == ["life.warning.counter_back"]


@pytest.mark.parametrize(("power", "expected"), [(0.5, False), (1, False), (2, True)])
def test_quickening_is_noticed(power, expected):
    hours = np.linspace(0, 1000, 24)
    volts = 34 - 2 * (hours / 1000) ** power + np.random.default_rng(0).normal(0, 0.05, 24)
    assert is_quickening(Health(Reference(25, None), hours, volts, np.arange(24))) is expected


@pytest.mark.parametrize(
    ("session", "options", "key"),
    [
        (hour_long(current_a=0.0), LifeOptions(), "no_load"),
        (hour_long(), LifeOptions(current_a=20), "reference"),
        (hour_long(voltage_v=3.3), LifeOptions(data_sheet=True), "not_a_nexa"),
    ],
)
def test_what_cannot_be_assessed_says_why(session, options, key):
    with pytest.raises(InputError, match=key):
        assess(build_history([session]), options)
