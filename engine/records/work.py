"""Checklists that were started, what each step found, who did it and how it ended."""

import sqlite3
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

from engine.core.notices import InputError
from engine.records.database import Table, decoding, entry_of
from engine.records.findings import clear_findings
from engine.records.transaction import Transaction


class Result(StrEnum):
    DONE = "done"
    PROBLEM = "problem"
    SKIPPED = "skipped"


class WorkOutcome(StrEnum):
    CLEARED = "cleared"
    PERSISTS = "persists"
    OTHER_PROBLEM = "other_problem"  # the run is abnormal in another way
    INCONCLUSIVE = "inconclusive"  # the verification run could not tell
    UNVERIFIED = "unverified"  # closed with no verification run
    COMPLETED = "completed"  # upkeep, which has no fault to verify


@dataclass(frozen=True)
class Answer:
    result: Result | None  # None while only a reading or a note has been typed
    reading: str
    note: str
    technician: str
    answered_at: datetime


@dataclass(frozen=True)
class Work:
    id: int
    unit_id: int
    diagnosis_id: int | None
    subject: str  # the checklist's id
    sensor: str | None
    checklist: Mapping[str, Any]  # as it stood at the start: later edits do not rewrite history
    technician: str
    started_at: datetime
    finished_at: datetime | None
    outcome: WorkOutcome | None  # of the latest verification, also while still open
    verification_id: int | None  # that run's diagnosis
    answers: Mapping[str, Answer]  # by step

    @property
    def results(self) -> dict[str, Result]:
        return {step: answer.result for step, answer in self.answers.items() if answer.result}


class WorkLog(Table):
    def start(
        self,
        unit_id: int,
        subject: str,
        checklist: Mapping[str, Any],
        *,
        sensor: str | None = None,
        diagnosis_id: int | None = None,
        technician: str = "",
    ) -> Work:
        """Start a checklist, or return the same one if it is already open for this unit."""
        with self._database.writing() as transaction:
            unfinished = transaction.run(
                "SELECT id FROM work"
                " WHERE unit_id = ? AND subject = ? AND sensor IS ? AND finished_at IS NULL",
                unit_id,
                subject,
                sensor,
            )
            if unfinished:
                work_id = unfinished[0]["id"]
            else:
                work_id = transaction.insert(
                    "work",
                    unit_id=unit_id,
                    diagnosis_id=diagnosis_id,
                    subject=subject,
                    sensor=sensor,
                    checklist=checklist,
                    technician=technician,
                    started_at=datetime.now(),
                )
        return self.get(work_id)

    def answer(
        self,
        work_id: int,
        step: str,
        result: Result | None,
        *,
        reading: str | None = None,
        note: str | None = None,
        technician: str = "",
    ) -> Work:
        """Put one step on the disk at once, so that a crash loses nothing.

        Whatever is None stays as it is stored.
        """
        with self._database.writing() as transaction:
            _require_open(transaction, work_id)
            values: dict[str, object] = {"result": result, "reading": reading, "note": note}
            now = datetime.now()
            if result is not None:
                values |= {"technician": technician, "answered_at": now}
            blank = (work_id, step, technician, now)
            transaction.run(
                "INSERT OR IGNORE INTO answers VALUES (?, ?, NULL, '', '', ?, ?)", *blank
            )
            for name, value in values.items():
                if value is not None:
                    query = f"UPDATE answers SET {name} = ? WHERE work_id = ? AND step = ?"
                    transaction.run(query, value, work_id, step)
        return self.get(work_id)

    def annotate(
        self,
        work_id: int,
        step: str,
        *,
        reading: str | None = None,
        note: str | None = None,
        technician: str = "",
    ) -> Work:
        """Store what is being typed. The step's result, with its name and time, stays."""
        return self.answer(work_id, step, None, reading=reading, note=note, technician=technician)

    def withdraw(self, work_id: int, steps: Iterable[str]) -> None:
        """These steps must be answered again. Their readings and notes stay."""
        with self._database.writing() as transaction:
            _require_open(transaction, work_id)
            for step in steps:
                query = "UPDATE answers SET result = NULL WHERE work_id = ? AND step = ?"
                transaction.run(query, work_id, step)

    def sign(self, work_id: int, technician: str) -> Work:
        """Name who is in charge of the work, and of the steps that bear no name yet.

        Closed work can still be signed, but only if nobody has signed it.
        """
        with self._database.writing() as transaction:
            if not transaction.run("SELECT 1 FROM work WHERE id = ? AND technician = ''", work_id):
                _require_open(transaction, work_id)
            transaction.update("work", work_id, technician=technician)
            unsigned = "UPDATE answers SET technician = ? WHERE work_id = ? AND technician = ''"
            transaction.run(unsigned, technician, work_id)
        return self.get(work_id)

    def verify(self, work_id: int, outcome: WorkOutcome, verification_id: int) -> Work:
        """Record a verification run. It closes the work if the fault has gone."""
        with self._database.writing() as transaction:
            _require_open(transaction, work_id)
            transaction.update(
                "work",
                work_id,
                outcome=outcome,
                verification_id=verification_id,
                finished_at=datetime.now() if outcome is WorkOutcome.CLEARED else None,
            )
            if outcome is WorkOutcome.CLEARED:
                clear_findings(transaction, work_id)
        return self.get(work_id)

    def close(self, work_id: int, outcome: WorkOutcome = WorkOutcome.UNVERIFIED) -> Work:
        """End the work as it stands, with no run that shows the fault gone."""
        with self._database.writing() as transaction:
            _require_open(transaction, work_id)
            transaction.run(
                "UPDATE work SET finished_at = ?, outcome = coalesce(outcome, ?) WHERE id = ?",
                datetime.now(),
                outcome,
                work_id,
            )
        return self.get(work_id)

    def discard(self, work_id: int) -> None:
        """Delete a checklist that was opened by mistake."""
        with self._database.writing() as transaction:
            _require_open(transaction, work_id)
            transaction.run("DELETE FROM work WHERE id = ?", work_id)

    def get(self, work_id: int) -> Work:
        return self._work(self._database.row("SELECT * FROM work WHERE id = ?", work_id))

    def of_unit(self, unit_id: int) -> list[Work]:
        """Oldest first."""
        rows = self._database.rows("SELECT * FROM work WHERE unit_id = ? ORDER BY id", unit_id)
        return [self._work(row) for row in rows]

    @decoding()
    def dates(self, unit_id: int) -> list[tuple[datetime, str]]:
        """When each checklist was finished, and its subject."""
        rows = self._database.rows(
            "SELECT finished_at, subject FROM work"
            " WHERE unit_id = ? AND finished_at IS NOT NULL ORDER BY finished_at",
            unit_id,
        )
        return [(datetime.fromisoformat(row["finished_at"]), row["subject"]) for row in rows]

    @decoding()
    def _work(self, row: sqlite3.Row) -> Work:
        answers = self._database.rows("SELECT * FROM answers WHERE work_id = ?", row["id"])
        outcome = WorkOutcome(row["outcome"]) if row["outcome"] else None
        by_step = {answer["step"]: _answer(answer) for answer in answers}
        return entry_of(Work, row, outcome=outcome, answers=by_step)


def _require_open(transaction: Transaction, work_id: int) -> None:
    rows = transaction.run("SELECT finished_at FROM work WHERE id = ?", work_id)
    if not rows:
        raise InputError("records.error.gone")
    if rows[0]["finished_at"]:
        raise InputError("records.error.closed")


@decoding()
def _answer(row: sqlite3.Row) -> Answer:
    return entry_of(Answer, row, result=Result(row["result"]) if row["result"] else None)
