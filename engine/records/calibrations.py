"""Every calibration that was accepted for a unit, and which one is in use."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from engine.domain.stretch import Stretch
from engine.records.database import Table, entry_of


@dataclass(frozen=True)
class CalibrationEntry:
    id: int
    unit_id: int
    document: Mapping[str, Any]  # as in a calibration file
    technician: str
    created_at: datetime


class Calibrations(Table):
    def add(
        self,
        unit_id: int,
        document: Mapping[str, Any],
        technician: str = "",
        stretches: Sequence[tuple[str, Stretch]] = (),
    ) -> CalibrationEntry:
        """Store a calibration and put it in use. Earlier ones are kept.

        `stretches` has the SHA-256 and the part used of each log that was not used whole.
        """
        with self._database.writing() as transaction:
            calibration_id = transaction.insert(
                "calibrations",
                unit_id=unit_id,
                document=document,
                technician=technician,
                created_at=datetime.now(),
            )
            for sha256, stretch in stretches:
                transaction.insert(
                    "calibration_stretches",
                    calibration_id=calibration_id,
                    log_sha256=sha256,
                    from_s=stretch.start_s,
                    to_s=stretch.end_s,
                )
            transaction.update("units", unit_id, calibration_id=calibration_id)
        return self.get(calibration_id)

    def use(self, unit_id: int, calibration_id: int | None) -> None:
        """Go back to an earlier calibration, or to none."""
        with self._database.writing() as transaction:
            transaction.update("units", unit_id, calibration_id=calibration_id)

    def current(self, unit_id: int) -> CalibrationEntry | None:
        rows = self._database.rows(
            "SELECT * FROM calibrations WHERE id = (SELECT calibration_id FROM units WHERE id = ?)",
            unit_id,
        )
        return entry_of(CalibrationEntry, rows[0]) if rows else None

    def get(self, calibration_id: int) -> CalibrationEntry:
        return entry_of(
            CalibrationEntry,
            self._database.row("SELECT * FROM calibrations WHERE id = ?", calibration_id),
        )

    def stretches(self, calibration_id: int) -> list[tuple[str, Stretch]]:
        query = "SELECT * FROM calibration_stretches WHERE calibration_id = ? ORDER BY id"
        rows = self._database.rows(query, calibration_id)
        return [(row["log_sha256"], Stretch(row["from_s"], row["to_s"])) for row in rows]

    def of_unit(self, unit_id: int) -> list[CalibrationEntry]:
        """Oldest first."""
        query = "SELECT * FROM calibrations WHERE unit_id = ? ORDER BY id"
        return [entry_of(CalibrationEntry, row) for row in self._database.rows(query, unit_id)]
