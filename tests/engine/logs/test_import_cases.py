"""Ordinary files, made from the simulated demo logs, against the clean form of the same run."""

from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from engine.core.jobs import Job
from engine.diagnosis.baseline import Baseline
from engine.logs.reader import read_log
from i18n import say
from tests.engine.demo_logs import calibration, demo

CASES = Path(__file__).parent / "cases"
FOUR = ("voltage", "current", "stack_temp", "ambient_temp")


@cache
def case(name):
    return read_log(CASES / name, period_s=1 if name == "arduino-labelled.txt" else None)


def assert_same(session, clean, within=1e-9):
    np.testing.assert_allclose(session.time_s, clean.time_s, atol=1e-3)
    for name in FOUR:
        np.testing.assert_allclose(session.channels[name], clean.channels[name], atol=within)


@pytest.mark.parametrize(
    "name",
    [
        "negative-current",
        "sign-then-spaces",
        "unit-in-next-column",
        "error-column",
        "yy-mm-dd-midnight",
        "dotnet-ticks",
    ],
)
def test_a_case_is_the_reference_log(name):
    assert_same(case(f"{name}.csv"), case("reference-healthy.csv"))
    assert tuple(case(f"{name}.csv").channels) == FOUR


@pytest.mark.parametrize(
    "name",
    [
        "arduino-timestamps.txt",
        "arduino-labelled.txt",
        "picolog.csv",
        "long-format.csv",
        "hobo.csv",
        "clock-set-after-boot.csv",
        "spanish-p-m.csv",
    ],
)
def test_a_short_case_is_the_demos_first_minute(name):
    assert_same(case(name), demo("healthy").between(0, 60), within=0.006)


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("yy-mm-dd-midnight.csv", datetime(2025, 3, 18, 23, 45)),
        ("dotnet-ticks.csv", datetime(2025, 3, 18, 10, 40)),
        ("spanish-p-m.csv", datetime(2025, 3, 4, 12, 45)),
        ("clock-set-after-boot.csv", datetime(2025, 3, 18, 10, 40)),
        ("hobo.csv", datetime(2025, 3, 18, 10, 40)),
    ],
)
def test_the_start(name, start):
    assert case(name).started_at == start


@pytest.mark.parametrize(
    ("name", "rows", "faults", "warning"),
    [
        ("nexa-nine-columns.csv", 2204, [], ""),
        ("time-column-per-channel.csv", 551, [], "separate clocks"),
        ("negative-current.csv", 551, [], "sign was turned"),
        ("error-column.csv", 551, [], "was not taken"),
        ("frozen-last-120s.csv", 2085, [], "repeat exactly"),
        ("temperature-held-30s.csv", 2204, [], ""),
        ("continued-on-sheets.xlsx", 565, ["F14"], "read as one log"),
        ("slowed-to-12s-cooling.csv", 830, ["F14"], "every 12 s"),
        ("column-added-late.csv", 4104, ["F14"], "only the headed columns"),
    ],
)
def test_the_verdict(name, rows, faults, warning):
    session = case(name)
    diagnosis = Baseline.of(calibration()).diagnose(session, Job())
    assert session.time_s.size == rows
    assert diagnosis.verdict == ("fault" if faults else "healthy")
    assert [fault.id for fault in diagnosis.faults] == faults
    assert warning in " ".join(map(say, session.warnings))


def test_seconds_with_no_current_are_not_judged():
    session = case("current-cells-blank.csv")
    verdict = Baseline.of(calibration()).diagnose(session, Job()).verdict
    assert verdict in ("healthy", "insufficient_data")
    assert "“Current” has no readings for 558 s" in say(session.largely_dropped)
    assert session.between(400, 2000).dropped_share == 0


def test_rounded_and_duplicate_columns_are_extras():
    extras = ["Stack T Rounded (C)", "Stack I Rounded (A)", "Stack life (h)"]
    assert list(case("nexa-nine-columns.csv").extra) == extras


def test_each_channel_keeps_its_own_clock():
    read, clean = (
        case(f"{n}.csv").channels for n in ("time-column-per-channel", "reference-healthy")
    )
    np.testing.assert_array_equal(read["stack_temp"][::2], clean["stack_temp"][::2])
    assert np.isnan(read["stack_temp"][1::2]).all()
