"""The lab's fuel cells."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from engine.core.notices import InputError
from engine.domain.profile import profile_document, profile_from_document
from engine.records.database import Table, entry_of
from engine.records.transaction import Transaction

_EDITABLE = ("name", "serial", "earlier_hours", "earlier_starts")
_Values = Mapping[str, Any]


@dataclass(frozen=True)
class Unit:
    id: int
    name: str
    profile: Mapping[str, Any]  # the stack profile's document
    serial: str
    earlier_hours: float  # run before the first recorded log
    earlier_starts: int
    simulated: bool  # the demo and virtual modules
    created_at: datetime


class Units(Table):
    def add(
        self,
        name: str,
        profile: Mapping[str, Any],
        *,
        serial: str = "",
        earlier_hours: float = 0.0,
        earlier_starts: int = 0,
        simulated: bool = False,
    ) -> Unit:
        with self._database.writing() as transaction:
            unit_id = transaction.insert(
                "units",
                name=_free_name(transaction, name, None),
                profile=profile,
                serial=serial,
                earlier_hours=earlier_hours,
                earlier_starts=earlier_starts,
                simulated=simulated,
                created_at=datetime.now(),
            )
        return self.get(unit_id)

    def save(self, edited: Unit, seen: Unit) -> Unit:
        """Store only what differs between `edited` and `seen`, keeping changes made elsewhere."""
        with self._database.writing() as transaction:
            rows = transaction.run("SELECT * FROM units WHERE id = ?", seen.id)
            if not rows:
                raise InputError("records.error.gone")
            stored = entry_of(Unit, rows[0])
            values = _merged(
                *({n: getattr(u, n) for n in _EDITABLE} for u in (edited, seen, stored))
            )
            values["name"] = _free_name(transaction, values["name"], seen.id)
            values["profile"] = _merged_profile(edited.profile, seen.profile, stored.profile)
            transaction.update("units", seen.id, **values)
        return self.get(seen.id)

    def remove(self, unit_id: int) -> None:
        """Delete the unit with its whole history, unless it is out of service."""
        with self._database.writing() as transaction:
            query = "SELECT 1 FROM holds WHERE unit_id = ? AND released_at IS NULL"
            if transaction.run(query, unit_id):
                raise InputError("service.error.removal")
            transaction.run("DELETE FROM units WHERE id = ?", unit_id)

    def get(self, unit_id: int) -> Unit:
        return entry_of(Unit, self._database.row("SELECT * FROM units WHERE id = ?", unit_id))

    def all(self) -> list[Unit]:
        return [
            entry_of(Unit, row) for row in self._database.rows("SELECT * FROM units ORDER BY id")
        ]


def _merged(edited: _Values, seen: _Values, stored: _Values) -> dict[str, Any]:
    return {**stored, **{name: new for name, new in edited.items() if new != seen.get(name)}}


def _merged_profile(edited: _Values, seen: _Values, stored: _Values) -> _Values:
    """Merge the alarm limits level by level, unless the stack itself has changed."""
    edited, seen = (json.loads(json.dumps(profile)) for profile in (edited, seen))
    if edited == seen:
        return stored
    with suppress(InputError):  # what was stored by an earlier version lacks the newer limits
        stored = json.loads(json.dumps(profile_document(profile_from_document(stored))))
    if any({**other, "limits": None} != {**edited, "limits": None} for other in (seen, stored)):
        return edited
    new, old = ({limit["id"]: limit for limit in each["limits"]} for each in (edited, seen))
    limits = [
        _merged(new.get(limit["id"], {}), old.get(limit["id"], {}), limit)
        for limit in stored["limits"]
    ]
    return {**stored, "limits": limits}


def _free_name(transaction: Transaction, name: str, own_id: int | None) -> str:
    name = name.strip()
    if not name:
        raise InputError("records.error.no_name")
    others = transaction.run("SELECT name FROM units WHERE id IS NOT ?", own_id)
    if any(other["name"].casefold() == name.casefold() for other in others):
        raise InputError("records.error.name_taken", name=name)
    return name
