"""Faults that the catalogue lacks and the lab has named. They serve all of its units."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from engine.core.notices import InputError
from engine.records.database import Table, decoding


@dataclass(frozen=True)
class LearnedEntry:
    id: str  # U1, U2…; a number is never used twice
    name: str
    actions: tuple[str, ...]  # the steps of its checklist, in the lab's words
    fingerprint: tuple[float, ...]
    created_at: datetime


class LearnedFaults(Table):
    def add(self, name: str, actions: Sequence[str], fingerprint: Sequence[float]) -> LearnedEntry:
        if not name.strip():
            raise InputError("records.error.no_name")
        with self._database.writing() as transaction:
            number = transaction.insert(
                "learned_faults",
                name=name.strip(),
                actions=[action.strip() for action in actions if action.strip()],
                fingerprint=[float(value) for value in fingerprint],
                created_at=datetime.now(),
            )
        return _entry(self._database.row("SELECT * FROM learned_faults WHERE id = ?", number))

    def remove(self, fault_id: str) -> None:
        with self._database.writing() as transaction:
            transaction.run("DELETE FROM learned_faults WHERE 'U' || id = ?", fault_id)

    def all(self) -> list[LearnedEntry]:
        rows = self._database.rows("SELECT * FROM learned_faults ORDER BY id")
        return [_entry(row) for row in rows]


@decoding()
def _entry(row: sqlite3.Row) -> LearnedEntry:
    return LearnedEntry(
        id=f"U{row['id']}",
        name=row["name"],
        actions=tuple(json.loads(row["actions"])),
        fingerprint=tuple(json.loads(row["fingerprint"])),
        created_at=datetime.fromisoformat(row["created_at"]),
    )
