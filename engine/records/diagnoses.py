"""The verdict that each recorded log got."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from engine.core.notices import Notice
from engine.diagnosis.forbidding import forbidding_findings
from engine.diagnosis.result import Diagnosis
from engine.domain.stretch import Stretch
from engine.records.database import MISREAD, Database, Table, entry_of
from engine.records.diagnosis_document import (
    curves_document,
    diagnosis_document,
    lost_diagnosis,
    read_diagnosis,
    read_log_warnings,
)
from engine.records.findings import open_findings
from engine.records.service import Service
from engine.records.sessions import Sessions


@dataclass(frozen=True)
class DiagnosisEntry:
    id: int
    session_id: int
    calibration_id: int | None
    created_at: datetime
    diagnosis: Diagnosis
    stretch: Stretch | None = None  # the part of the log that was judged, if not all of it
    log_warnings: tuple[Notice, ...] = ()  # the reader's; loaded with the curves


class Diagnoses(Table):
    def __init__(self, database: Database, sessions: Sessions, service: Service) -> None:
        super().__init__(database)
        self._sessions, self._service = sessions, service

    def add(
        self,
        session_id: int,
        diagnosis: Diagnosis,
        calibration_id: int | None = None,
        stretch: Stretch | None = None,
        log_warnings: Sequence[Notice] = (),
    ) -> DiagnosisEntry:
        """Record a diagnosis. Repeating one, with the same result, adds nothing.

        A finding that forbids a run takes the unit out of service first.
        """
        if ids := forbidding_findings(diagnosis):
            log = self._sessions.get(session_id)
            self._service.take_out_for_findings(log.unit_id, ids, log.identity)
        document = diagnosis_document(diagnosis)
        traces = curves_document(diagnosis, log_warnings)
        from_s, to_s = (stretch.start_s, stretch.end_s) if stretch else (None, None)
        with self._database.writing() as transaction:
            known = transaction.run(
                "SELECT id FROM diagnoses"
                " WHERE session_id = ? AND calibration_id IS ? AND document = ?"
                " AND from_s IS ? AND to_s IS ?",
                session_id,
                calibration_id,
                document,
                from_s,
                to_s,
            )
            if known:
                diagnosis_id = known[0]["id"]
                newer = "SELECT 1 FROM diagnoses WHERE session_id = ? AND id > ? AND from_s IS NULL"
                if stretch is None and transaction.run(newer, session_id, diagnosis_id):
                    # An earlier calibration is back in use, and its verdict is the latest again.
                    transaction.update("diagnoses", diagnosis_id, created_at=datetime.now())
            else:
                diagnosis_id = transaction.insert(
                    "diagnoses",
                    session_id=session_id,
                    calibration_id=calibration_id,
                    created_at=datetime.now(),
                    document=document,
                    traces=traces,
                    from_s=from_s,
                    to_s=to_s,
                )
            open_findings(transaction, diagnosis_id, is_whole=stretch is None)
        return self.get(diagnosis_id)

    def get(self, diagnosis_id: int) -> DiagnosisEntry:
        """With its curves, thinned for plotting."""
        return _entry(self._database.row("SELECT * FROM diagnoses WHERE id = ?", diagnosis_id))

    def of_unit(self, unit_id: int) -> list[DiagnosisEntry]:
        """Oldest first, without their curves."""
        rows = self._database.rows(
            "SELECT id, session_id, calibration_id, created_at, document, from_s, to_s,"
            " NULL AS traces FROM diagnoses"
            " WHERE session_id IN (SELECT id FROM sessions WHERE unit_id = ?)"
            " ORDER BY id",
            unit_id,
        )
        return [_entry(row) for row in rows]

    def latest(self, unit_id: int) -> DiagnosisEntry | None:
        """The diagnosis of the unit's last run, without its curves.

        Diagnoses of a stretch, of a shorter copy, or by another unit's calibration are ignored.
        """
        rows = self._database.rows(
            "SELECT id, session_id, calibration_id, created_at, document, from_s, to_s,"
            " NULL AS traces FROM diagnoses WHERE id = (SELECT d.id FROM sessions AS file"
            " JOIN units ON units.id = file.unit_id"
            " JOIN sessions AS run ON run.run_id = file.run_id AND NOT run.is_copy"
            " JOIN diagnoses AS d ON d.session_id = file.id"
            " LEFT JOIN calibrations AS used ON used.id = d.calibration_id"
            " WHERE units.id = ? AND (units.simulated OR NOT file.simulated) AND from_s IS NULL"
            " AND coalesce(used.unit_id, units.id) = units.id"
            " ORDER BY min(coalesce(run.started_at, run.added_at), run.added_at) DESC, run.id DESC,"
            " min(file.duration_s, 0.99 * run.duration_s) DESC, d.created_at DESC, d.id DESC"
            " LIMIT 1)",
            unit_id,
        )
        return _entry(rows[0]) if rows else None


def _entry(row: sqlite3.Row) -> DiagnosisEntry:
    try:
        traces = json.loads(row["traces"]) if row["traces"] else None
        diagnosis = read_diagnosis(json.loads(row["document"]), traces)
        warnings = read_log_warnings(traces)
    except MISREAD:
        diagnosis, warnings = lost_diagnosis(), ()
    ends_s = row["from_s"], row["to_s"]
    stretch = None if None in ends_s else Stretch(*ends_s)
    return entry_of(
        DiagnosisEntry, row, diagnosis=diagnosis, stretch=stretch, log_warnings=warnings
    )
