from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from engine.calibration.calibration import load_calibration
from engine.core.notices import InputError
from engine.demo import DEMO_CALIBRATION, DEMO_LOGS
from engine.diagnosis.experiment import load_of, run_experiment
from engine.diagnosis.flowchart import diagnose
from engine.diagnosis.isolation import signature_pass
from engine.diagnosis.matrix import unit_matrix
from engine.domain.faults import THESIS_FAULTS, Fault
from engine.domain.profile import stack_profile
from engine.domain.session import Session
from engine.logs.reader import read_log
from engine.twin.twin import default_twin

CALIBRATION = load_calibration(DEMO_CALIBRATION)
TWIN = CALIBRATION.twin


def demo_log(name):
    return read_log(next(log.path for log in DEMO_LOGS if name in log.path.name))


def test_the_matrix_follows_the_physics():
    load_changes = {fault: known.medians[2] for fault, known in unit_matrix(TWIN).items()}
    assert list(load_changes) == list(THESIS_FAULTS)
    assert load_changes["F4"][10] == pytest.approx(-1 / 46, abs=0.003)
    assert load_changes["F3"][10] < load_changes["F7"][10] < 0 < load_changes["F8"][10]
    assert load_changes["F13"][11] > load_changes["F14"][11] > 0
    assert np.abs(load_changes["F6"]).max() < 0.01  # the twin does not read that sensor


def test_a_fault_that_stops_the_module_still_gets_its_later_zones():
    assert run_experiment(TWIN, Fault("F13")).zones.max() == 2
    assert unit_matrix(TWIN)["F13"].visited[2]


def test_each_twin_has_its_own_matrix_made_once():
    other = unit_matrix(default_twin(stack_profile(20, 22)))
    assert other["F4"].medians[2, 10] == pytest.approx(-1 / 19, abs=0.005)
    assert unit_matrix(replace(TWIN))["F4"] is unit_matrix(TWIN)["F4"]


@pytest.mark.parametrize(("name", "fault"), [("cooling", "F14"), ("cell", "F4")])
def test_a_log_from_another_simulator_ranks_its_fault_first(name, fault):
    assert diagnose(demo_log(name), CALIBRATION).signatures.candidates[0].id == fault


def test_a_named_fault_extends_the_matrix_and_is_isolated_the_next_time():
    log = demo_log("flooding")
    named = SimpleNamespace(
        id="U1", name="Flooding", fingerprint=diagnose(log, CALIBRATION).fingerprint
    )
    assert list(unit_matrix(TWIN, [named]))[-1] == "U1"
    assert diagnose(log, CALIBRATION, learned=[named]).signatures.isolated == "U1"


def test_a_healthy_experiment_leaves_no_mark():
    run = run_experiment(TWIN, None)
    assert run.stopped_by is None
    assert not signature_pass(run.residuals, run.zones, unit_matrix(TWIN)).marked


@pytest.mark.parametrize("fault", THESIS_FAULTS)
def test_the_diagnosis_finds_each_simulated_fault(fault):
    log = run_experiment(TWIN, Fault(fault, onset_s=900)).log()
    found = diagnose(log, CALIBRATION).faults[0]
    assert (found.id, found.onset_s) == (fault, pytest.approx(900, abs=120))


def test_a_load_from_a_log_is_resampled_and_its_gaps_closed():
    time_s = np.concatenate([np.arange(0, 100, 2.0), np.arange(5000, 5100, 2.0)])
    load_a = load_of(Session(time_s, {"current": np.repeat([10.0, 20.0], 50)}))
    assert load_a.tolist() == [10] * 99 + [20] * 99


def test_a_load_that_stops_the_module_before_the_onset_is_refused():
    run = run_experiment(TWIN, Fault("F4", onset_s=2900), np.full(3000, 70.0))
    with pytest.raises(InputError, match="stops_before"):
        run.require_fault()
