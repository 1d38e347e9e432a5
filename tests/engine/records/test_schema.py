import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from engine.core.notices import InputError
from engine.records import schema
from engine.records.database import Database
from engine.records.store import Records, records_path

RELEASED = sorted(Path(__file__).parent.glob("records-*.sql"))
NEW_COLUMN = "ALTER TABLE units ADD room TEXT DEFAULT 'B2'"


def tables_of(path):
    entries = Database(path).rows("SELECT sql FROM sqlite_master WHERE sql IS NOT NULL")
    return sorted(" ".join(sql.split()) for (sql,) in entries)


@pytest.mark.parametrize("released", RELEASED, ids=lambda path: path.stem)
def test_released_records_migrate_to_the_tables_that_new_ones_have(released, tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.sqlite")) as connection:
        connection.executescript(released.read_text("utf-8"))
    assert tables_of(tmp_path / "old.sqlite") == tables_of(tmp_path / "new.sqlite")


def test_a_migration_runs_once_and_keeps_the_data(monkeypatch):
    Records().units.add("A", {})
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, (NEW_COLUMN,)))
    for _ in range(2):
        assert tuple(Records().database.row("SELECT name, room FROM units")) == ("A", "B2")


def test_a_migration_that_fails_changes_nothing(monkeypatch):
    Records().units.add("A", {})
    before = records_path().read_bytes()
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, (NEW_COLUMN, "NONSENSE")))
    with pytest.raises(InputError, match="unusable"):
        Records()
    assert records_path().read_bytes() == before
