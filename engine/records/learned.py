"""Faults that the catalogue lacks and the lab has named. They serve all of its units."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from engine.core.notices import InputError
from engine.diagnosis.signatures import SIGNATURE_NUMBERS, Signature
from engine.domain.zones import Zone
from engine.records.database import Table, decoding


@dataclass(frozen=True)
class LearnedEntry:
    id: str  # U1, U2…; a number is never used twice
    name: str
    actions: tuple[str, ...]  # the steps of its checklist, in the lab's words
    fingerprint: tuple[float, ...]
    created_at: datetime

    def new_zones(self, fingerprint: Sequence[float]) -> tuple[Zone, ...]:
        """Those in which a log with this fingerprint shows the fault for the first time."""
        new = _signature(fingerprint).visited & ~_signature(self.fingerprint).visited
        return tuple(zone for zone in Zone if new[zone - 1])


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

    def confirm(self, fault_id: str, fingerprint: Sequence[float]) -> None:
        """The fault's signature gains this log's new zones, as in table 20 of Ariza (2024).

        The zones that it had stay as they were, and so does what recognises it.
        """
        with self._database.writing() as transaction:
            rows = transaction.run("SELECT * FROM learned_faults WHERE 'U' || id = ?", fault_id)
            if not rows:
                raise InputError("records.error.gone")
            stored = _entry(rows[0]).fingerprint
            known, seen = _signature(stored), _signature(fingerprint)
            kept = known.visited[:, None]
            grown = Signature(
                np.where(kept, known.medians, seen.medians),
                np.where(kept, known.deviations, seen.deviations),
                known.visited | seen.visited,
            )
            features = stored[:-SIGNATURE_NUMBERS] if len(stored) >= SIGNATURE_NUMBERS else stored
            numbers = [*features, *grown.numbers()]
            transaction.update("learned_faults", rows[0]["id"], fingerprint=numbers)

    def remove(self, fault_id: str) -> None:
        with self._database.writing() as transaction:
            transaction.run("DELETE FROM learned_faults WHERE 'U' || id = ?", fault_id)

    def all(self) -> list[LearnedEntry]:
        rows = self._database.rows("SELECT * FROM learned_faults ORDER BY id")
        return [_entry(row) for row in rows]


def _signature(fingerprint: Sequence[float]) -> Signature:
    """The signature at the end of a fingerprint, or an empty one if it is too short."""
    if len(fingerprint) < SIGNATURE_NUMBERS:
        return Signature.from_numbers([0.0] * SIGNATURE_NUMBERS)
    return Signature.from_numbers(fingerprint[-SIGNATURE_NUMBERS:])


@decoding()
def _entry(row: sqlite3.Row) -> LearnedEntry:
    return LearnedEntry(
        id=f"U{row['id']}",
        name=row["name"],
        actions=tuple(json.loads(row["actions"])),
        fingerprint=tuple(json.loads(row["fingerprint"])),
        created_at=datetime.fromisoformat(row["created_at"]),
    )
