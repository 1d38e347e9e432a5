import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.calibration.calibrate import calibrate
from engine.calibration.calibration import (
    calibration_document,
    calibration_from_document,
    load_calibration,
    save_calibration,
)
from engine.core.notices import InputError
from engine.diagnosis.flowchart import diagnose
from engine.diagnosis.load_cycle import four_zone_cycle
from engine.domain.profile import nexa_profile, stack_profile
from engine.domain.session import Session
from engine.optimise.problem import SearchOptions
from engine.twin.polarization import polarization
from engine.twin.simulation import simulate
from engine.twin.twin import default_twin
from tests.engine.demo_logs import calibration, changed, demo


def test_it_recovers_a_known_twin():
    default = default_twin(nexa_profile())
    moved = {"c_Ohm1": 0.35, "c_Act1": 0.32, "c_HLfan": 50.0, "c_PEMh": 6500.0, "x_FanStart": 47.0}
    truth = replace(default, values=tuple({**default.coefficients, **moved}.values()))
    load_a = four_zone_cycle(42.0)
    log = Session(np.arange(float(len(load_a))), simulate(truth, load_a).channels)
    found = calibrate([log], nexa_profile()).twin
    amps = np.array([2.0, 20.0, 40.0])
    assert polarization(found, amps, 55.0).voltage_v == pytest.approx(
        polarization(truth, amps, 55.0).voltage_v, abs=0.05
    )
    assert found.coefficients["x_FanStart"] == pytest.approx(47, abs=0.3)
    assert found.coefficients["c_PEMh"] == pytest.approx(6500, rel=0.1)


def test_the_demos_calibration_is_what_its_baselines_give():
    fresh = calibrate([demo(f"baseline-{number}") for number in (1, 2, 3)], nexa_profile())
    assert fresh.fit.error_pct == pytest.approx(calibration().fit.error_pct, rel=0.02)
    for name, habit in fresh.habits.deviations.items():
        assert habit.scales == pytest.approx(calibration().habits.deviations[name].scales, rel=0.1)
    assert vars(fresh.twin.supply) == pytest.approx(vars(calibration().twin.supply), rel=0.01)


def test_current_voltage_and_temperature_are_enough():
    log = demo("baseline-3")
    bare = log.without(*(set(log.channels) - {"current", "voltage", "stack_temp"}))
    found = calibrate([bare], nexa_profile())
    assert found.channels == frozenset()
    assert found.coverage.ambient_c == pytest.approx(log.channels["ambient_temp"].mean(), abs=1.5)
    assert found.fit.rmse_t < 0.3


def test_a_seed_repeats():
    def values(seed):
        options = SearchOptions("scout", 16, 5, seed, polish=False)
        return calibrate([demo("baseline-1")], nexa_profile(), options).twin.values

    assert values(1) == values(1) != values(2)


@pytest.mark.parametrize(
    ("log", "profile", "key"),
    [
        (lambda log: log.without("voltage"), nexa_profile(), "common.error.missing_channel"),
        (lambda log: log.between(0, 40), nexa_profile(), "fit.error.too_short"),
        (lambda log: changed(log, current=0.0), nexa_profile(), "fit.error.too_short"),
        (lambda log: log, stack_profile(20, 22.0), "fit.error.wrong_cells"),
    ],
)
def test_a_log_that_cannot_serve_is_refused_with_its_cause(log, profile, key):
    with pytest.raises(InputError) as refusal:
        calibrate([log(demo("baseline-1"))], profile)
    assert refusal.value.notice.key == key


def test_a_saved_calibration_opens_the_same(tmp_path):
    save_calibration(tmp_path / "ñ.json", calibration())
    assert load_calibration(tmp_path / "ñ.json") == calibration()


def test_a_newer_file_is_refused():
    with pytest.raises(InputError) as refusal:
        calibration_from_document({**calibration_document(calibration()), "version": 3})
    assert refusal.value.notice.key == "common.error.newer_format"


@given(st.data(), st.sampled_from([None, "x", [], {}, -1, 0, 1e9, 1e300, float("nan"), True]))
def test_a_damaged_entry_is_refused_or_harmless(data, value):
    document = table = json.loads(json.dumps(calibration_document(calibration())))
    while True:
        key = data.draw(
            st.sampled_from(list(table) if isinstance(table, dict) else range(len(table)))
        )
        if not isinstance(table[key], dict | list) or data.draw(st.integers(0, 5)) == 0:
            break
        table = table[key]
    table[key] = value
    try:
        damaged = calibration_from_document(document)
    except InputError:
        return
    assert len(diagnose(demo("healthy").between(0, 600), damaged).steps) == 7
