from dataclasses import replace

import numpy as np
import pytest

import i18n
from engine.analysis.polarization import settled_points
from engine.analysis.run import analyse
from engine.analysis.series import deviations
from engine.app.exporting import export_stretch
from engine.domain.session import Session
from engine.domain.stretch import Stretch
from engine.live.history import Samples
from engine.logs.reader import read_log
from engine.wording.events import state_events
from tests.engine.demo_logs import calibration, demo


@pytest.fixture(scope="module")
def run():
    log = demo("healthy")
    return analyse(replace(log, extra={"=Probe 7": log.time_s % 7}), 47, calibration().twin)


def test_computed_curves_have_the_sizes_that_physics_gives_them(run):
    at = {name: each.at(np.array([1200.0]))[0] for name, each in run.series.items()}
    moles_s = 47 * at["current"] / (2 * 96485)
    assert at["efficiency"] == pytest.approx(100 * at["power"] / (241_830 * moles_s), rel=0.001)
    assert at["cell_v"] == pytest.approx(at["mean_cell"], abs=0.02)
    losses_mv = sum(
        at[f"{name}_v"] for name in ("activation1", "activation2", "concentration", "ohmic")
    )
    assert at["cell_v"] + losses_mv / 1000 == pytest.approx(1.18, abs=0.06)  # the Nernst potential
    assert 200 < abs(at["gibbs_j_mol"]) < 290
    assert 0.05 < at["oxygen_atm"] < 0.25
    assert at["reaction_w"] > at["heat_loss_w"] / 2 > 100


def test_a_log_of_another_stack_is_not_divided_by_this_units_cells():
    assert {"mean_cell", "efficiency"}.isdisjoint(analyse(demo("healthy"), 5).series)


def test_the_deviation_is_blank_in_a_gap():
    time_s = np.concatenate([np.arange(20.0), np.arange(100.0, 120.0)])
    series = analyse(Session(time_s, {"voltage": 30 + time_s}), 47).series
    found = deviations(series, np.array([5.5, 50, 100]), {"voltage": np.full(3, 30.0)})
    np.testing.assert_array_equal(found["voltage_deviation"].values, [5.5, np.nan, 100])


def test_settled_points_leave_out_what_follows_a_step():
    time_s = np.arange(600.0)
    current_a = 5 + 8 * (time_s // 100)
    voltage_v = 42 - 0.3 * current_a - 2 * (time_s % 100 < 14)
    points = settled_points(Session(time_s, {"current": current_a, "voltage": voltage_v}))
    assert set(points.current_a) == set(current_a)
    assert points.voltage_v == pytest.approx(42 - 0.3 * points.current_a)


def test_each_change_of_state_is_an_event():
    codes = np.array([0, 0, 1, np.nan, 1, 2, 2, 77, 4.0])
    events = state_events(Samples(np.arange(9.0), {"state_code": codes}))
    found = [(event.time_s, i18n.say(event.text)) for event in events]
    assert found == [(2, "Starting"), (5, "Running"), (8, "Shutting down")]


@pytest.mark.parametrize(("language", "suffix"), [("en", ".csv"), ("es", ".csv"), ("es", ".xlsx")])
def test_an_exported_stretch_opens_again_with_every_column(run, tmp_path, language, suffix):
    i18n.set_language(language)
    path, log = tmp_path / f"part{suffix}", run.log
    series = {**run.series, **deviations(run.series, log.time_s, log.channels)}
    export_stretch(path, log, series, Stretch(600, 700))
    part = read_log(path)
    assert (part.simulated, (part.started_at - log.started_at).seconds) == (True, 600)
    assert part.channels.keys() == log.channels.keys()
    for name, values in log.channels.items():
        np.testing.assert_allclose(part.channels[name], values[600:701])
    assert list(part.extra["'=Probe 7" if suffix == ".csv" else "=Probe 7"][:2]) == [5, 6]
    assert len(part.extra) == len(series) - sum(each.kind == "channel" for each in series.values())
