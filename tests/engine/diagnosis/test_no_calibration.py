from dataclasses import replace

import pytest

from engine.app.calibrating import objection
from engine.calibration.calibrate import calibrate
from engine.core.notices import notice
from engine.diagnosis.baseline import Baseline
from engine.domain.profile import nexa_profile, stack_profile
from engine.domain.session import Omission
from engine.domain.stretch import Stretch, excerpt
from tests.engine.demo_logs import calibration, changed, demo
from tests.engine.diagnosis.judging import advice, ids, judged

FAULTY = {"cell": "F4", "cooling": "F14", "flooding": "F15", "sensor": "F5"}


@pytest.mark.parametrize(("name", "fault"), FAULTY.items())
def test_each_faulty_demo_log_is_named_and_questioned_as_a_baseline(name, fault):
    found = judged(demo(name), calibrated=False)
    assert (ids(found.faults)[0], found.basis, found.condition) == (fault, "typical", None)
    assert objection(demo(name), Baseline(nexa_profile())).key == "fit.warning.not_healthy"


@pytest.mark.parametrize("name", ["healthy", "baseline-1", "baseline-2", "baseline-3"])
def test_a_sound_log_is_good_news_but_never_healthy(name):
    found = judged(demo(name), calibrated=False)
    assert (found.verdict, found.rmse_v) == ("insufficient_data", None)
    assert advice(found) == ["nothing_found", "typical", "make_baseline"]
    assert {"F3", "F4", "F9"} <= found.not_checked.keys()


@pytest.mark.parametrize("profile", [stack_profile(20, 158.0), nexa_profile()], ids=["told", "not"])
def test_another_stack_is_judged_only_against_itself(profile):
    def smaller(name):
        log = changed(demo(name), voltage=lambda volts: volts * 20 / 47)
        return log.without("purge_voltage", "state_code")

    found = judged(smaller("healthy"), calibrated=False, profile=profile)
    assert (found.verdict, found.basis) == ("insufficient_data", "none")
    stepped = changed(smaller("healthy"), 900, fuel_pressure=lambda barg: 0.7 * barg)
    assert ids(judged(stepped, calibrated=False, profile=profile).faults) == ["F9"]


def test_a_calibration_cannot_certify_the_fault_that_it_was_fitted_to():
    found = judged(demo("cooling"), calibrate([demo("cooling")], nexa_profile()))
    assert (ids(found.faults), found.in_calibration) == (["F14"], True)


def test_a_calibrations_only_log_is_no_proof_of_health():
    assert advice(judged(demo("baseline-1"))) == ["in_calibration"]
    alone = replace(calibration(), logs=calibration().logs[:1])
    assert judged(demo("baseline-1"), alone).verdict == "insufficient_data"


def test_the_rest_of_a_log_is_not_part_of_a_calibration_on_its_start():
    log = demo("baseline-1")
    start = replace(calibration().logs[0], stretch=Stretch(0.0, 900.0))
    assert start.covers(excerpt(log, Stretch(100.0, 1000.0)))
    assert not start.covers(excerpt(log, Stretch(800.0, 2000.0)))


def test_a_log_that_was_largely_dropped_is_not_healthy():
    lost = Omission(notice("diagnosis.advice.misread"), 3000.0, 5000.0, 2000.0)
    found = judged(replace(demo("healthy"), omissions=(lost,)))
    assert (found.verdict, advice(found)) == ("insufficient_data", ["largely_dropped"])


@pytest.mark.parametrize("lowered", [lambda volts: volts - 2.0, lambda volts: volts * 0.95])
def test_a_module_under_its_sheet_by_as_much_as_is_known_is_not_faulty(lowered):
    log = changed(demo("healthy"), voltage=lowered).without("purge_voltage")
    assert judged(log, calibrated=False).verdict == "insufficient_data"
