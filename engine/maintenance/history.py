"""Everything that happened to a unit, in one list."""

from dataclasses import dataclass
from datetime import datetime

from engine.records.calibrations import CalibrationEntry
from engine.records.diagnoses import DiagnosisEntry
from engine.records.holds import Hold, Release
from engine.records.problems import Problem
from engine.records.sessions import SessionEntry
from engine.records.store import Records
from engine.records.work import Work


@dataclass(frozen=True)
class Event:
    date: datetime
    entry: DiagnosisEntry | SessionEntry | CalibrationEntry | Work | Hold | Release | Problem
    log: SessionEntry | None = None


def history(records: Records, unit_id: int) -> list[Event]:
    """Newest first. A log appears once for each diagnosis, or once if it has none."""
    logs = {log.id: log for log in records.sessions.of_unit(unit_id)}
    diagnoses = [d for d in records.diagnoses.of_unit(unit_id) if d.session_id in logs]
    diagnosed = {entry.session_id for entry in diagnoses}
    holds = records.service.of_unit(unit_id)
    releases = dict.fromkeys(hold.release for hold in holds if hold.release)
    closed = records.problems.closed_by_hand(unit_id)
    events = [
        *(Event(release.at, release) for release in releases),
        *(Event(p.findings[0].closed_at or p.since, p) for p in closed),
        *(Event(hold.since, hold) for hold in holds),
        *(Event(entry.created_at, entry, logs[entry.session_id]) for entry in diagnoses),
        *(Event(log.added_at, log, log) for log in logs.values() if log.id not in diagnosed),
        *(Event(entry.created_at, entry) for entry in records.calibrations.of_unit(unit_id)),
        *(Event(w.finished_at or w.started_at, w) for w in records.work.of_unit(unit_id)),
    ]
    return sorted(events, key=lambda event: event.date, reverse=True)
