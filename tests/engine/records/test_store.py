import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from engine.core.notices import InputError, notice
from engine.diagnosis.result import (
    Alarm,
    Diagnosis,
    Finding,
    Outcome,
    Step,
    StepResult,
    Traces,
    Verdict,
)
from engine.domain.channels import channel_name
from engine.domain.session import Session
from engine.records import database
from engine.records.sessions import growing_identity
from engine.records.store import Records, records_path
from engine.records.work import Result, WorkOutcome

ROOT = Path(__file__).parents[3]
AWKWARD = "<b>ñ</b> =1+1 'a' \"b\"; DROP TABLE units; --"


def a_run(seconds=900, **details):
    time_s = np.arange(float(seconds))
    return Session(time_s, {"voltage": time_s * 0 + 30, "current": time_s * 0 + 20}, **details)


def refusal(function, *arguments):
    with pytest.raises(InputError) as caught:
        function(*arguments)
    return caught.value.notice.key.removeprefix("records.error.")


@pytest.fixture
def unit(records):
    return records.units.add(AWKWARD, {"model": "nexa"})


def test_a_unit_keeps_its_name_as_typed_and_names_are_unique(records, unit):
    assert [each.name for each in Records().units.all()] == [AWKWARD]
    assert refusal(records.units.add, AWKWARD.upper(), {}) == "name_taken"
    assert refusal(records.units.add, "  ", {}) == "no_name"
    assert records.units.save(replace(unit, serial="7"), unit).serial == "7"


def test_the_newest_calibration_is_in_use_and_an_earlier_one_can_return(records, unit):
    first = records.calibrations.add(unit.id, {"n": 1})
    records.calibrations.add(unit.id, {"n": 2})
    assert records.calibrations.current(unit.id).document == {"n": 2}
    records.calibrations.use(unit.id, first.id)
    assert records.calibrations.current(unit.id).document == {"n": 1}


def test_a_log_opened_twice_counts_once(records, unit, tmp_path):
    records.sessions.add(unit.id, a_run(sha256="a"), tmp_path / "one.csv")
    records.sessions.add(unit.id, a_run(sha256="a"), tmp_path / "renamed.csv")
    records.sessions.add(unit.id, a_run(600))
    assert len(records.sessions.of_unit(unit.id)) == 2
    assert [entry.path.name for entry in records.sessions.recent()] == ["renamed.csv"]


def test_a_finished_recording_takes_over_the_entry_that_it_had_while_growing(
    records, unit, tmp_path
):
    path = tmp_path / "live.csv"
    records.sessions.add(unit.id, a_run(100, sha256=growing_identity(path)), path)
    records.sessions.add(unit.id, a_run(901, sha256="a"), path)
    assert [(s.sha256, s.duration_s) for s in records.sessions.of_unit(unit.id)] == [("a", 900)]


def test_a_diagnosis_comes_back_whole_and_its_curves_keep_their_peaks(records, unit):
    time_s = np.arange(50_000.0)
    voltage = np.full(time_s.size, 30.0)
    voltage[[12_345, 40_001, 777]] = 5.0, 44.0, np.nan
    zone = np.ones(time_s.size, dtype=int)
    traces = Traces(time_s, voltage * 0, zone, zone > 0, {"voltage": voltage}, {}, {}, np.empty(0))
    why = notice("common.error.missing_channel", log="x", channels=(channel_name("fan"),))
    diagnosis = Diagnosis(
        Verdict.FAULT,
        (StepResult(Step.DATA, Outcome.CLEAR, (why,)),),
        (Finding("F11", np.float64(0.9), 600.0, 0.97),),
        (Alarm("stack_hot", np.False_, 12.0, True, "stack_temp", 72.0, 71.0),),
        {"F6": why},
        rmse_v=0.1,
        traces=traces,
    )
    session = records.sessions.add(unit.id, a_run())
    entry = records.diagnoses.add(session.id, diagnosis)
    for name in ("verdict", "steps", "faults", "alarms", "not_checked", "rmse_v", "rmse_t"):
        assert getattr(entry.diagnosis, name) == getattr(diagnosis, name)
    kept = entry.diagnosis.traces.measured["voltage"]
    assert (np.nanmin(kept), np.nanmax(kept)) == (5.0, 44.0)
    assert kept.size < 2000
    assert records.diagnoses.add(session.id, diagnosis).id == entry.id


def test_a_deleted_faults_number_is_never_given_to_another(records):
    records.learned.remove(records.learned.add("Flooding", ["Drain", " "], [1, 2]).id)
    fault = records.learned.add("Drying", ["Wet", " "], np.array([0.5]))
    assert (fault.id, fault.actions, fault.fingerprint) == ("U2", ("Wet",), (0.5,))
    assert records.learned.all() == [fault]


def test_only_a_cleared_fault_closes_the_work_and_closed_work_cannot_change(records, unit):
    session = records.sessions.add(unit.id, a_run())
    run = records.diagnoses.add(session.id, Diagnosis(Verdict.HEALTHY, ()))
    work = records.work.start(unit.id, "F11", {})
    assert records.work.verify(work.id, WorkOutcome.PERSISTS, run.id).finished_at is None
    assert records.work.start(unit.id, "F11", {}).id == work.id
    finished_at = records.work.verify(work.id, WorkOutcome.CLEARED, run.id).finished_at
    assert records.work.dates(unit.id) == [(finished_at, "F11")]
    assert refusal(records.work.answer, work.id, "stop", Result.DONE) == "closed"
    assert refusal(records.work.discard, work.id) == "closed"
    assert records.work.sign(work.id, "A").technician == "A"
    assert refusal(records.work.sign, work.id, "B") == "closed"


def test_deleting_a_unit_takes_its_history_and_is_explained_to_another_window(records, unit):
    work = records.work.start(unit.id, "F11", {})
    Records().units.remove(unit.id)
    assert refusal(records.work.get, work.id) == "gone"
    assert refusal(records.sessions.add, unit.id, a_run()) == "gone"


def in_another_process(code):
    opening = "from engine.records.store import Records; records = Records()\n"
    return subprocess.Popen([sys.executable, "-c", opening + code], cwd=ROOT)


def test_two_programs_and_their_threads_lose_no_write():
    other = in_another_process("for n in range(60): records.units.add(f'other {n}', {})")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: Records().units.add(f"own {n}", {}), range(60)))
    assert other.wait() == 0
    assert len(Records().units.all()) == 120


def test_a_crash_in_mid_write_keeps_what_was_answered_before_it(records, unit):
    work = records.work.start(unit.id, "F11", {})
    crash = in_another_process(
        "import os\n"
        f"records.work.answer({work.id}, 'stop', 'done', note='kept')\n"
        "with records.database.writing() as transaction:\n"
        "    transaction.run('UPDATE answers SET note = zeroblob(9000000)')\n"  # spills to the file
        "    os._exit(9)"
    )
    assert crash.wait() == 9
    assert Records().work.get(work.id).answers["stop"].note == "kept"


def test_a_window_that_holds_the_lock_is_explained(records, monkeypatch):
    monkeypatch.setattr(database, "_WAIT_FOR_LOCK_S", 0.01)
    with Records().database.writing():
        assert refusal(records.units.add, "A", {}) == "busy"


def run_sql(script):
    records_path().parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(records_path())) as connection:
        connection.executescript(script)


@pytest.mark.parametrize(
    ("spoil", "explanation"),
    [
        (lambda path: path.write_bytes(b"not a database" * 99), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-4096] + b"\xff" * 4096), "damaged"),
        (lambda _: run_sql("PRAGMA user_version = 99"), "newer"),
        (lambda _: run_sql("PRAGMA application_id = 5"), "foreign"),
    ],
)
def test_unusable_records_are_explained_and_left_as_they_are(unit, spoil, explanation):
    spoil(records_path())
    before = records_path().read_bytes()
    assert refusal(Records) == explanation
    assert records_path().read_bytes() == before


def test_sessions_are_listed_in_the_order_in_which_they_ran(records, unit):
    for day in (9, 3):
        records.sessions.add(unit.id, a_run(sha256=str(day), started_at=datetime(2025, 1, day)))
    assert [entry.date.day for entry in records.sessions.of_unit(unit.id)] == [3, 9]
