"""What a sound Nexa may do, in simulated logs. None of it is a fault."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from engine.calibration.calibration import calibration_document, calibration_from_document
from engine.logs.reader import read_log
from engine.wording.condition import condition_sentence
from i18n import say
from tests.engine.demo_logs import calibration, changed, demo
from tests.engine.diagnosis.judging import NOTHING_FOUND, advice, ids, judged

ODDITIES = Path(__file__).with_name("oddities")
SOUND = (
    "air-cut-at-shutdown",
    "ambient-warmed-by-module",
    "deep-purges",
    "rejuvenated-3pc-high",
    "stored-0.8V-low",
    "warm-restart",
)


def lowered(share):
    return changed(demo("healthy"), voltage=lambda v: share * v, purge_voltage=lambda v: share * v)


@pytest.mark.parametrize("name", SOUND)
def test_an_oddity_is_not_abnormal(name):
    log = read_log(ODDITIES / f"{name}.csv")
    assert judged(log).verdict == "healthy"
    assert judged(log.without("purge_voltage", "state_code")).verdict in NOTHING_FOUND
    assert judged(log, calibrated=False).verdict == "insufficient_data"


def test_a_stored_stack_is_told_as_a_condition():
    stored = judged(read_log(ODDITIES / "stored-0.8V-low.csv")).condition
    assert stored.stack_v - judged(demo("healthy")).condition.stack_v == pytest.approx(
        -0.8, abs=0.1
    )
    assert "storage; an exercise run" in say(condition_sentence(stored))
    assert "run" not in say(condition_sentence(stored, may_run=False))


def test_a_standing_loss_beyond_the_makers_allowance_is_degradation():
    found = ids(judged(lowered(0.86)).faults)
    assert (found[0], "F8" in found) == ("F3", False)


def test_known_hours_explain_a_loss_as_age():
    log = changed(
        demo("healthy"), voltage=lambda v: v - 0.3 - 0.015 * demo("healthy").channels["current"]
    )
    condition = judged(log.without("purge_voltage", "stack_life"), aged_h=1200).condition
    assert condition.age_mv < min(condition.rest_mv, condition.water_mv, -5)


def test_a_current_measured_after_the_modules_own_use_is_one_finding():
    found = judged(read_log(ODDITIES / "net-current.csv"))
    assert (ids(found.faults), advice(found)) == (["F7"], ["where_measured"])


def test_a_steady_load_does_not_make_a_dead_sensor():
    steady = changed(demo("healthy").between(0, 900), 300, current=25.0, voltage=33.0)
    held_c = np.minimum(steady.channels["stack_temp"][300] + 0.1 * (steady.time_s - 300), 60.0)
    assert judged(changed(steady, 300, stack_temp=held_c), calibrated=False).alarms == ()


@pytest.mark.parametrize(
    ("log", "first"), [("healthy", []), ("cell", ["F4"]), ("cooling", ["F14"])]
)
def test_a_version_1_calibration_names_faults_and_says_what_it_lacks(log, first):
    document = {**calibration_document(calibration()), "version": 1}
    del document["habits"]
    old = calibration_from_document(document)
    assert old == replace(calibration(), habits=None)
    found = judged(demo(log), old)
    assert (ids(found.faults), advice(found)) == (first, ["old_calibration"])


def test_a_version_1_calibration_takes_no_steeper_curve_for_a_dry_membrane():
    log = demo("healthy").without("purge_voltage")
    steeper = changed(log, voltage=lambda volts: volts - 0.04 * log.channels["current"])
    assert judged(steeper, replace(calibration(), habits=None)).verdict == "insufficient_data"
