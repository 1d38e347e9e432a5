import json
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.analysis.totals import Spread, Totaliser
from engine.domain.session import Session
from engine.domain.stretch import Stretch
from engine.logs.reader import read_log
from tests.simulators import field_nexa

HEADINGS = {
    "time": "Time (s)",
    "volts": "Stack V (V)",
    "amps": "Stack I (A)",
    "litres": "Fuel Cons (L)",
    "purge_v": "Purge Cell V (V)",
}


@cache
def simulated(load="stairs", seed=1):
    return field_nexa.run(field_nexa.Unit.draw(seed), seed, load=load, startup=True)


def at_5_hz(rows):
    return [
        {key: a[key] + (b[key] - a[key]) * k / 5 for key in HEADINGS}
        for a, b in pairwise(rows)
        for k in range(5)
    ]


def by_hand(rows, period_s):
    """Rectangles, which the product does not use."""
    watts = [row["volts"] * row["amps"] for row in rows]
    steps = [(a, b) for a, b in pairwise(rows) if b["time"] - a["time"] < 2 * period_s]
    energy_wh, litres = (
        sum(watts) * period_s / 3600,
        sum(b["litres"] - a["litres"] for a, b in steps),
    )
    return {
        "duration_s": rows[-1]["time"] - rows[0]["time"],
        "energy_wh": energy_wh,
        "charge_ah": sum(row["amps"] for row in rows) * period_s / 3600,
        "mean_power_w": sum(watts) / len(watts),
        "peak_power_w": max(watts),
        "hydrogen_l": litres,
        "efficiency_lhv": energy_wh / litres / 2.997,
    }


@pytest.fixture
def summary(stackscout, tmp_path):
    def run(rows, *options, columns=tuple(HEADINGS)):
        lines = [",".join(HEADINGS[key] for key in columns)]
        lines += [",".join(f"{row[key]:.4f}" for key in columns) for row in rows]
        (tmp_path / "run.csv").write_text("\n".join(lines) + "\n")
        code, out, error = stackscout("summary", tmp_path / "run.csv", "--json", *options)
        return json.loads(out) if code == 0 else (code, error)

    return run


@pytest.mark.parametrize("period_s", [1.0, 0.2])
@pytest.mark.parametrize(("with_gaps", "span"), [(False, ()), (True, (400, 1700))])
def test_totals_agree_with_sums_of_the_simulators_rows(summary, period_s, with_gaps, span):
    rows = simulated() if period_s == 1 else at_5_hz(simulated())
    if with_gaps:
        rows = [row for row in rows if not (700 < row["time"] < 900 or 1200 < row["time"] < 1230)]
    found = summary(rows, *(("--from", span[0], "--to", span[1]) if span else ()))
    rows = [row for row in rows if not span or span[0] <= row["time"] <= span[1]]
    expected = by_hand(rows, period_s)
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=0.005)
    assert (found["hydrogen_source"], found["gaps_s"]) == ("counter", 230 * with_gaps)
    volts = [row["volts"] for row in rows]
    figures = {"min": min(volts), "mean": np.mean(volts), "max": max(volts)}
    assert found["channels"]["voltage"] == pytest.approx(figures, rel=0.002)


def test_hydrogen_is_by_faraday_only_with_a_number_of_cells(summary):
    columns = ("time", "volts", "amps")
    unknown = summary(simulated(), columns=columns)
    assert [unknown[key] for key in ("hydrogen_l", "hydrogen_source", "efficiency_lhv")] == [
        None
    ] * 3
    found = summary(simulated(), "--cells", 47, columns=columns)
    litres = field_nexa.H2_SLPM_A * sum(row["amps"] for row in simulated()) / 60
    assert (found["hydrogen_l"], found["hydrogen_source"]) == (
        pytest.approx(litres, 1e-3),
        "faraday",
    )
    dead_counter = summary([row | {"litres": 0} for row in simulated()], "--cells", 47)
    assert dead_counter["hydrogen_l"] == found["hydrogen_l"]


@pytest.mark.parametrize(
    "span",
    [
        ("--from", 900, "--to", 300),
        ("--from", 9e4),
        ("--from=-5",),
        ("--to", 0),
        ("--from", 5.2, "--to", 5.8),
    ],
)
def test_a_stretch_that_holds_nothing_is_refused_with_the_logs_span(summary, span):
    code, error = summary(simulated(), *span)
    assert code == 2
    assert f"from 0 to {len(simulated()) - 1} s" in error


def steady(counter_l):
    time_s = np.arange(float(len(counter_l)))
    channels = {"voltage": 0 * time_s + 30, "current": 0 * time_s + 20, "fuel_used": counter_l}
    return Totaliser(Session(time_s, channels), 47).totals()


@given(st.integers(20, 980), st.sampled_from([0.0, 40.0, 5000.0]), st.sampled_from([0.01, 1.0]))
def test_a_counter_that_restarts_loses_nothing(at, begins_l, resolution_l):
    true_l = 0.11 * np.arange(1000)
    counter_l = np.where(np.arange(1000) < at, true_l + begins_l, true_l - true_l[at - 1])
    totals = steady(np.floor(counter_l / resolution_l) * resolution_l)
    assert totals.hydrogen_l == pytest.approx(true_l[-1], abs=2 * resolution_l + 0.01)


@given(st.integers(10, 980), st.integers(1, 5), st.sampled_from([0.0, 9999.0, np.nan]))
def test_a_counters_dropout_is_no_restart(at, length, reading_l):
    counter_l = 300 + 0.11 * np.arange(1000)
    counter_l[at : at + length] = reading_l
    assert steady(counter_l).hydrogen_l == pytest.approx(0.11 * 999, rel=1e-3)


def test_a_slower_rate_and_alternating_columns_are_no_gaps():
    time_s = np.concatenate([np.arange(1000.0), 1000 + 30 * np.arange(21.0)])
    even = np.arange(time_s.size) % 2 == 0
    log = Session(time_s, {"voltage": np.where(even, 30, np.nan), "current": 0 * time_s + 12})
    totals = Totaliser(log, None).totals()
    assert (totals.gaps_s, totals.energy_wh) == (0, pytest.approx(360 * 1600 / 3600))
    assert Spread(time_s, 1.0 * (time_s >= 1000)).statistics(None).mean == pytest.approx(
        600.5 / 1600
    )


@given(st.integers(1, 1500))
def test_two_stretches_add_up_to_the_whole(at_s):
    totaliser = totaliser_of("stairs", 1)
    parts = [totaliser.totals(Stretch(*ends)) for ends in ((0, at_s), (at_s, 1e6))]
    for name in ("energy_wh", "hydrogen_l", "purges", "starts"):
        whole = getattr(totaliser.totals(), name)
        assert sum(getattr(part, name) for part in parts) == pytest.approx(whole)


@cache
def totaliser_of(load, seed):
    keys = {
        "voltage": "volts",
        "current": "amps",
        "fuel_used": "litres",
        "purge_voltage": "purge_v",
    }
    rows = simulated(load, seed)
    channels = {name: np.array([row[key] for row in rows]) for name, key in keys.items()}
    return Totaliser(Session(np.arange(float(len(rows))), channels), 47)


@pytest.mark.parametrize(("load", "seed", "starts"), [("stairs", 1, 1), ("microgrid", 2, 3)])
def test_purges_and_starts_are_those_of_the_simulator(load, seed, starts):
    opened = sum(
        b["status"] == field_nexa.NORMAL and b["litres"] - a["litres"] > 0.08 + b["amps"] * 0.00546
        for a, b in pairwise(simulated(load, seed))
    )
    totals = totaliser_of(load, seed).totals()
    assert (totals.purges, totals.starts) == (pytest.approx(opened, abs=2, rel=0.1), starts)


@pytest.mark.parametrize("name", ["fullRace.txt", "fullRace2.txt", "track_2018-07-11_run3.TXT"])
def test_the_measured_h100_agrees_with_a_plain_trapezoid(shared_data, name):
    path = shared_data / "h100" / name
    lines = [line.replace(",", " ").split() for line in path.read_text().splitlines()]
    width = np.median([len(cells) for cells in lines])
    ms, volts, amps = np.array([[c[9], c[6], c[7]] for c in lines if len(c) == width], float).T
    totals = Totaliser(read_log(path, "time=10:ms,voltage=7,current=8"), 20).totals()
    assert totals.energy_wh == pytest.approx(np.trapezoid(volts * amps, ms) / 3.6e6, rel=0.005)
    assert totals.charge_ah == pytest.approx(np.trapezoid(amps, ms) / 3.6e6, rel=0.005)
