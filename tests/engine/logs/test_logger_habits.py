"""What a logger does to a run must not change its verdict."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.jobs import Job
from engine.demo import DEMO_CALIBRATION
from engine.diagnosis.baseline import Baseline
from engine.domain.readings import readings_of
from engine.domain.session import Session
from i18n import say
from tests.engine.demo_logs import calibration, demo, kept
from tests.engine.logs.runs import HEADINGS, SAVED, Run, few, runs, warnings_of

RUN = Run(1, 1, SAVED[0])


def outcome(session):
    diagnosis = Baseline.of(calibration()).diagnose(session, Job())
    return diagnosis.verdict.value, [fault.id for fault in diagnosis.faults[:1]]


def slow(session, names, period_s, is_held):
    rows = np.arange(session.time_s.size)
    last = np.where(rows < 7, 0, rows - (rows - 7) % period_s)
    channels = dict(session.channels)
    for name in names:
        channels[name] = np.where(is_held | (last == rows), channels[name][last], np.nan)
    return replace(session, channels=channels)


def with_frozen(run, rows, names=tuple(HEADINGS)):
    truth = run.truth
    for name in names:
        truth[name][rows] = truth[name][rows.start - 1]
    return run.read([("Time (s)", run.time_s), *((HEADINGS[n], v) for n, v in truth.items())])


@few
@given(runs, st.integers(15, 90), st.integers(15, 120))
def test_repeated_rows_are_left_out(run, first, count):
    rows = slice(first, min(first + count, run.rows))
    session = with_frozen(run, rows)
    np.testing.assert_array_equal(session.time_s, np.delete(run.time_s, rows))
    assert "repeat exactly" in warnings_of(session)
    assert session.dropped_share == pytest.approx((rows.stop - first) / run.rows, abs=0.03)


def test_a_room_sensor_that_goes_on_does_not_hide_a_lost_link():
    session = with_frozen(RUN, slice(70, 120), ("voltage", "current", "stack_temp"))
    assert np.isnan(session.channels["stack_temp"][70:]).all()
    np.testing.assert_array_equal(session.channels["ambient_temp"], RUN.truth["ambient_temp"])
    assert "42 %" in say(session.largely_dropped)


@pytest.mark.parametrize("name", ["voltage", "current", "stack_temp"])
def test_one_stuck_sensor_is_left_for_the_diagnosis(name):
    session = with_frozen(RUN, slice(40, 120), [name])
    assert np.isfinite(session.channels[name]).all()
    assert not session.warnings


def test_a_coarse_meter_at_a_steady_load_is_not_frozen():
    columns = [(heading, np.round(values)) for heading, values in RUN.columns()]
    assert not RUN.read(columns).warnings


@pytest.mark.parametrize("is_held", [True, False])
@pytest.mark.parametrize(
    ("names", "period_s"),
    [
        (["stack_temp"], 60),
        (["voltage"], 15),
        (["current"], 10),
        (["air_flow", "fuel_pressure"], 30),
    ],
)
def test_a_slow_channel_changes_no_verdict(names, period_s, is_held):
    assert outcome(slow(demo("healthy"), names, period_s, is_held)) == ("healthy", [])
    assert outcome(slow(demo("cooling"), names, period_s, is_held)) == ("fault", ["F14"])


@few
@given(st.integers(5, 45), st.booleans())
def test_a_slow_temperature_follows_the_true_one(period_s, is_held):
    clean = demo("healthy")
    read, true = (
        readings_of(s).get("stack_temp")
        for s in (slow(clean, ["stack_temp"], period_s, is_held), clean)
    )
    assert np.isfinite(read).mean() > 0.6
    assert np.nanstd(read - true) < 0.25


def test_an_instrument_that_answers_every_tenth_row_is_a_coarse_log():
    clean = demo("healthy")
    assert readings_of(slow(clean, clean.channels, 10, True)).period_s == 10


def test_a_programmed_staircase_is_not_a_slow_channel():
    amps = np.repeat(np.random.default_rng(2).uniform(2, 40, 20), 30)
    channels = {"current": amps, "voltage": 43 - 0.3 * amps, "air_flow": 20 + amps}
    readings = readings_of(Session(np.arange(600.0), channels))
    for name, values in channels.items():
        np.testing.assert_array_equal(readings.get(name), values)


@few
@given(st.integers(200, 1500), st.integers(11, 25), st.booleans())
def test_a_change_of_rate_leaves_no_second_out(at_s, period_s, starts_slow):
    clean = demo("cooling")
    is_fast = (clean.time_s < at_s) != starts_slow
    readings = readings_of(kept(clean, is_fast | (clean.time_s % period_s == 0)))
    assert readings.after_gap.sum() == 1
    assert np.isfinite(readings.bridged("current")).all()


def test_rows_too_far_apart_to_judge_are_counted():
    time_s = np.append(np.arange(110.0), 200 * np.arange(1, 11))
    assert "200 s apart" in say(RUN.read(RUN.columns(("Time (s)", time_s))).largely_dropped)


@pytest.mark.parametrize("rows", [slice(0, 50), slice(30, 80), slice(70, 120)])
def test_unreadable_rows_are_counted_wherever_they_lie(rows):
    times = list(RUN.time_s)
    times[rows] = ["#####"] * 50
    session = RUN.read(RUN.columns(("Time (s)", times)))
    assert session.dropped_share == pytest.approx(50 / 120, abs=0.02)
    assert "Rows skipped" in say(session.largely_dropped)


def test_rows_pasted_twice_and_other_messages_lose_nothing():
    heading, *rows = RUN.lines(zip(*([h, *cells] for h, cells in RUN.columns()), strict=True))
    RUN.check(RUN.read_lines([heading, *rows, *rows]))
    RUN.check(
        RUN.read_lines(
            [heading, *(line for row in rows[:-1] for line in (row, "$GPS 12 13 14 15")), rows[-1]]
        )
    )


def test_the_warnings_reach_the_verdict_and_the_report(stackscout, tmp_path):
    log = Path(__file__).parent / "cases" / "frozen-last-120s.csv"
    options = (log, "--calibration", DEMO_CALIBRATION)
    (entry,) = json.loads(stackscout("diagnose", *options, "--json")[1])
    assert "repeat exactly for 119 s" in entry["warnings"][0]
    assert entry["warnings"][0] in stackscout("diagnose", *options)[1]
    stackscout("report", *options, "--out", tmp_path / "report.html")
    assert "repeat exactly for 119 s" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_true_row_that_matches_the_repeats_by_chance_is_kept():
    truth = RUN.truth
    for name, values in truth.items():
        first = 69 if name in ("voltage", "current") else 70
        values[first:] = values[70] + (name == "stack_temp")
    session = RUN.read(
        [("Time (s)", RUN.time_s), *zip(HEADINGS.values(), truth.values(), strict=True)]
    )
    assert session.time_s.size == 71
