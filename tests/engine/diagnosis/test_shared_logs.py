"""The diagnosis on logs that cannot ship with the project."""

import csv

import numpy as np
import pytest

from engine.calibration.calibrate import calibrate
from engine.diagnosis.flowchart import diagnose
from engine.domain.profile import nexa_profile, stack_profile
from engine.logs.reader import read_log
from tests.engine.demo_logs import changed

RACE = "time=10:ms,voltage=7,current=8,stack_temp=13:F"
SWEEP = "time=8:ms,voltage=5,current=6,stack_temp=13:F"


@pytest.fixture(scope="module")
def h100(shared_data):
    return calibrate([read_log(shared_data / "h100/fullRace.txt", RACE)], stack_profile(20, 22.0))


def test_a_measured_run_is_healthy_until_it_loses_a_cell(shared_data, h100):
    log = read_log(shared_data / "h100/fullRace2.txt", RACE)
    found = diagnose(log, h100)
    assert (found.verdict, found.rmse_v < 0.12, found.rmse_t < 1.0) == ("healthy", True, True)
    half_s = log.duration_s / 2
    (fault,) = diagnose(changed(log, half_s, voltage=lambda volts: volts * 19 / 20), h100).faults
    assert (fault.id, fault.onset_s) == ("F4", pytest.approx(half_s, abs=20))


@pytest.mark.parametrize("onset_s", range(700, 1500, 110))
def test_a_lost_cell_is_named_whenever_it_happens_on_a_drifting_day(shared_data, h100, onset_s):
    log = read_log(shared_data / "h100/fullRace2.txt", RACE)
    log = changed(log, voltage=lambda volts: volts - 0.08 * np.cos(log.time_s / 200 + onset_s))
    found = diagnose(changed(log, onset_s, voltage=lambda volts: volts * 19 / 20), h100)
    assert [fault.id for fault in found.faults] == ["F4"]


@pytest.mark.parametrize(
    ("name", "columns"), [("track_2018-07-11_run3.TXT", RACE), ("base_IV2.txt", SWEEP)]
)
def test_measured_runs_in_other_conditions_get_no_fault(shared_data, h100, name, columns):
    found = diagnose(read_log(shared_data / "h100" / name, columns), h100)
    assert found.verdict in ("healthy", "insufficient_data")


def test_every_run_of_a_simulated_unit_gets_its_label(shared_data):
    folder = shared_data / "simulated-nexa"
    unit = calibrate([read_log(path) for path in folder.glob("unit-b/baseline*")], nexa_profile())
    labels = list(csv.DictReader((folder / "unit-b-labels.csv").read_text().splitlines()))
    found = [diagnose(read_log(folder / label["log"]), unit) for label in labels]
    answers = [each.faults[0].id if each.faults else each.verdict for each in found]
    assert answers == [label["truth"].replace("unknown", "F15") for label in labels]
    healthy = [(each.rmse_v, each.rmse_t) for each in found if each.verdict == "healthy"]
    assert np.all(np.median(healthy, axis=0) < (0.15, 0.4))
