"""A hold: one reason why a unit is out of service, and the release that ended it."""

import json
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

from engine.records.transaction import Transaction


class Cause(StrEnum):
    ALARM = "alarm"  # one that forbids a restart
    LEAK_TEST = "leak_test"  # a fault that lets hydrogen stray: passing its leak tests ends this
    HALTED = "halted"
    REFERRED = "referred"
    UNREPAIRED = "unrepaired"  # a list was closed or discarded with a problem not put right
    BY_HAND = "by_hand"
    DAMAGED = "damaged"  # an entry that may have forbidden a run was lost


FOUND_IN_A_LOG = (Cause.ALARM, Cause.LEAK_TEST)


@dataclass(frozen=True)
class Release:
    at: datetime
    technician: str
    action: str  # what was done; empty where a checklist cleared the unit


@dataclass(frozen=True)
class Hold:
    id: int
    cause: Cause
    subject: str  # the id of the alarm, of the fault or of the checklist
    # A list's title by language, or a log's name or a reason under the key "".
    detail: Mapping[str, str]
    log_sha256: str
    technician: str
    since: datetime
    release: Release | None


@dataclass(frozen=True)
class ServiceState:
    holds: tuple[Hold, ...] = ()  # those not yet released, oldest first
    is_known: bool = True  # False while the records cannot be read

    @property
    def may_run(self) -> bool:
        return self.is_known and not self.holds

    @property
    def only_awaits_leak_test(self) -> bool:
        return self.is_known and {hold.cause for hold in self.holds} == {Cause.LEAK_TEST}


def hold_of(row: sqlite3.Row | Mapping[str, Any]) -> Hold:
    release = None
    if row["released_at"]:
        at = datetime.fromisoformat(row["released_at"])
        release = Release(at, row["released_by"], row["action"])
    return Hold(
        id=row["id"],
        cause=Cause(row["cause"]),
        subject=row["subject"],
        detail=json.loads(row["detail"]),
        log_sha256=row["log_sha256"],
        technician=row["technician"],
        since=datetime.fromisoformat(row["since"]),
        release=release,
    )


def is_practice(transaction: Transaction, work_id: int) -> bool:
    """Whether a simulated log started this work on a real unit, with no real log opened since."""
    return bool(
        transaction.run(
            "SELECT 1 FROM work JOIN units ON units.id = work.unit_id"
            " JOIN diagnoses ON diagnoses.id = diagnosis_id"
            " JOIN sessions ON sessions.id = session_id"
            " WHERE work.id = ? AND sessions.simulated AND NOT units.simulated AND NOT EXISTS"
            " (SELECT 1 FROM sessions AS later WHERE later.unit_id = work.unit_id"
            " AND NOT later.simulated AND later.opened_at > work.started_at)",
            work_id,
        )
    )
