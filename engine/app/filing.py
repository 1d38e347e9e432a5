"""Records each run once, under the right unit."""

from pathlib import Path

from engine.core.notices import InputError
from engine.diagnosis.forbidding import forbidding_findings
from engine.domain.session import Session
from engine.records.sessions import SessionEntry
from engine.records.store import Records
from engine.records.units import Unit


class FiledElsewhereError(InputError):
    def __init__(self, entry: SessionEntry, owner: Unit) -> None:
        super().__init__("glance.filing.elsewhere", unit=owner.name)
        self.entry = entry


def file_run(records: Records, unit: Unit, log: Session, path: Path | None) -> SessionEntry:
    """Record a run. One that another unit already has is refused: a person must say whose it is."""
    with records.database.together():
        if entry := records.sessions.filed_elsewhere(unit.id, log, path):
            raise FiledElsewhereError(entry, records.units.get(entry.unit_id))
        return records.sessions.add(unit.id, log, path)


def move_run(records: Records, session_id: int, unit: Unit) -> SessionEntry:
    """Move a run to `unit`.

    Findings that forbid a run take that unit out of service, and the old unit stays out until it is
    released.
    """
    log = records.sessions.get(session_id)
    files = {entry.id: entry for entry in records.sessions.of_run(log.run_id)}
    for entry in records.diagnoses.of_unit(log.unit_id):
        if file := files.get(entry.session_id):
            ids = forbidding_findings(entry.diagnosis)
            records.service.take_out_for_findings(unit.id, ids, file.identity)
    return records.sessions.move(session_id, unit.id)
