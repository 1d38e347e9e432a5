"""Opens, closes and moves the findings of runs, inside the caller's transaction."""

import json
from collections.abc import Iterator, Mapping
from datetime import datetime
from enum import StrEnum
from typing import Any

from engine.records.transaction import Transaction

_Row = Mapping[str, Any]


class Kind(StrEnum):
    ALARM = "alarm"
    FAULT = "fault"
    CANDIDATE = "candidate"  # of an ambiguous verdict
    UNKNOWN = "unknown"


def open_findings(transaction: Transaction, diagnosis_id: int, *, is_whole: bool) -> None:
    """Open a diagnosis's findings. Each opens once a run, so a repeat reopens nothing."""
    log = _log(transaction, diagnosis_id)
    assert log is not None
    if log["is_practice"]:
        return
    document = json.loads(log["document"])
    if is_whole:
        _drop_replaced(transaction, log["run_id"], document["verdict"])
    query = "SELECT * FROM findings WHERE run_id = ? AND unit_id = ?"
    earlier = transaction.run(query, log["run_id"], log["unit_id"])
    known = {(row["subject"], row["sensor"]): row for row in earlier}
    for finding in _findings_in(document):
        row = known.get((finding["subject"], finding["sensor"]))
        if row is None:
            transaction.insert(
                "findings",
                **finding,
                **{name: log[name] for name in ("unit_id", "run_id", "source", "found_at")},
                ran_at=None if log["simulated"] else log["started_at"],
                diagnosis_id=diagnosis_id,
            )
        elif (row["kind"], finding["kind"]) == (Kind.CANDIDATE, Kind.FAULT):
            transaction.update("findings", row["id"], **finding)


def clear_findings(transaction: Transaction, work_id: int) -> None:
    """Close this cleared checklist's finding, and the other candidates that its run ruled out."""
    (work,) = transaction.run("SELECT * FROM work WHERE id = ?", work_id)
    run, original = (_log(transaction, work[name]) for name in ("verification_id", "diagnosis_id"))
    if run and run["is_practice"]:
        return
    unchecked = {fault for fault, _ in json.loads(run["document"])["not_checked"]} if run else set()
    dates = [log["started_at"] for log in (run, original) if log and log["started_at"]]
    query = "SELECT * FROM findings WHERE unit_id = ? AND closed_at IS NULL AND found_at <= ?"
    for row in transaction.run(query, work["unit_id"], work["finished_at"]):
        is_subject = row["subject"] == work["subject"] and work["sensor"] in (None, row["sensor"])
        is_rival = work["subject"] in row["candidates"].split() and row["subject"] not in unchecked
        ran_later = run and run["started_at"] and (row["ran_at"] or "") > max(dates)
        if (is_subject or is_rival) and not ran_later:
            ending = {"closed_at": work["finished_at"], "technician": work["technician"]}
            transaction.update("findings", row["id"], work_id=work_id, **ending)


def move_findings(transaction: Transaction, run_id: int, unit_id: int) -> None:
    """Move a run's open findings to another unit, and reopen those that the run had verified."""
    transaction.run(
        "UPDATE findings SET closed_at = NULL, technician = '', work_id = NULL WHERE work_id IN"
        " (SELECT work.id FROM work JOIN diagnoses ON diagnoses.id = verification_id"
        " JOIN sessions ON sessions.id = session_id WHERE run_id = ?)",
        run_id,
    )
    transaction.run(
        "UPDATE findings SET unit_id = ?, is_moved = 1 WHERE run_id = ? AND closed_at IS NULL",
        unit_id,
        run_id,
    )


def add_first_findings(transaction: Transaction) -> None:
    """Go through the stored diagnoses and verifications in the order in which they were made."""
    events = transaction.run(
        "SELECT created_at AS at, 0 AS is_work, id, from_s FROM diagnoses UNION ALL"
        " SELECT finished_at, 1, id, NULL FROM work WHERE outcome = 'cleared' AND finished_at > ''"
        " ORDER BY 1, 2, 3"
    )
    for event in events:
        if event["is_work"]:
            clear_findings(transaction, event["id"])
        else:
            open_findings(transaction, event["id"], is_whole=event["from_s"] is None)


def close_findings(transaction: Transaction, ids: list[int], technician: str, reason: str) -> None:
    now = datetime.now()
    for finding_id in ids:
        transaction.run(
            "UPDATE findings SET closed_at = ?, technician = ?, action = ?"
            " WHERE id = ? AND closed_at IS NULL",
            *(now, technician, reason, finding_id),
        )


def _drop_replaced(transaction: Transaction, run_id: int, verdict: str) -> None:
    """Delete the run's open findings that came from another unit, or were unknown and now named."""
    transaction.run(
        "DELETE FROM findings WHERE run_id = ? AND closed_at IS NULL AND (is_moved OR kind = ?)",
        run_id,
        Kind.UNKNOWN if verdict in ("fault", "ambiguous") else None,
    )


def _findings_in(document: _Row) -> Iterator[dict[str, Any]]:
    verdict = document["verdict"]
    alarms = [
        (alarm["id"], alarm["channel"] if alarm["id"] == "sensor_dead" else None)
        for alarm in document["alarms"]
    ]
    faults = list(dict.fromkeys((fault["id"], fault["sensor"]) for fault in document["faults"]))
    for kind, subjects in (
        (Kind.ALARM, list(dict.fromkeys(alarms))),
        (Kind.CANDIDATE if verdict == "ambiguous" else Kind.FAULT, faults),
        (Kind.UNKNOWN, [("unknown", None)] if verdict == "unknown" else []),
    ):
        candidates = " ".join(name for name, _ in subjects) if kind is Kind.CANDIDATE else ""
        for subject, sensor in subjects:
            yield {"kind": kind, "subject": subject, "sensor": sensor, "candidates": candidates}


def _log(transaction: Transaction, diagnosis_id: int | None) -> _Row | None:
    rows = transaction.run(
        "SELECT sessions.*, document, diagnoses.created_at AS found_at,"
        " sessions.simulated AND NOT units.simulated AS is_practice"
        " FROM diagnoses JOIN sessions ON sessions.id = session_id JOIN units ON units.id = unit_id"
        " WHERE diagnoses.id = ?",
        diagnosis_id,
    )
    return dict(rows[0]) if rows else None
