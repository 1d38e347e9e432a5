import json
import os
import shutil
import sqlite3
import zipfile
from contextlib import closing
from datetime import date, datetime, timedelta

import pytest

from engine.core.notices import InputError
from engine.diagnosis.result import Verdict
from engine.records import copies, schema
from engine.records.backup import back_up, is_backup_due, last_backup
from engine.records.holds import Cause
from engine.records.store import Records, keep_daily_copy, records_path
from engine.records.work import Result
from i18n import say
from tests.engine.records.mishaps import zero_sector
from tests.engine.records.test_backup import put, rewritten
from tests.released.frozen import V1


@pytest.fixture
def records(home):
    """The release's well-used records, migrated, with no automatic copy."""
    shutil.copytree(V1 / "home", home)
    opened = Records()
    shutil.rmtree(home / "copies")
    return opened


def spoil(table, column, where="1"):
    """Zeroes the middle of one value."""
    with closing(sqlite3.connect(records_path())) as connection, connection:
        query = f"SELECT rowid, CAST({column} AS BLOB) FROM {table} WHERE {where} LIMIT 1"
        rowid, whole = connection.execute(query).fetchone()
        third = max(len(whole) // 3, 2)
        hole = whole[:third] + bytes(third) + whole[2 * third :]
        update = f"UPDATE {table} SET {column} = CAST(? AS TEXT) WHERE rowid = ?"
        connection.execute(update, [hole, rowid])
    return rowid


def out_of_service(records):
    return {unit.id for unit in records.units.all() if records.service.is_out(unit.id)}


@pytest.mark.parametrize("version", ["released", "present"])
def test_a_zeroed_sector_is_explained_and_frees_no_unit(
    version, records, home, stackscout, tmp_path
):
    held = {unit.name for unit in records.units.all() if records.service.is_out(unit.id)}
    whole = (V1 / "home/records.sqlite" if version == "released" else records_path()).read_bytes()
    shutil.rmtree(home / "checklists")  # with the lab's own intervals
    expected, outcomes = stackscout("units", "--json")[1], set()
    for seed in range(int(os.environ.get("SECTORS", "12"))):
        shutil.rmtree(home)
        home.mkdir()
        records_path().write_bytes(damaged := zero_sector(whole, seed))
        code, out, warning = stackscout("units", "--json")
        if code == 2:
            assert "damaged" in warning, seed
            assert records_path().read_bytes() == damaged
        elif warning:
            assert {unit["name"] for unit in json.loads(out) if unit["locked_out"]} >= held, seed
        else:
            assert out == expected, seed
        assert stackscout("checklist", "U1")[0] in (0, 2), seed
        for command in ("backup", "restore"):
            result = stackscout(command, tmp_path / f"{seed}.zip")
            assert (result[0], bool(result[2])) == (code, bool(warning)), seed
        outcomes.add((code, bool(warning)))
    assert held
    assert outcomes >= {(0, True), (2, True)}


def test_a_lost_diagnosis_says_so_and_the_file_is_kept_as_found(records, home):
    rowid = spoil("diagnoses", "document")
    found = Records().diagnoses.get(rowid).diagnosis
    assert (found.verdict, "damaged" in say(found.advice[0])) == (Verdict.INSUFFICIENT_DATA, True)
    (kept,) = home.glob("replaced/*/records.sqlite")
    assert str(kept) in say(records.losses.news())
    records.losses.mark_seen()
    assert (records.losses.news(), records.losses.count()) == (None, 1)


def test_lost_curves_leave_the_verdict_even_while_the_records_are_open(records):
    before = {row["id"]: records.diagnoses.get(row["id"]) for row in all_of(records, "diagnoses")}
    rowid = spoil("diagnoses", "traces", "traces IS NOT NULL")
    found = records.diagnoses.get(rowid).diagnosis
    assert (found.verdict, found.traces) == (before[rowid].diagnosis.verdict, None)


def all_of(records, table):
    return [dict(row) for row in records.database.rows(f"SELECT * FROM {table}")]


@pytest.mark.parametrize(("table", "column"), [("units", "profile"), ("work", "checklist")])
def test_an_entry_comes_back_from_a_copy(records, table, column):
    keep_daily_copy(records.database)
    before, held = all_of(records, table), all_of(records, "holds")
    spoil(table, column)
    assert (all_of(Records(), table), all_of(records, "holds")) == (before, held)
    assert "recovered" in say(records.losses.news())


@pytest.mark.parametrize(
    ("table", "column", "where"),
    [
        ("units", "profile", "1"),
        ("holds", "since", "1"),
        ("work", "checklist", "finished_at IS NULL"),
        ("answers", "result", "work_id IN (SELECT id FROM work WHERE finished_at IS NULL)"),
    ],
)
def test_a_loss_that_may_hide_a_danger_takes_the_unit_out(records, table, column, where):
    before = out_of_service(records)
    spoil(table, column, where)
    assert [hold["cause"] for hold in all_of(Records(), "holds")].count(Cause.DAMAGED) == 1
    assert out_of_service(records) >= before


def test_a_damaged_note_keeps_its_answer_and_a_pasted_zero_is_no_damage(records):
    work = records.work.start(1, "new", {})
    records.work.answer(work.id, "a", Result.PROBLEM, note="one\0 two\0\0 three")
    assert Records().losses.news() is None
    spoil("answers", "note", f"work_id = {work.id}")
    answer = Records().work.get(work.id).answers["a"]
    assert (answer.result, answer.note) == (Result.PROBLEM, "one …three")


def test_a_later_table_needs_no_code(records, monkeypatch):
    table = "CREATE TABLE later (unit_id INTEGER REFERENCES units, document TEXT NOT NULL)"
    rows = """INSERT INTO later VALUES (1, '{"a": 1}'), (1, '{"a": Infinity}'), (1, '{"a"')"""
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, (table, rows)))
    Records()
    assert len(all_of(Records(), "later")) == 2
    assert "other entries of" in say(records.losses.news())


def test_damage_does_not_replace_a_good_backup_or_leave_one_in_silence(
    records, stackscout, tmp_path
):
    back_up(path := tmp_path / "lab.zip")
    good = path.read_bytes()
    spoil("calibrations", "document")
    damaged = records_path().read_bytes()
    assert (stackscout("backup", path)[0], path.read_bytes()) == (2, good)
    rewritten(path, {"records.sqlite": damaged})
    code, out, warning = stackscout("restore", path, "--json")
    assert (code, json.loads(out)["damaged"], "Damaged" in warning) == (0, 1, True)


@pytest.mark.parametrize("remains", [b"", b"no records"])
def test_a_damaged_file_offers_the_newest_sound_copy(records, stackscout, remains):
    keep_daily_copy(records.database)
    (sound,) = copies.copies_of(records_path())
    put(sound.with_name("records-day-2999-01-01.sqlite"), "a newer one, but damaged")
    unit = records.units.add("Later", {})
    records.service.take_out_by_hand(unit.id, "Hissing", "T1")
    records_path().write_bytes(remains)
    code, _, error = stackscout("units")
    assert (code, str(sound) in error, "out of service" in error) == (2, True, True)
    assert stackscout("restore", sound)[0] == 0
    assert (records_path().parent / "frames.toml").exists()
    assert Records().units.all()[-1].name == "Later"
    assert Records().service.is_out(Records().units.all()[-1].id)


def test_copies_rotate_and_unused_records_displace_none(records, monkeypatch):
    for day in range(1, 9):
        monkeypatch.setattr(
            copies, "date", type("date", (), {"today": lambda d=day: date(2030, 1, d)})
        )
        records.units.add(f"Unit {day}", {})
        os.utime(records_path(), (2**32, 2**32))
        keep_daily_copy(records.database)
        if day == 7:
            records_path().unlink()
            records_path().with_suffix(".service.json").unlink()
            records = Records()
    assert [copy.stem[-1] for copy in copies.copies_of(records_path())] == list("76543")


@pytest.mark.parametrize("has_first_unit", [False, True])
def test_an_empty_folder_overwrites_no_backup(records, home, tmp_path, has_first_unit):
    back_up(path := tmp_path / "lab.zip")
    good = path.read_bytes()
    shutil.rmtree(home)
    if has_first_unit:
        Records().units.add("Nexa 1", {})
    with pytest.raises(InputError, match="nothing_to_save"):
        back_up(path)
    assert (path.read_bytes(), last_backup()) == (good, None)


def test_a_backup_holds_the_captures_and_ends_the_reminder(records, tmp_path):
    with records.database.writing() as transaction:
        then = datetime.now() - timedelta(days=15)
        transaction.run("UPDATE sessions SET simulated = 0, added_at = ?", then)
    assert is_backup_due(records)
    back_up(tmp_path / "lab.zip")
    assert not is_backup_due(records)
    with zipfile.ZipFile(tmp_path / "lab.zip") as archive:
        for name in ("recordings/run.raw.bin", "recordings/run.raw.bin.times"):
            assert archive.read(name) == (V1 / "home" / name).read_bytes()
