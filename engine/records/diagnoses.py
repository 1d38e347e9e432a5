"""The verdict that each recorded log got."""

import json
import sqlite3
from dataclasses import dataclass
from datetime import datetime

from engine.diagnosis.result import Diagnosis
from engine.records.database import Table
from engine.records.diagnosis_document import diagnosis_document, read_diagnosis, traces_document


@dataclass(frozen=True)
class DiagnosisEntry:
    id: int
    session_id: int
    calibration_id: int | None
    created_at: datetime
    diagnosis: Diagnosis


class Diagnoses(Table):
    def add(
        self, session_id: int, diagnosis: Diagnosis, calibration_id: int | None = None
    ) -> DiagnosisEntry:
        """Record a diagnosis. Repeating one, with the same result, adds nothing."""
        document = diagnosis_document(diagnosis)
        traces = traces_document(diagnosis.traces) if diagnosis.traces else None
        with self._database.writing() as transaction:
            known = transaction.run(
                "SELECT id FROM diagnoses"
                " WHERE session_id = ? AND calibration_id IS ? AND document = ?",
                session_id,
                calibration_id,
                document,
            )
            if known:
                diagnosis_id = known[0]["id"]
            else:
                diagnosis_id = transaction.insert(
                    "diagnoses",
                    session_id=session_id,
                    calibration_id=calibration_id,
                    created_at=datetime.now(),
                    document=document,
                    traces=traces,
                )
        return self.get(diagnosis_id)

    def get(self, diagnosis_id: int) -> DiagnosisEntry:
        """With its curves, thinned for plotting."""
        return _entry(self._database.row("SELECT * FROM diagnoses WHERE id = ?", diagnosis_id))

    def of_unit(self, unit_id: int) -> list[DiagnosisEntry]:
        """Oldest first, without their curves."""
        rows = self._database.rows(
            "SELECT id, session_id, calibration_id, created_at, document, NULL AS traces"
            " FROM diagnoses WHERE session_id IN (SELECT id FROM sessions WHERE unit_id = ?)"
            " ORDER BY id",
            unit_id,
        )
        return [_entry(row) for row in rows]


def _entry(row: sqlite3.Row) -> DiagnosisEntry:
    traces = json.loads(row["traces"]) if row["traces"] else None
    return DiagnosisEntry(
        id=row["id"],
        session_id=row["session_id"],
        calibration_id=row["calibration_id"],
        created_at=datetime.fromisoformat(row["created_at"]),
        diagnosis=read_diagnosis(json.loads(row["document"]), traces),
    )
