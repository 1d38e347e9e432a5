"""The lab's fuel cells."""

import json
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from engine.notices import InputError
from engine.records.database import Table, Transaction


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

    def save(self, unit: Unit) -> Unit:
        """Store a unit that was changed with `dataclasses.replace`."""
        with self._database.writing() as transaction:
            transaction.update(
                "units",
                unit.id,
                name=_free_name(transaction, unit.name, unit.id),
                profile=unit.profile,
                serial=unit.serial,
                earlier_hours=unit.earlier_hours,
                earlier_starts=unit.earlier_starts,
            )
        return self.get(unit.id)

    def remove(self, unit_id: int) -> None:
        """Delete the unit with its whole history."""
        with self._database.writing() as transaction:
            transaction.run("DELETE FROM units WHERE id = ?", unit_id)

    def get(self, unit_id: int) -> Unit:
        return _unit(self._database.row("SELECT * FROM units WHERE id = ?", unit_id))

    def all(self) -> list[Unit]:
        return [_unit(row) for row in self._database.rows("SELECT * FROM units ORDER BY id")]


def _free_name(transaction: Transaction, name: str, own_id: int | None) -> str:
    name = name.strip()
    if not name:
        raise InputError("records.error.no_name")
    others = transaction.run("SELECT name FROM units WHERE id IS NOT ?", own_id)
    if any(other["name"].casefold() == name.casefold() for other in others):
        raise InputError("records.error.name_taken", name=name)
    return name


def _unit(row: sqlite3.Row) -> Unit:
    return Unit(
        id=row["id"],
        name=row["name"],
        profile=json.loads(row["profile"]),
        serial=row["serial"],
        earlier_hours=row["earlier_hours"],
        earlier_starts=row["earlier_starts"],
        simulated=bool(row["simulated"]),
        created_at=datetime.fromisoformat(row["created_at"]),
    )
