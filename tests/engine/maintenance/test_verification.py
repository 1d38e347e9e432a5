from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

import i18n
from engine.calibration.calibration import load_calibration
from engine.core.notices import InputError
from engine.demo import DEMO_CALIBRATION
from engine.diagnosis.experiment import run_experiment
from engine.diagnosis.flowchart import diagnose
from engine.diagnosis.result import Alarm, Diagnosis, Finding, Verdict
from engine.domain.channels import channel_name
from engine.domain.profile import nexa_profile
from engine.domain.session import Session
from engine.guided.plans import Kind, plan_for
from engine.maintenance.library import Subject
from engine.maintenance.verification import check_run, judge
from engine.records.store import Records

HEALTHY = Diagnosis(Verdict.HEALTHY, ())
UNCALIBRATED = Diagnosis(Verdict.INSUFFICIENT_DATA, ())
HOT = Diagnosis(Verdict.ALARM, (), alarms=(Alarm("stack_hot", False, 0.0, True),))
FILTER = Subject("F11")


def found(verdict, *faults):
    return Diagnosis(verdict, (), tuple(Finding(fault, None, 0.0, 1.0) for fault in faults))


def a_run(minutes=30, current_a=25.0, **details):
    time_s = np.arange(minutes * 60.0)
    levels = {"voltage": 32.0, "current": current_a, "stack_temp": 60.0}
    return Session(time_s, {name: time_s * 0 + level for name, level in levels.items()}, **details)


def with_idle(run):
    return replace(run, channels=run.channels | {"current": np.where(run.time_s < 90, 1.3, 25.0)})


def with_channel(run, name):
    return replace(run, channels=run.channels | {name: np.ones(run.time_s.size)})


@pytest.mark.parametrize(
    ("fault", "blind", "telling"),
    [
        ("F15", a_run(current_a=8), a_run()),
        ("F16", a_run(current_a=8), a_run()),
        ("F17", a_run(), with_channel(a_run(), "purge_voltage")),
        ("F18", a_run(), with_channel(a_run(current_a=8), "fuel_leak")),
        ("F19", a_run(), with_idle(a_run())),
    ],
)
def test_an_extension_clears_only_on_a_run_that_could_show_it(fault, blind, telling):
    stages = plan_for(Kind.VERIFICATION, nexa_profile(), None).stages
    load_a = np.concatenate([np.full(60 * s.minutes, s.current_a) for s in stages])
    planned = run_experiment(load_calibration(DEMO_CALIBRATION).twin, None, load_a).log()
    runs = (blind, telling, planned)
    outcomes = [judge(Subject(fault), HEALTHY, run, nexa_profile()).outcome for run in runs]
    assert outcomes == ["inconclusive", "cleared", "cleared"]


@pytest.fixture
def record():
    records = Records()
    unit = records.units.add("A", {})
    return unit, lambda run: records.sessions.add(unit.id, run)


@pytest.mark.parametrize(
    ("subject", "diagnosis", "run", "outcome"),
    [
        (FILTER, HEALTHY, a_run(), "cleared"),
        (FILTER, found(Verdict.FAULT, "F14", "F11"), a_run(), "persists"),
        (FILTER, found(Verdict.FAULT, "F14"), a_run(), "other_problem"),
        (FILTER, found(Verdict.UNKNOWN), a_run(), "other_problem"),
        (FILTER, HOT, a_run(), "other_problem"),
        (FILTER, found(Verdict.AMBIGUOUS, "F3", "F11"), a_run(), "inconclusive"),
        (FILTER, UNCALIBRATED, a_run(), "inconclusive"),
        (FILTER, HEALTHY, a_run(minutes=5), "inconclusive"),
        (FILTER, HEALTHY, a_run(current_a=12.0), "inconclusive"),  # 64 % of half the rating
        (FILTER, HEALTHY, a_run(current_a=14.0), "cleared"),  # 75 %
        (
            FILTER,
            Diagnosis(Verdict.HEALTHY, (), not_checked={"F11": channel_name("air_flow")}),
            a_run(),
            "inconclusive",
        ),
        (Subject("unknown"), found(Verdict.UNKNOWN), a_run(), "persists"),
        (Subject("stack_hot"), HOT, a_run(), "persists"),
        (Subject("stack_hot"), UNCALIBRATED, a_run(), "cleared"),
        (Subject("fuel_leak"), HEALTHY, a_run(), "inconclusive"),
        (Subject("self_test"), HEALTHY, a_run(), "inconclusive"),
        (Subject("F1", "ambient_temp"), HEALTHY, a_run(), "inconclusive"),
        (Subject("sensor_dead", "stack_temp"), UNCALIBRATED, a_run(), "cleared"),
    ],
)
def test_only_a_run_that_could_have_shown_the_problem_clears_it(
    record, subject, diagnosis, run, outcome
):
    original = record[1](a_run())
    result = judge(subject, diagnosis, run, nexa_profile(), original)
    assert result.outcome == outcome
    assert i18n.say(result.reason).endswith(".")


def test_a_healthy_run_at_the_planned_load_could_have_shown_every_fault():
    calibration = load_calibration(DEMO_CALIBRATION)
    plan = plan_for(Kind.VERIFICATION, nexa_profile(), calibration).stages
    load_a = np.concatenate([np.full(60 * stage.minutes, stage.current_a) for stage in plan])
    diagnosis = diagnose(run_experiment(calibration.twin, None, load_a).log(), calibration)
    assert (diagnosis.verdict, diagnosis.not_checked) == (Verdict.HEALTHY, {})
    gentle = replace(calibration, coverage=replace(calibration.coverage, highest_a=12.5))
    assert (
        max(stage.current_a for stage in plan_for(Kind.VERIFICATION, nexa_profile(), gentle).stages)
        == 12.5
    )


def test_the_faulty_log_or_a_simulation_is_refused_and_an_older_log_is_doubted(record):
    unit, add = record
    original = add(a_run(sha256="a", started_at=datetime(2025, 3, 2)))
    for refused in (original, add(a_run(sha256="b", simulated=True))):
        with pytest.raises(InputError):
            check_run(refused, unit, original)
    assert check_run(add(a_run(sha256="c", started_at=datetime(2025, 3, 1))), unit, original)
    assert not check_run(add(a_run(sha256="d", started_at=datetime(2025, 3, 3))), unit, original)
