import json
import shutil
import sqlite3
from contextlib import closing, suppress
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

import i18n
from engine.core.notices import InputError, notice
from engine.diagnosis.result import Alarm, Diagnosis, Finding, Verdict
from engine.domain.profile import nexa_profile, profile_document, profile_from_document
from engine.maintenance.checklist_file import to_document
from engine.maintenance.library import load_library
from engine.maintenance.no_run import safely_advised
from engine.maintenance.upkeep import due
from engine.records.backup import back_up
from engine.records.database import Database
from engine.records.holds import Cause
from engine.records.restore import restore
from engine.records.sessions import LogIdentity
from engine.records.store import Records, records_path
from engine.records.work import Result, WorkOutcome
from tests.engine.live.wire import Cable, message, needs_pty
from tests.engine.records.test_same_run import noisy_run
from tests.released.frozen import V1

HEALTHY = Diagnosis(Verdict.HEALTHY, ())
LEAK = Diagnosis(Verdict.ALARM, (), alarms=(Alarm("fuel_leak", True, 0.0, False),))
COOLING = Diagnosis(Verdict.FAULT, (), faults=(Finding("F14", 0.7, 0.0, 0.9),))


@pytest.fixture
def log(records, unit):
    def record(name, diagnosis, simulated=False, path=None):
        session = replace(noisy_run(list(name.encode()), None), source=name, sha256=name)
        session = replace(session, simulated=simulated)
        return records.diagnoses.add(records.sessions.add(unit.id, session, path).id, diagnosis)

    return record


@pytest.fixture
def units(stackscout):
    def by_name():
        code, out, err = stackscout("units", "--json")
        assert code == 0, err
        return {entry["name"]: entry for entry in json.loads(out)}

    return by_name


def locked(units):
    return {name for name, entry in units().items() if entry["locked_out"]}


def release(records, unit):
    records.service.release(unit.id, records.service.state(unit.id).holds, "T1", "New fitting")


def start(records, unit, subject, entry=None):
    document = to_document(load_library().get(subject))
    return records.work.start(unit.id, subject, document, diagnosis_id=entry and entry.id)


def test_only_a_release_ends_it(records, unit, log):
    entry = log("leak", LEAK)
    later = log("healthy", HEALTHY)
    records.work.verify(start(records, unit, "fuel_leak", entry).id, WorkOutcome.CLEARED, later.id)
    records.sessions.remove(entry.session_id)
    with pytest.raises(InputError, match="removal"):
        records.units.remove(unit.id)
    assert Records().service.is_out(unit.id)
    release(records, unit)
    (hold,) = Records().service.of_unit(unit.id)
    assert (hold.release.technician, hold.release.action) == ("T1", "New fitting")
    assert not records.service.is_out(unit.id)


def test_a_warning_or_a_simulated_leak_leaves_a_real_unit_in_service(records, unit, log):
    log("warning", replace(LEAK, alarms=(Alarm("fuel_leak", False, 0.0, True),)))
    practice = start(records, unit, "fuel_leak", log("training", LEAK, simulated=True))
    records.service.take_out(practice, Cause.REFERRED)
    assert not records.service.is_out(unit.id)
    log("real", HEALTHY)  # the list left open may now be real work
    records.service.take_out(practice, Cause.HALTED)
    assert records.service.is_out(unit.id)


def test_a_released_log_counts_no_more_and_another_does(records, unit, log):
    entry = log("leak", LEAK)
    release(records, unit)
    records.sessions.remove(entry.session_id)
    log("leak", LEAK)
    assert not records.service.is_out(unit.id)
    log("second", LEAK)
    assert records.service.is_out(unit.id)


def test_a_live_run_can_leak_twice_and_its_file_adds_nothing(records, unit, log, tmp_path):
    live = LogIdentity.of_recording(tmp_path / "run.csv", simulated=False)
    for _ in range(2):
        records.service.take_out_for_findings(unit.id, ["fuel_leak"], live)
        records.service.take_out_for_findings(unit.id, ["fuel_leak"], live)
        assert len(records.service.state(unit.id).holds) == 1
        release(records, unit)
    log("finished", LEAK, path=tmp_path / "run.csv")
    assert not records.service.is_out(unit.id)


@pytest.mark.parametrize(
    ("name", "action", "cause"),
    [(" ", "Mended", "no_technician"), ("T1", "", "no_action"), ("T1", "Mended", "changed")],
)
def test_a_release_is_signed_and_knows_every_reason(records, unit, log, name, action, cause):
    log("leak", LEAK)
    seen = records.service.state(unit.id).holds
    records.service.take_out_by_hand(unit.id, "Cracked hose", "T2")
    with pytest.raises(InputError, match=cause):
        records.service.release(unit.id, seen, name, action)
    assert len(records.service.state(unit.id).holds) == 2


@pytest.mark.parametrize("way", ["restore", "damaged", "copied", "deleted"])
def test_older_records_do_not_end_it(records, unit, log, units, tmp_path, way):
    back_up(tmp_path / "old.zip")
    shutil.copy(records_path(), tmp_path / "old.sqlite")
    log("leak", LEAK)
    records.service.take_out_by_hand(records.units.add("New", unit.profile).id, "Dropped", "")
    if way == "damaged":
        records_path().write_bytes(b"damaged" * 99)
    if way == "copied":
        shutil.copy(tmp_path / "old.sqlite", records_path())
    elif way == "deleted":
        records_path().unlink()
    else:
        restore(tmp_path / "old.zip")
    assert {name: len(entry["reasons"]) for name, entry in units().items()} == {"A": 1, "New": 1}


def test_a_restore_follows_a_renamed_unit_and_needs_no_copy(records, unit, log, units, home):
    back_up(home / "old.zip")
    records.units.save(replace(unit, name="B"), unit)
    log("leak", LEAK)
    (home / "records.service.json").write_text("{")
    restore(home / "old.zip")
    assert set(units()) == locked(units) == {"A"}


@pytest.mark.parametrize("wrong", [None, 7, float("nan"), "nonsense"])
def test_a_damaged_copy_never_ends_it_or_blocks_the_records(unit, log, units, home, wrong):
    log("leak", LEAK)
    path = home / "records.service.json"
    good = path.read_text("utf-8")
    (entry,) = json.loads(good)["units"]
    for name in (*entry, *entry["holds"][0]):
        document = json.loads(good)
        (entry,) = document["units"]
        (entry if name in entry else entry["holds"][0])[name] = wrong
        path.write_text(json.dumps(document))
        assert "A" in locked(units), name


def test_a_restore_does_not_undo_a_release(records, unit, log, units, tmp_path):
    log("leak", LEAK)
    back_up(tmp_path / "old.zip")
    release(records, unit)
    restore(tmp_path / "old.zip")
    assert locked(units) == set()


def test_records_that_cannot_be_read_or_written_allow_no_run(records, unit, monkeypatch):
    def refuse(_):
        raise InputError("records.error.busy")

    with monkeypatch.context() as patch, pytest.raises(InputError):
        patch.setattr(Database, "writing", refuse)
        records.service.take_out_by_hand(unit.id, "Cracked hose", "")
    assert records.service.is_out(unit.id)
    other = Records()
    assert not other.service.is_out(unit.id)
    records_path().write_bytes(b"damaged" * 99)
    assert other.service.is_out(unit.id)


def test_a_release_that_is_rolled_back_does_not_reach_the_copy(records, unit, log, units):
    log("leak.csv", LEAK)
    with suppress(OSError), records.database.together():
        release(records, unit)
        raise OSError
    assert locked(units) == {"A"}


def test_nothing_due_asks_for_a_run(records, unit, log):
    later = datetime.now() + timedelta(days=400)
    assert {item.kind for item in due(records, later)} == {"exercise", "recalibration"}
    log("leak", LEAK)
    assert [item.kind for item in due(records, later)] == ["service"]


def test_no_advice_asks_for_a_run():
    keys = [key for key in i18n.area_texts("en", "diagnosis") if ".advice." in key]
    values = {"volts": 1, "cells": 1, "range": "", "current": 1, "faults": "", "reading": ""}
    found = replace(HEALTHY, advice=tuple(notice(key, **values) for key in keys))
    orders = ("Record", "record", "Repeat", "Calibrate", "new run", "A run from", "clamp")
    orders += ("exercise run", "run at a", "A new one")
    for diagnosis, asks in (
        (safely_advised(found), set(orders)),
        (safely_advised(found, may_run=False), set()),
        (safely_advised(replace(found, alarms=LEAK.alarms)), set()),
    ):
        text = i18n.local(diagnosis.advice)
        assert {order for order in orders if order in text} == asks


def test_a_fault_stays_open_until_it_is_closed_with_a_reason(records, unit, log, units):
    entry = log("cooling", COOLING)
    log("healthy", HEALTHY)
    log("training", replace(COOLING, faults=(Finding("F4", None, 0.0, 0.9),)), simulated=True)
    records.work.close(start(records, unit, "F14", entry).id)
    assert (units()["A"]["verdict"], units()["A"]["open_faults"]) == ("healthy", ["F14"])
    records.problems.close(records.problems.open(unit.id)[0], "T1", "Duct cleared")
    log("cooling", replace(COOLING, rmse_v=0.1))
    assert units()["A"]["open_faults"] == []
    log("again", COOLING)
    assert [(each["ids"], each["runs"]) for each in units()["A"]["open"]] == [(["F14"], 1)]


def test_units_creates_no_records(units):
    assert units() == {}
    assert not records_path().exists()


@needs_pty
@pytest.mark.parametrize("option", ["--unit", "--calibration"])
def test_monitor_takes_out_the_unit_that_it_knows(
    records, unit, units, stackscout, tmp_path, option
):
    calibration = V1 / "calibration.json"
    records.calibrations.add(unit.id, json.loads(calibration.read_bytes()))
    records.units.add("B", unit.profile)
    with Cable(tmp_path / "adapter") as cable:
        cable.send(message() * 5 + message(codes=(6, 6, 0, 0)))
        known = (option, "a" if option == "--unit" else calibration)
        code, _, err = stackscout("monitor", "--port", cable.name, "--seconds", 1, *known)
    assert (code, locked(units)) == (0, {"A"})
    assert "A is out of service" in err


def test_monitor_refuses_an_unknown_unit(stackscout, tmp_path):
    code, _, err = stackscout("monitor", "--port", tmp_path / "none", "--unit", "Z")
    assert (code, "“Z”" in err) == (2, True)


OUT_IN_VERSION_1 = {
    "Leak, list unfinished",
    "Referred",
    "Halted",
    "Leak, safety step skipped",
    "Simulated leak",
}


def test_released_records_come_up_out_of_service(home, units):
    shutil.copytree(V1 / "home", home)
    assert locked(units) == OUT_IN_VERSION_1
    records = Records()
    release(records, next(unit for unit in records.units.all() if unit.name == "Halted"))
    restore(V1 / "backup.zip")
    assert locked(units) == OUT_IN_VERSION_1 - {"Halted"}


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE answers SET result = 'skipped' WHERE step = 'leak_test'",
        "UPDATE answers SET result = 'skipped' WHERE step = 'ventilate'",
        "UPDATE work SET outcome = 'unverified'",
        "UPDATE work SET subject = 'F14'",
        "UPDATE diagnoses SET created_at = '2999-01-01 00:00:00.000'",
    ],
)
def test_only_a_later_whole_list_on_the_leak_had_cleared_it(home, units, change):
    shutil.copytree(V1 / "home", home)
    with closing(sqlite3.connect(records_path())) as connection, connection:
        connection.execute(change)
    assert units()["Leak, cleared"]["locked_out"]


def test_an_edit_of_a_unit_keeps_what_was_changed_elsewhere(records, unit):
    def limited(*limit):
        return profile_document(nexa_profile().with_limit(*limit))

    records.units.save(replace(unit, name="B", profile=limited("stack_hot", 60.0, 65.0)), unit)
    records.units.save(replace(unit, serial="7"), unit)
    saved = records.units.save(replace(unit, profile=limited("fuel_leak", 10.0, 20.0)), unit)
    profile = profile_from_document(saved.profile)
    assert (saved.name, saved.serial) == ("B", "7")
    assert (profile.limit("stack_hot").failure, profile.limit("fuel_leak").failure) == (65, 20)


def test_typing_leaves_an_answer_and_an_answer_leaves_the_typing(records, unit):
    work = start(records, unit, "F14")
    records.work.annotate(work.id, "stop", reading="3")
    records.work.answer(work.id, "stop", Result.PROBLEM, technician="T1")
    answer = records.work.annotate(work.id, "stop", note="x", technician="T2").answers["stop"]
    assert (answer.result, answer.technician) == (Result.PROBLEM, "T1")
    assert (answer.reading, answer.note) == ("3", "x")
