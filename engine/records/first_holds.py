"""The holds that version 1 records imply, judged by version 1's own checklist format.

An alarm, a referral, a halted step or an unrepaired leak counts, unless a later list on the same
subject was cleared with no safety step or leak test skipped.
"""

import json
import sqlite3
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from engine.records.holds import Cause, is_practice
from engine.records.transaction import Transaction

# The roles of the steps that shipped with version 1. A lab's copy of one keeps its role.
_REFERRALS = {"service", "service_release"}
_SAFETY = {
    "stop",
    "close_hydrogen",
    "ventilate",
    "leak_close",
    "fresh_air",
    "service_release",
    "ready",
    "room_ready",
    "room_air",
    "leak_repair",
}
_LEAK_TEST, _LEAK_REPAIR = "leak_test", "leak_repair"


@dataclass(frozen=True)
class _List:
    work: sqlite3.Row
    title: Mapping[str, str]
    answers: dict[str, sqlite3.Row]  # of the steps on its route
    safety: set[str]
    referrals: set[str]

    def result(self, step: str) -> str | None:
        return self.answers[step]["result"] if step in self.answers else None

    @property
    def is_cleared(self) -> bool:
        is_done = all(self.result(step) in ("done", None) for step in self.safety)
        is_tested = self.result(_LEAK_TEST) != "skipped"
        return self.work["outcome"] in ("cleared", "completed") and is_done and is_tested


def add_first_holds(transaction: Transaction) -> None:
    """Create the holds. One that a later list cleared is stored as released, so it cannot recur."""
    lists = [_list(transaction, work) for work in transaction.run("SELECT * FROM work")]
    cleared = [each.work for each in lists if each.is_cleared and each.work["finished_at"]]
    real = [each for each in lists if not is_practice(transaction, each.work["id"])]
    for hold in (*_of_alarms(transaction), *(hold for each in real for hold in _of_list(each))):
        later = [
            work
            for work in cleared
            if (work["unit_id"], work["subject"]) == (hold["unit_id"], hold["subject"])
            and work["finished_at"] >= hold["since"]
            and not _is_simulated_run(transaction, work)
        ]
        if later:
            work = min(later, key=lambda work: work["finished_at"])
            hold |= {"released_at": work["finished_at"], "released_by": work["technician"]}
        transaction.insert("holds", **hold)


def _of_alarms(transaction: Transaction) -> Iterator[dict[str, Any]]:
    """Each alarm of a log dates from its first diagnosis."""
    rows = transaction.run(
        "SELECT unit_id, source, sha256, document, diagnoses.created_at FROM diagnoses"
        " JOIN sessions ON sessions.id = session_id JOIN units ON units.id = unit_id"
        " WHERE units.simulated OR NOT sessions.simulated ORDER BY diagnoses.id"
    )
    seen = set()
    for row in rows:
        for alarm in json.loads(row["document"])["alarms"]:
            key = (row["unit_id"], row["sha256"], alarm["id"])
            if not alarm["restartable"] and key not in seen:
                seen.add(key)
                yield {
                    "unit_id": row["unit_id"],
                    "cause": Cause.ALARM,
                    "subject": alarm["id"],
                    "detail": {"": row["source"]},
                    "log_sha256": row["sha256"],
                    "since": row["created_at"],
                }


def _of_list(checklist: _List) -> Iterator[dict[str, Any]]:
    causes = {}
    for step, answer in checklist.answers.items():
        is_leaking = step == _LEAK_TEST and checklist.result(_LEAK_REPAIR) != "done"
        if step in checklist.referrals:
            causes[Cause.REFERRED] = answer
        elif answer["result"] == "problem" and (step in checklist.safety or is_leaking):
            causes[Cause.HALTED] = answer
    for cause, answer in causes.items():
        yield {
            "unit_id": checklist.work["unit_id"],
            "cause": cause,
            "subject": checklist.work["subject"],
            "detail": checklist.title,
            "technician": answer["technician"],
            "since": answer["answered_at"],
        }


def _list(transaction: Transaction, work: sqlite3.Row) -> _List:
    document = json.loads(work["checklist"])
    (head,) = document["checklist"].values()
    query = "SELECT * FROM answers WHERE work_id = ? AND result IS NOT NULL"
    stored = {row["step"]: row for row in transaction.run(query, work["id"])}
    answers, safety, referrals, problems = {}, set(), set(), set[str]()
    for name in head["steps"]:
        step = document["step"][name]
        if name in stored and _applies(step, work["sensor"], problems):
            answers[name] = stored[name]
            if step.get("safety") or name in _SAFETY:
                safety.add(name)
            # A list that had found nothing could pass over its referral for a repeat run.
            is_optional = name not in safety and "if_problem" not in step
            if name in _REFERRALS and not (is_optional and stored[name]["result"] == "skipped"):
                referrals.add(name)
            if stored[name]["result"] == "problem":
                problems.add(name)
    return _List(work, head["title"], answers, safety, referrals)


def _applies(step: Mapping[str, Any], sensor: str | None, problems: set[str]) -> bool:
    if sensor and sensor not in step.get("sensors", [sensor]):
        return False
    if "if_problem" in step and problems.isdisjoint(step["if_problem"]):
        return False
    return problems.isdisjoint(step.get("unless_problem", ()))


def _is_simulated_run(transaction: Transaction, work: sqlite3.Row) -> bool:
    """Whether a real unit's work was verified by a simulated log, which clears nothing."""
    return bool(
        transaction.run(
            "SELECT 1 FROM diagnoses JOIN sessions ON sessions.id = session_id"
            " JOIN units ON units.id = unit_id"
            " WHERE diagnoses.id = ? AND sessions.simulated AND NOT units.simulated",
            work["verification_id"],
        )
    )
