import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.notices import InputError
from engine.domain.session import Session
from engine.lab.devices import DEVICES, battery
from engine.lab.devices.battery import BATTERY
from engine.lab.devices.calibration import DeviceModel, calibrate_device, hold_out, score
from engine.lab.devices.device import Size, defaults
from engine.lab.devices.examples import EXAMPLE_SIZES, WORN_BATTERY, example_log
from engine.lab.devices.model_file import load_model, save_model
from engine.logs.reader import read_log
from engine.logs.writer import write_log

COPETTI = defaults(battery.PARAMETERS)
LOG = example_log("battery")
TRUE_MODEL = DeviceModel(BATTERY, EXAMPLE_SIZES["battery"], WORN_BATTERY)


def test_the_voltage_is_that_of_the_published_equations():
    current_a, temp_c, soc = np.array([10.0, -10.0, 0.0]), np.full(3, 35.0), np.full(3, 0.6)
    discharge = 2.085 - 0.12 * 0.4 - 0.1 * (4 / (1 + 10**1.3) + 0.27 / 0.6**1.5 + 0.02) * 0.93
    charge = 2 + 0.16 * 0.6 + 0.1 * (6 / (1 + 10**0.86) + 0.48 / 0.4**1.2 + 0.036) * 0.75
    found = battery.cell_voltage(COPETTI, current_a, temp_c, soc, 100.0)
    assert found == pytest.approx([discharge, charge, 2.085 - 0.12 * 0.4])


def test_the_voltage_at_rest_falls_by_the_logarithm_of_the_charge_left():
    state = np.zeros(2), np.full(2, 25.0), np.array([1.0, 0.0]), 100.0
    found = battery.cell_voltage(COPETTI | {"v_depletion": 0.03}, *state)
    assert found == pytest.approx([2.085, 2.085 - 0.12 - 0.03 * np.log(100)])


def test_the_charger_floats_from_a_lasting_taper_until_the_next_discharge():
    stages = {
        "rest": [0.0] * 5,
        "absorption with a stray reading": [-5.0] * 5 + [-0.5] + [-5.0] * 5,
        "taper": [-0.5] * 5,
        "float with pulses": [-3.0] * 5,
        "discharge": [10.0] * 5,
        "bulk": [-10.0] * 10,
    }
    current_a = np.concatenate(list(stages.values()))
    channels = {"current": current_a, "voltage": np.where(current_a < 0, 2.4, 2.1)}
    log = Session(600.0 * np.arange(current_a.size), channels)
    model_v = score(DeviceModel(BATTERY, Size(1, 100.0), COPETTI), [log]).model_v
    assert model_v[[15, 25, -1]] == pytest.approx([2.4, 2.27, 2.4])


@given(st.lists(st.floats(-30, 3), min_size=2, max_size=30))
def test_counting_from_totals_equals_stepping_with_a_full_battery_as_the_limit(currents):
    current_a, stepped = np.array(currents), [0.95]
    for mean_a in (current_a[1:] + current_a[:-1]) / 2:
        stepped.append(min(stepped[-1] - mean_a / 100 * (0.8 if mean_a < 0 else 1), 1))
    totals = battery.charge_totals(3600.0 * np.arange(current_a.size), current_a)
    counted = battery.count_charge(COPETTI | {"k_i_c": 0.8}, np.array(0.95), *totals, Size(1, 100))
    assert counted == pytest.approx(stepped)


def test_the_state_of_charge_is_found_again_after_a_long_gap():
    whole = score(TRUE_MODEL, [LOG])
    kept = (LOG.time_s < 36_000) | (LOG.time_s > 108_000)
    channels = {name: values[kept] for name, values in LOG.channels.items()}
    broken = score(TRUE_MODEL, [replace(LOG, time_s=LOG.time_s[kept], channels=channels)])
    assert whole.state[0] == pytest.approx(80, abs=2)
    assert broken.state == pytest.approx(whole.state[kept], abs=3)


def test_a_logger_with_the_other_sign_gives_the_same_result_and_a_notice():
    mirrored = replace(LOG, channels={**LOG.channels, "current": -LOG.channels["current"]})
    result = score(TRUE_MODEL, [mirrored])
    assert result.mape_pct == score(TRUE_MODEL, [LOG]).mape_pct
    assert [entry.key for entry in result.notices] == ["devices.notice.sign_reversed"]


def test_the_measured_first_half_predicts_the_second(shared_data):
    first, second = hold_out([read_log(shared_data / "lead-acid" / "telemetry.csv")])
    fit = calibrate_device(BATTERY, Size(6, 17.0), first)
    assert fit.score.mape_pct < 0.45
    assert score(fit.model, second).mape_pct < 1


@pytest.fixture
def calibrate(stackscout, tmp_path):
    write_log(tmp_path / "bank.csv", LOG.between(0, 2 * 86400))
    words = ("calibrate", tmp_path / "bank.csv", "--device", "battery", "--json")
    return lambda *more: stackscout(*words, "--out", tmp_path / "bank.json", *more)


def test_the_command_saves_a_model_that_reproduces_its_error(calibrate, tmp_path):
    document = json.loads(calibrate("--cells", 24, "--capacity", 400)[1])
    model = load_model(tmp_path / "bank.json", BATTERY)
    assert model.simulated
    assert document["mape_v"] < 0.1
    again = score(model, [read_log(tmp_path / "bank.csv")])
    assert (again.mape_pct, again.rmse_v) == pytest.approx((document["mape_v"], document["rmse_v"]))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--capacity", 400), "--cells"),
        (("--cells", 24), "--capacity"),
        (("--cells", 4, "--capacity", 400), "number of cells"),
    ],
)
def test_the_command_names_what_is_wrong_and_writes_nothing(calibrate, tmp_path, words, cause):
    code, _, error = calibrate(*words)
    assert code == 2
    assert cause in error
    assert not (tmp_path / "bank.json").exists()


@pytest.mark.parametrize(
    "damage", [{"cells": "six"}, {"coefficients": []}, {"coefficients": COPETTI | {"p1_c": -1}}]
)
def test_a_damaged_or_foreign_file_is_refused(tmp_path, damage):
    path = tmp_path / "bank.json"
    save_model(path, TRUE_MODEL)
    with pytest.raises(InputError, match="other_device"):
        load_model(path, DEVICES["electrolyser"])
    path.write_text(json.dumps(json.loads(path.read_text()) | damage))
    with pytest.raises(InputError, match=r"bad_entry|wrong_format"):
        load_model(path, BATTERY)
