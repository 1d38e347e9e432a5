"""Version 1 filed every copy of a run by itself."""

import json
import sqlite3
from contextlib import closing
from dataclasses import asdict, replace
from datetime import datetime, timedelta
from itertools import count

import pytest

from engine.app.filing import move_run
from engine.maintenance.standing import standings
from engine.maintenance.upkeep import counted_runs
from engine.records.store import Records, records_path
from engine.records.transaction import Transaction
from engine.records.wear import measure_wear
from tests.engine.records.test_same_run import START, noisy_run, rounded
from tests.released.frozen import V1

UNIT = 6  # it has two logs of its own


@pytest.fixture
def old_log(home):
    home.mkdir(exist_ok=True)
    records_path().write_bytes((V1 / "home" / "records.sqlite").read_bytes())
    numbers = count()

    def add(log, path, *, curves, hours_later=0.0):
        wear = asdict(measure_wear(log))
        del wear["exercised"]
        number = next(numbers)
        opened = datetime(2025, 5, 1) + timedelta(minutes=number, hours=hours_later)
        with closing(sqlite3.connect(records_path())) as connection, connection:
            store = Transaction(connection)
            facts = {"source": path, "path": path, "sha256": str(number), "simulated": False}
            dates = {"started_at": log.started_at, "opened_at": opened, "added_at": opened}
            entry = {"unit_id": UNIT, "duration_s": log.duration_s, **facts, **dates, **wear}
            session_id = store.insert("sessions", **entry)
            kept = slice(None, None, 2 + number % 2)
            volts = {"voltage": log.channels["voltage"][kept].round(3).tolist()}
            traces = json.dumps({"time_s": log.time_s[kept].tolist(), "measured": volts})
            store.run(
                "INSERT INTO diagnoses (session_id, created_at, document, traces)"
                " SELECT ?, ?, document, ? FROM diagnoses WHERE id = 3",
                *(session_id, opened, traces if curves else None),
            )

    return add


def added_hours(records):
    runs = counted_runs(records, records.units.get(UNIT))
    return [round(run.operating_h, 2) for run in runs if run.id > 10]


@pytest.mark.parametrize("curves", [True, False])
@pytest.mark.parametrize("started_at", [START, None])
def test_copies_stop_counting_and_nothing_is_lost(old_log, curves, started_at):
    run = noisy_run(1, started_at)
    for end_s in (700, 1500, 2400):
        old_log(run.between(0, end_s), "run.csv", curves=curves)
    old_log(
        replace(run, started_at=started_at and START.replace(second=0)), "x.xlsx", curves=curves
    )
    later = started_at and START + timedelta(days=1)
    old_log(noisy_run(2, later, rows=3000), "run.csv", curves=curves, hours_later=24)
    records = Records()
    assert added_hours(records) == [0.67, 0.83]
    assert len(records.sessions.of_unit(UNIT)) == len(records.diagnoses.of_unit(UNIT)) == 7
    cooling, _unknown = records.problems.open(UNIT)
    assert cooling.run_count == 2
    records.sessions.add(UNIT, replace(run, sha256="saved again"))
    assert added_hours(records) == [0.67, 0.83]


def test_the_curves_tell_runs_apart_that_a_stopped_clock_dates_alike(old_log):
    old_log(noisy_run(1), "run.csv", curves=True)
    old_log(noisy_run(2, rows=3000), "run.csv", curves=True)
    old_log(rounded(noisy_run(1), 2), "copy.csv", curves=True)
    assert added_hours(Records()) == [0.67, 0.83]


def test_the_frozen_records_come_up_with_their_open_faults(old_log):
    found = {
        standing.unit.id: [each.leading[0].subject for each in standing.problems]
        for standing in standings(Records())
    }
    # The list of F4 was closed with no verification. The leaks of units 4 and 5 were cleared.
    expected = {1: ["fuel_leak"], 2: ["F4"], 3: ["F14"], 6: ["unknown"], 7: ["fuel_leak"]}
    assert {unit: subjects for unit, subjects in found.items() if subjects} == expected


def test_a_run_under_two_units_is_pointed_out_until_it_is_moved(old_log):
    def flagged():
        return {each.unit.id for each in standings(records) for i in each.due if i.kind == "shared"}

    records = Records()
    assert flagged() == {1, 4, 5, 6}
    move_run(records, 8, records.units.get(4))
    assert flagged() == {1, 4, 5}
    assert len(counted_runs(records, records.units.get(4))) == 2
    assert len(records.diagnoses.of_unit(4)) == 3
