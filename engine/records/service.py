"""Whether a unit may run. Several things take it out of service, and only a release ends that."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime

from engine.core.notices import InputError
from engine.domain.faults import LEAK_TEST_FAULTS
from engine.records.database import Database, Table, decoding
from engine.records.holds import (
    FOUND_IN_A_LOG,
    Cause,
    Hold,
    Release,
    ServiceState,
    hold_of,
    is_practice,
)
from engine.records.service_copy import synchronise
from engine.records.sessions import LogIdentity, growing_identity
from engine.records.transaction import Transaction
from engine.records.work import Result, Work

__all__ = ["Cause", "Service"]


class Service(Table):
    def __init__(self, database: Database, *, is_known: bool = True) -> None:
        super().__init__(database)
        self._is_known = is_known
        self._unstored: set[int] = set()  # units whose hold could not be written

    def state(self, unit_id: int) -> ServiceState:
        """The unit's service state. It never raises: a state that cannot be read allows no run."""
        try:
            holds = self.of_unit(unit_id)
        except InputError:
            return ServiceState(is_known=False)
        is_known = self._is_known and unit_id not in self._unstored
        return ServiceState(tuple(hold for hold in holds if not hold.release), is_known)

    def is_out(self, unit_id: int) -> bool:
        return not self.state(unit_id).may_run

    @decoding()
    def of_unit(self, unit_id: int) -> list[Hold]:
        """The unit's holds, oldest first, released or not."""
        query = "SELECT * FROM holds WHERE unit_id = ? ORDER BY since, id"
        return [hold_of(row) for row in self._database.rows(query, unit_id)]

    def releases(self, unit_id: int, log_sha256: str) -> list[Release]:
        """How the findings of one log were dealt with."""
        holds = [hold for hold in self.of_unit(unit_id) if hold.cause in FOUND_IN_A_LOG]
        ended = (hold.release for hold in holds if hold.log_sha256 == log_sha256)
        return list(dict.fromkeys(filter(None, ended)))

    def take_out(self, work: Work, cause: Cause, technician: str = "") -> None:
        """Add a hold for a checklist that halted, or ended in a referral or with a problem open."""
        with self._taking_out(work.unit_id) as transaction:
            standing = transaction.run(
                "SELECT 1 FROM holds"
                " WHERE unit_id = ? AND cause = ? AND subject = ? AND released_at IS NULL",
                work.unit_id,
                cause,
                work.subject,
            )
            if not standing and not is_practice(transaction, work.id):
                (title,) = (head["title"] for head in work.checklist["checklist"].values())
                _add(transaction, work.unit_id, cause, work.subject, title, technician=technician)

    def take_out_by_hand(self, unit_id: int, reason: str, technician: str) -> None:
        if not reason.strip():
            raise InputError("service.error.no_reason")
        with self._taking_out(unit_id) as transaction:
            detail = {"": reason.strip()}
            _add(transaction, unit_id, Cause.BY_HAND, "", detail, technician=technician.strip())

    def take_out_for_findings(self, unit_id: int, ids: Sequence[str], log: LogIdentity) -> None:
        """Add holds for alarms and faults that forbid a run, even if their log is not recorded."""
        if ids:
            with self._taking_out(unit_id) as transaction:
                _hold_for_findings(transaction, unit_id, ids, log)

    def leak_tested(self, work: Work, technician: str) -> None:
        """The list of a fault has passed its leak tests, which ends that fault's holds alone."""
        with self._database.writing() as transaction:
            if not is_practice(transaction, work.id):
                transaction.run(
                    "UPDATE holds SET released_at = ?, released_by = ?"
                    " WHERE unit_id = ? AND cause = ? AND subject = ? AND released_at IS NULL",
                    datetime.now(),
                    technician,
                    work.unit_id,
                    Cause.LEAK_TEST,
                    work.subject,
                )
        self._copy()

    def adopt(self, unit_id: int, holds: Sequence[Hold]) -> None:
        """Take over the holds that arose while temporary records stood in for these."""
        for hold in holds:
            with self._taking_out(unit_id) as transaction:
                facts = hold.cause, hold.subject, dict(hold.detail), hold.log_sha256
                _add(transaction, unit_id, *facts, hold.technician)

    def doubt(self, unit_id: int) -> None:
        """Note that a hold could not be stored, so that no run is offered for this unit."""
        self._unstored.add(unit_id)

    def release(self, unit_id: int, seen: Iterable[Hold], technician: str, action: str) -> None:
        """End the holds that the technician has seen. If there is another, nothing changes."""
        if not technician.strip():
            raise InputError("service.error.no_technician")
        if not action.strip():
            raise InputError("service.error.no_action")
        with self._database.writing() as transaction:
            query = "SELECT id FROM holds WHERE unit_id = ? AND released_at IS NULL"
            standing = {row["id"] for row in transaction.run(query, unit_id)}
            if standing != {hold.id for hold in seen}:
                raise InputError("service.error.changed")
            signed = {"released_by": technician.strip(), "action": action.strip()}
            now = datetime.now()
            for hold_id in standing:
                transaction.update("holds", hold_id, released_at=now, **signed)
        self._unstored.discard(unit_id)
        self._copy()

    @contextmanager
    def _taking_out(self, unit_id: int) -> Iterator[Transaction]:
        try:
            with self._database.writing() as transaction:
                yield transaction
        except InputError:
            self.doubt(unit_id)
            raise
        self._copy()

    def _copy(self) -> None:
        def copy() -> None:
            with suppress(InputError):  # the records have the change: the next opening copies it
                synchronise(self._database)

        # After the commit, so that the copy never has a rolled-back release.
        self._database.once_stored(copy)


def _hold_for_findings(
    transaction: Transaction, unit_id: int, ids: Sequence[str], log: LogIdentity
) -> None:
    """Add holds for these ids.

    A finished log adds each once, so a release stands when it is opened again. A live run can raise
    the same alarm again.
    """
    if log.simulated and transaction.run(
        "SELECT 1 FROM units WHERE id = ? AND NOT simulated", unit_id
    ):
        return
    if log.path:  # an alarm raised live is the same alarm in the finished file
        query = "UPDATE holds SET log_sha256 = ? WHERE log_sha256 = ?"
        transaction.run(query, log.sha256, growing_identity(log.path))
    for subject in ids:
        known = transaction.run(
            "SELECT released_at FROM holds WHERE unit_id = ? AND subject = ? AND log_sha256 = ?",
            unit_id,
            subject,
            log.sha256,
        )
        if not known or (log.is_growing and all(row["released_at"] for row in known)):
            cause = Cause.LEAK_TEST if subject in LEAK_TEST_FAULTS else Cause.ALARM
            _add(transaction, unit_id, cause, subject, {"": log.source}, log.sha256)
            if cause is Cause.LEAK_TEST:
                _withdraw_safety_steps(transaction, unit_id, subject)


def _withdraw_safety_steps(transaction: Transaction, unit_id: int, subject: str) -> None:
    """The fault has shown again, so its open list must make the module safe and test it afresh."""
    query = "SELECT * FROM work WHERE unit_id = ? AND subject = ? AND finished_at IS NULL"
    withdraw = "UPDATE answers SET result = NULL WHERE work_id = ? AND step = ? AND result = ?"
    for work in transaction.run(query, unit_id, subject):
        for name, step in json.loads(work["checklist"])["step"].items():
            if step.get("safety") or step.get("role") == "leak_test":
                transaction.run(withdraw, work["id"], name, Result.DONE)


def _add(
    transaction: Transaction,
    unit_id: int,
    cause: Cause,
    subject: str,
    detail: dict[str, str],
    log_sha256: str = "",
    technician: str = "",
) -> None:
    transaction.insert(
        "holds",
        unit_id=unit_id,
        cause=cause,
        subject=subject,
        detail=detail,
        log_sha256=log_sha256,
        technician=technician,
        since=datetime.now(),
    )
