from datetime import datetime, timedelta

import numpy as np
import pytest

import i18n
from engine.domain.profile import nexa_profile, profile_document, stack_profile
from engine.domain.session import Session
from engine.maintenance.checklist_file import to_document
from engine.maintenance.library import load_library
from engine.maintenance.upkeep import Urgency, due
from engine.records.store import Records
from engine.records.work import Result


@pytest.fixture
def records():
    return Records()


def add_unit(records, profile=None, **details):
    unit = records.units.add("A", profile_document(profile or nexa_profile()), **details)
    records.calibrations.add(unit.id, {})
    with records.database.writing() as transaction:
        transaction.run("UPDATE calibrations SET created_at = ?", days_from_now(-1))
    return unit


def days_from_now(days):
    return datetime.now() + timedelta(days=days)


def add_run(records, unit, days_ago, power_w, minutes, **details):
    time_s = np.arange(minutes + 1) * 60.0
    channels = {"voltage": time_s * 0 + 30, "current": time_s * 0 + power_w / 30}
    channels["state_code"] = np.where(time_s < time_s[-1], 2.0, 4.0)
    run = Session(time_s, channels, started_at=days_from_now(-days_ago), **details)
    records.sessions.add(unit.id, run)


def standing(records, in_days=0):
    items = due(records, days_from_now(in_days))
    assert all("{" not in i18n.say(item.notice) for item in items)
    return {item.kind: item.urgency for item in items}


def test_exercise_nears_at_two_months_and_is_due_at_three(records):
    add_run(records, add_unit(records), days_ago=50, power_w=600, minutes=15)
    assert standing(records) == {}
    assert standing(records, 11) == {"exercise": Urgency.SOON}
    assert standing(records, 41) == {"exercise": Urgency.DUE}


def test_a_light_short_or_simulated_run_is_no_exercise(records):
    unit = add_unit(records)
    add_run(records, unit, 100, 600, 15)
    add_run(records, unit, 1, 200, 60)
    add_run(records, unit, 1, 900, 5)
    add_run(records, unit, 1, 700, 20, simulated=True)
    assert standing(records) == {"exercise": Urgency.DUE}
    work = records.work.start(unit.id, "exercise", to_document(load_library().get("exercise")))
    assert standing(records)["unfinished"] is Urgency.DUE
    records.work.answer(work.id, "rejuvenate", Result.DONE)
    records.work.close(work.id)
    assert standing(records) == {}


def test_hours_and_starts_add_to_those_before_the_first_log(records):
    unit = add_unit(records, earlier_hours=1199, earlier_starts=499)
    assert standing(records) == {"starts": Urgency.SOON}
    add_run(records, unit, 0, 600, 90)
    assert standing(records) == {"starts": Urgency.DUE, "hours": Urgency.SOON}


def test_recalibration_falls_due_by_date_by_hours_or_after_a_repair(records):
    unit = add_unit(records, stack_profile(20, 22.0), earlier_hours=9000)
    assert standing(records, 100) == {}  # the Nexa's intervals say nothing of this stack
    assert standing(records, 181) == {"recalibration": Urgency.DUE}
    add_run(records, unit, 0, 50, 170 * 60)
    assert standing(records) == {"recalibration": Urgency.SOON}
    work = records.work.start(unit.id, "F13", to_document(load_library().get("F13")))
    records.work.answer(work.id, "fan_motor", Result.PROBLEM)
    records.work.answer(work.id, "part_replace", Result.DONE)
    records.work.close(work.id)
    assert standing(records) == {"recalibration": Urgency.DUE}
    records.calibrations.add(unit.id, {})
    assert standing(records) == {}


def test_a_simulated_unit_never_needs_upkeep(records):
    add_unit(records, simulated=True)
    assert standing(records, 999) == {}
