"""Stacks with no temperature, or with a thermostat."""

import json

import pytest

from engine.calibration.calibrate import calibrate
from engine.calibration.stack_kind import inferred_profile
from engine.domain.profile import stack_profile
from engine.domain.stretch import Stretch, excerpt
from engine.logs.reader import read_log
from engine.logs.writer import write_log
from tests.engine.demo_logs import changed, demo
from tests.engine.diagnosis.judging import ids, judged


def test_the_commands_serve_a_stack_with_no_temperature(stackscout, tmp_path):
    for name in ("baseline-1", "healthy", "cell"):
        write_log(tmp_path / f"{name}.csv", demo(name).without("stack_temp", "fan"))
    out = tmp_path / "cal.json"
    fit = json.loads(
        stackscout("calibrate", tmp_path / "baseline-1.csv", "--out", out, "--json")[1]
    )
    assert (fit["kind"], fit["quality"], fit["rmse_t"]) == ("nexa", "limited", None)
    logs = (tmp_path / "healthy.csv", tmp_path / "cell.csv")
    healthy, cell = json.loads(stackscout("diagnose", *logs, "--calibration", out, "--json")[1])
    assert (healthy["verdict"], cell["faults"][0]["id"]) == ("healthy", "F4")
    assert {"F13", "F14"} <= set(healthy["not_checked"])


def test_a_temperature_that_ignores_the_load_is_a_thermostats():
    sized = stack_profile(40, 120.0)
    assert inferred_profile([demo("healthy")], sized).model == "other"
    held = changed(demo("healthy"), stack_temp=lambda celsius: 65 + 0.03 * celsius)
    assert inferred_profile([held], sized).model == "thermostat"


def test_a_measured_stack_with_no_temperature(shared_data):
    sweep, first, second = (
        read_log(shared_data / f"h100-purge/{name}.txt", "time=1,voltage=5,current=7")
        for name in ("polar500v15", "purgeHorizonHP", "4horizon")
    )
    fitted = calibrate([sweep, first], stack_profile(24, 22.0))
    assert judged(second, fitted).verdict == "healthy"
    assert ids(judged(changed(second, 470, voltage=lambda v: v * 23 / 24), fitted).faults) == ["F4"]


@pytest.mark.parametrize(
    ("path", "size", "first", "later"),
    [
        ("phm2014/FC1_Ageing_part3.csv", (5, 100.0), (0, 7200), (300_000, 320_000)),
        ("other-loggers/fcdlc_excerpt.csv", (1, 25.0), (0, 1300), (1300, 2700)),
    ],
)
def test_a_later_stretch_of_a_measured_thermostated_stack(shared_data, path, size, first, later):
    log = read_log(shared_data / path)
    baseline = [excerpt(log, Stretch(*first))]
    fitted = calibrate(baseline, inferred_profile(baseline, stack_profile(*size)))
    found = judged(excerpt(log, Stretch(*later)), fitted)
    assert (fitted.twin.profile.model, found.verdict) == ("thermostat", "healthy")
    assert not {"F13", "F14"} & found.not_checked.keys()
