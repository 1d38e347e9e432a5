"""A copy of every hold beside the records, so that older records cannot bring a unit back.

The records may be replaced by a restore, by a file copied over them, or after damage.
"""

import sqlite3
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Annotated, Any

from engine.core.documents import Format, NewerFormatError
from engine.core.entries import Entry, within
from engine.core.notices import InputError
from engine.domain.faults import LEAK_TEST_FAULTS
from engine.domain.module_codes import FAILURE_ALARMS
from engine.records.database import Database, entry_of
from engine.records.holds import Cause, hold_of
from engine.records.transaction import Transaction
from engine.records.units import Unit

_FORMAT = Format("service", dict)  # of rows, which the records' own readers check
_UNIT = ("name", "profile", "serial", "earlier_hours", "earlier_starts", "simulated", "created_at")
_IDENTITY = ("cause", "subject", "detail", "since")
_RELEASE = ("released_at", "released_by", "action")
_HOLD = (*_IDENTITY, "log_sha256", "technician", *_RELEASE)
_ALARMS = (*FAILURE_ALARMS.values(), "module_code")
_Entry = Mapping[str, Any]


def copy_path(records: Path) -> Path:
    return records.with_suffix(".service.json")


def synchronise(database: Database) -> bool:
    """Give the records the holds and releases that they lack, then renew the copy.

    False if the copy could not be written, which leaves the records usable.
    """
    path = copy_path(database.path)
    with database.reading() as transaction:
        if _entries(transaction) == _read(path):
            return True
    with database.writing() as transaction:
        copied = _read(path)
        for entry in copied:
            _merge(transaction, entry, copied)
    with database.writing() as transaction:  # the lock orders the writes of two programs
        entries = _entries(transaction)
        try:
            _FORMAT.save(path, {"units": entries})
        except InputError:
            return False
    return True


def _entries(transaction: Transaction) -> list[_Entry]:
    holds = transaction.run("SELECT * FROM holds ORDER BY id")
    units = transaction.run("SELECT * FROM units WHERE id IN (SELECT unit_id FROM holds)")
    return [
        _entry(unit, [hold for hold in holds if hold["unit_id"] == unit["id"]]) for unit in units
    ]


def _entry(unit: Any, holds: list[Any]) -> _Entry:
    return {**_only(unit, ("id", *_UNIT)), "holds": [_only(hold, _HOLD) for hold in holds]}


def _only(row: _Entry | sqlite3.Row, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: row[name] for name in names}


def _read(path: Path) -> list[_Entry]:
    """Read the copy. A missing or damaged one counts as empty; one that is locked raises."""
    try:
        tables = _FORMAT.upgraded(_FORMAT.open(path), str(path))
    except InputError as error:
        is_held = isinstance(error.__cause__, OSError) and path.is_file()
        if is_held or isinstance(error, NewerFormatError):
            raise
        return []
    try:
        entries = [_entry(unit, unit["holds"]) for unit in tables["units"]]
        for entry in entries:
            _check(entry)
    except (InputError, LookupError, TypeError, ValueError, AttributeError):
        return []
    return entries


def _check(entry: _Entry) -> None:
    """Raises for anything that the records could not hold, or read back."""
    unit = entry_of(Unit, entry)
    holds = [hold_of({**hold, "id": 0}) for hold in entry["holds"]]
    texts = [unit.name, unit.serial, *(text for hold in holds for text in hold.detail.values())]
    texts += [hold[name] for hold in entry["holds"] for name in _HOLD if name != "released_at"]
    for name in ("id", "earlier_hours", "earlier_starts", "simulated"):
        Entry().read(entry[name], Annotated[float, within(0)])
    if any(h.cause is Cause.ALARM and h.subject not in _ALARMS for h in holds):
        raise KeyError("subject")
    if any(h.cause is Cause.LEAK_TEST and h.subject not in LEAK_TEST_FAULTS for h in holds):
        raise KeyError("subject")
    if {type(text) for text in texts} != {str}:
        raise TypeError


def _merge(transaction: Transaction, entry: _Entry, copied: list[_Entry]) -> None:
    unit_id = _unit_id(transaction, entry, copied)
    if unit_id is None:
        return
    rows = transaction.run("SELECT * FROM holds WHERE unit_id = ? ORDER BY id", unit_id)
    for hold in entry["holds"]:
        row = next((r for r in rows if _only(r, _IDENTITY) == _only(hold, _IDENTITY)), None)
        if row is None:
            transaction.insert("holds", unit_id=unit_id, **hold)
            continue
        rows.remove(row)
        if hold["released_at"] and not row["released_at"]:
            transaction.update("holds", row["id"], **_only(hold, _RELEASE))


def _unit_id(transaction: Transaction, entry: _Entry, copied: list[_Entry]) -> int | None:
    """Find the copy's unit in the records, even if renamed. Recreate it if it is out of service."""
    units = transaction.run("SELECT * FROM units")
    if same := [unit for unit in units if _is_same(unit, entry)]:
        return int(same[0]["id"])
    if all(hold["released_at"] for hold in entry["holds"]):
        return None
    by_name = {unit["name"].casefold(): unit for unit in units}
    namesake = by_name.get(entry["name"].casefold())
    if (
        namesake
        and namesake["simulated"] == entry["simulated"]
        and not any(_is_same(namesake, other) for other in copied)
    ):
        return int(namesake["id"])
    names = (entry["name"] if n == 1 else f"{entry['name']} {n}" for n in count(1))
    name = next(name for name in names if name.casefold() not in by_name)
    return transaction.insert("units", **{**_only(entry, _UNIT), "name": name})


def _is_same(unit: sqlite3.Row, entry: _Entry) -> bool:
    return bool(unit["id"] == entry["id"] and unit["created_at"] == entry["created_at"])
