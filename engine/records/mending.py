"""What becomes of a damaged entry, so that all else stays usable.

It comes back from an automatic copy if one has it. Otherwise as much of it as makes sense stays.

- A name or a note keeps the text that survives.
- A diagnosis becomes "insufficient data". If only its curves are damaged, the verdict stays.
- A unit's profile becomes a Nexa's, and the unit goes out of service.
- A hold, an open checklist or one of its answers is removed, and the unit goes out of service.
- Any other value is emptied if it may be; otherwise its entry is removed.
"""

import re
import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from engine.domain.profile import nexa_profile, profile_document
from engine.records.copies import open_to_read
from engine.records.damage import DamagedRow, DamagedValueError, is_sound, raw_rows
from engine.records.diagnosis_document import diagnosis_document, lost_diagnosis
from engine.records.holds import Cause
from engine.records.transaction import Transaction

_FREE_TEXT = {"name", "serial", "source", "technician", "reading", "note", "text", "action"}
_PARENTS = {"session_id": "sessions", "work_id": "work"}


@dataclass(frozen=True)
class Mended:
    table: str
    unit_id: int | None
    is_recovered: bool
    hides_danger: bool = False  # what was lost may have forbidden a run


def mend(
    transaction: Transaction,
    rows: Sequence[DamagedRow],
    copies: Sequence[Path],
    *,
    has_holds: bool,
) -> list[Mended]:
    """Mend the rows.

    `has_holds` is False for version 1 records, where a lost diagnosis or checklist may have been
    the only sign of a danger.
    """
    # Find each row's unit first, because deleting one row can delete others.
    owners = [_unit_of(transaction, row.table, row.values) for row in rows]
    mended = []
    for row, unit_id in zip(rows, owners, strict=True):
        if values := _from_copies(row, copies):
            with suppress(sqlite3.IntegrityError):
                _put(transaction, row, values)
                mended.append(Mended(row.table, unit_id, is_recovered=True))
                continue
        hides_danger = _hides_danger(transaction, row, has_holds)
        try:
            _put(transaction, row, {name: _stand_in(row, name) for name in row.columns})
        except sqlite3.IntegrityError:  # the column is required, so remove the row
            transaction.run(f'DELETE FROM "{row.table}" WHERE rowid = ?', row.rowid)
        mended.append(Mended(row.table, unit_id, False, hides_danger))
    return mended


def report(transaction: Transaction, mended: Sequence[Mended], kept: Path) -> None:
    """Note each entry for the user. Where a danger may be lost, the unit goes out of service."""
    now = datetime.now()
    units = {row["id"] for row in transaction.run("SELECT id FROM units")}
    doubted: set[int] = set()
    for entry in mended:
        unit_id = entry.unit_id if entry.unit_id in units else None
        facts = {"kind": entry.table, "recovered": entry.is_recovered, "kept": kept}
        transaction.insert("damage", unit_id=unit_id, found_at=now, **facts)
        if entry.hides_danger:
            doubted |= units if unit_id is None else {unit_id}
    for unit_id in sorted(doubted):
        hold = {"cause": Cause.DAMAGED, "subject": "", "detail": {"": ""}, "since": now}
        transaction.insert("holds", unit_id=unit_id, **hold)


def _from_copies(row: DamagedRow, copies: Sequence[Path]) -> dict[str, Any]:
    for copy in copies:
        with suppress(sqlite3.Error, DamagedValueError), closing(open_to_read(copy)) as connection:
            for _, values in raw_rows(connection, row.table, row.rowid):
                if _is_same_entry(row, values):
                    found = {name: values[name] for name in row.columns}
                    return {n: v.decode() if isinstance(v, bytes) else v for n, v in found.items()}
    return {}


def _is_same_entry(row: DamagedRow, copied: Mapping[str, Any]) -> bool:
    """All that survives agrees with the copy, byte for byte."""
    for name, value in row.values.items():
        other = copied.get(name, value)
        if name not in row.columns:
            if other != value and not name.endswith("_id"):  # such as the calibration in use
                return False
        elif not (is_sound(name, other) and _is_remains_of(value, other)):
            return False
    return True


def _is_remains_of(damaged: object, whole: object) -> bool:
    if not isinstance(damaged, bytes) or not isinstance(whole, bytes):
        return damaged == 0 and bool(whole)
    return len(damaged) == len(whole) and all(
        left in (0, right) for left, right in zip(damaged, whole, strict=True)
    )


def _stand_in(row: DamagedRow, column: str) -> object:
    """The value that replaces a damaged one. None empties the column, or removes the row."""
    if (row.table, column) == ("diagnoses", "document"):  # removing it would revive an older one
        return diagnosis_document(lost_diagnosis())
    if (row.table, column) == ("units", "profile"):  # removing it would delete the unit's history
        return profile_document(nexa_profile())
    if (row.table, column) == ("units", "created_at"):
        return datetime.now()
    if column not in _FREE_TEXT:
        return None
    remains = re.sub("[\0\ufffd]+", "…", row.values[column].decode(errors="replace"))
    return f"{remains} {row.rowid}" if column == "name" else remains


def _hides_danger(transaction: Transaction, row: DamagedRow, has_holds: bool) -> bool:
    if row.columns <= _FREE_TEXT | {"traces", "path"}:
        return False
    if row.table in ("units", "holds"):  # a unit's profile has its alarm limits
        return True
    if not has_holds:
        return row.table in ("sessions", "diagnoses", "work", "answers")
    if row.table == "answers":
        closed = "SELECT 1 FROM work WHERE id = ? AND finished_at IS NOT NULL"
        return not transaction.run(closed, row.values["work_id"])
    return row.table == "work" and row.values["finished_at"] is None


def _unit_of(transaction: Transaction, table: str, values: Mapping[str, Any]) -> int | None:
    for column, parent in _PARENTS.items():
        query = f"SELECT unit_id FROM {parent} WHERE id = ?"
        if rows := transaction.run(query, values.get(column)):
            return int(rows[0][0])
    return values.get("id" if table == "units" else "unit_id")


def _put(transaction: Transaction, row: DamagedRow, values: Mapping[str, object]) -> None:
    columns = ", ".join(f'"{name}" = ?' for name in values)
    query = f'UPDATE "{row.table}" SET {columns} WHERE rowid = ?'
    transaction.run(query, *values.values(), row.rowid)
