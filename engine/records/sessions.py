"""The logs that were opened for each unit. The files themselves stay where they are.

Each file has an entry, since a diagnosis and a report cite its SHA-256. The files of one run share
a `run_id`, and only the fullest of them counts.
"""

import hashlib
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from engine.domain.session import Session
from engine.domain.stretch import Excerpt
from engine.records.database import Table, entry_of
from engine.records.findings import move_findings
from engine.records.same_run import GROWING, Match, same_runs
from engine.records.sketch import Sketcher
from engine.records.transaction import Transaction
from engine.records.wear import measure_wear


@dataclass(frozen=True)
class SessionEntry:
    id: int
    unit_id: int
    source: str
    path: Path | None  # where it was last opened from; it may have moved since
    sha256: str
    simulated: bool
    started_at: datetime | None  # the logger's clock
    added_at: datetime
    opened_at: datetime
    duration_s: float
    operating_h: float
    starts: int
    held_power_w: float
    meter_h: float | None
    exercised: bool
    run_id: int
    is_copy: bool  # another file of the run counts in its place

    @property
    def date(self) -> datetime:
        """When it ran, or failing that when it was first opened."""
        return self.started_at or self.added_at

    @property
    def identity(self) -> "LogIdentity":
        return LogIdentity(self.source, self.sha256, self.simulated, self.path)

    @property
    def latest_date(self) -> datetime:
        """A logger's clock may be set ahead, but no run is later than its opening."""
        return min(self.date, self.added_at)


@dataclass(frozen=True)
class LogIdentity:
    source: str
    sha256: str
    simulated: bool
    path: Path | None = None

    @classmethod
    def of(cls, session: Session, path: Path | None = None) -> "LogIdentity":
        sha256 = session.sha256 or _digest_of_readings(session)
        return cls(session.source, sha256, session.simulated, path)

    @classmethod
    def of_recording(cls, path: Path, *, simulated: bool) -> "LogIdentity":
        return cls(path.name, growing_identity(path), simulated)

    @property
    def is_growing(self) -> bool:
        return self.sha256.startswith(GROWING)


def growing_identity(path: Path) -> str:
    """A placeholder for the SHA-256 of a live recording, until the file is finished."""
    return f"{GROWING}{path.absolute()}"


class Sessions(Table):
    def add(self, unit_id: int, session: Session, path: Path | None = None) -> SessionEntry:
        """Record a log. Opened again, grown or saved in another way, it is still one run."""
        log = _NewLog(unit_id, session, path)
        with self._database.writing() as transaction:
            session_id = log.store(transaction)
            own = [match for match in log.matches(transaction) if match.unit_id == unit_id]
            _join(transaction, session_id, own)
        return self.get(session_id)

    def filed_elsewhere(
        self, unit_id: int, session: Session, path: Path | None = None
    ) -> SessionEntry | None:
        """The run's entry under another unit, unless this one has it too.

        None for a simulated log.
        """
        if session.simulated or LogIdentity.of(session).is_growing:
            return None
        log = _NewLog(unit_id, session, path)
        with self._database.reading() as transaction:
            query = "SELECT unit_id, id FROM sessions WHERE sha256 = ?"
            owners = dict(map(tuple, transaction.run(query, log.entry["sha256"])))
            if unit_id not in owners:
                owners |= {match.unit_id: match.id for match in log.matches(transaction)}
        return self.get(min(owners.values())) if owners and unit_id not in owners else None

    def move(self, session_id: int, unit_id: int) -> SessionEntry:
        """Give the whole run to another unit, with its diagnoses and what they left open."""
        with self._database.together(), self._database.writing() as transaction:
            moved = self.get(session_id)
            if moved.unit_id == unit_id:
                return moved
            files, there = self.of_run(moved.run_id), {e.sha256: e for e in self.of_unit(unit_id)}
            move_findings(transaction, moved.run_id, unit_id)
            for entry in files:
                if twin := there.get(entry.sha256):  # older records could file it under both
                    query = "UPDATE diagnoses SET session_id = ? WHERE session_id = ?"
                    transaction.run(query, twin.id, entry.id)
                    transaction.run("DELETE FROM sessions WHERE id = ?", entry.id)
                    _merge_runs(transaction, twin.run_id, moved.run_id)
                else:
                    transaction.update("sessions", entry.id, unit_id=unit_id)
            if any(entry.sha256 in there for entry in files):
                fullest = max(self.of_run(moved.run_id), key=lambda entry: entry.duration_s)
                _count_only(transaction, moved.run_id, fullest.id)
            return self.get(there.get(moved.sha256, moved).id)

    def remove(self, session_id: int) -> None:
        """Forget a run, with its diagnoses. Its open faults, and the work on them, stay."""
        with self._database.writing() as transaction:
            query = "DELETE FROM sessions WHERE run_id = (SELECT run_id FROM sessions WHERE id = ?)"
            transaction.run(query, session_id)

    def get(self, session_id: int) -> SessionEntry:
        return entry_of(
            SessionEntry, self._database.row("SELECT * FROM sessions WHERE id = ?", session_id)
        )

    def of_diagnosis(self, diagnosis_id: int) -> SessionEntry:
        query = "SELECT * FROM sessions WHERE id = (SELECT session_id FROM diagnoses WHERE id = ?)"
        return entry_of(SessionEntry, self._database.row(query, diagnosis_id))

    def of_unit(self, unit_id: int) -> list[SessionEntry]:
        """In the order in which they ran."""
        rows = self._database.rows(
            "SELECT * FROM sessions WHERE unit_id = ? ORDER BY coalesce(started_at, added_at), id",
            unit_id,
        )
        return [entry_of(SessionEntry, row) for row in rows]

    def of_run(self, run_id: int) -> list[SessionEntry]:
        """The files of a run, with the one that counts first."""
        query = "SELECT * FROM sessions WHERE run_id = ? ORDER BY is_copy, id"
        return [entry_of(SessionEntry, row) for row in self._database.rows(query, run_id)]

    def shared(self) -> list[tuple[SessionEntry, str]]:
        """Real runs that older records have under two units, each with the other unit's name."""
        rows = self._database.rows(
            "SELECT own.*, units.name FROM sessions AS own JOIN sessions AS other"
            " ON other.sha256 = own.sha256 AND other.unit_id != own.unit_id"
            " JOIN units ON units.id = other.unit_id"
            " WHERE NOT own.simulated AND NOT units.simulated GROUP BY own.run_id"
        )
        return [(entry_of(SessionEntry, row), row["name"]) for row in rows]

    def recent(self, limit: int = 8) -> list[SessionEntry]:
        """The runs opened last, for any unit, newest first and each once."""
        rows = self._database.rows(
            "SELECT *, max(opened_at) FROM (SELECT *, max(opened_at) FROM sessions"
            " WHERE path IS NOT NULL GROUP BY run_id)"
            " GROUP BY path ORDER BY opened_at DESC, id DESC LIMIT ?",
            limit,
        )
        return [entry_of(SessionEntry, row) for row in rows]


class _NewLog:
    def __init__(self, unit_id: int, session: Session, path: Path | None) -> None:
        # The hours are those of the whole log.
        self._session = session = session.whole if isinstance(session, Excerpt) else session
        self._identity, self._sketcher = LogIdentity.of(session, path), Sketcher(session)
        now = datetime.now()
        self.entry: dict[str, Any] = {
            "unit_id": unit_id,
            "sha256": self._identity.sha256,
            "source": session.source,
            "path": path and str(path.absolute()),
            "simulated": session.simulated,
            "started_at": session.started_at,
            "opened_at": now,
            "added_at": now,
            "duration_s": session.duration_s,
            **asdict(measure_wear(session)),
        }

    def matches(self, transaction: Transaction) -> list[Match]:
        if self._identity.is_growing:
            return []
        return same_runs(transaction, self._session, self._sketcher, self.entry)

    def store(self, transaction: Transaction) -> int:
        path, sha256 = self._identity.path, self._identity.sha256
        known = transaction.run(
            "SELECT id FROM sessions WHERE unit_id = ? AND sha256 IN (?, ?)"
            " ORDER BY sha256 = ? DESC",
            *(self.entry["unit_id"], sha256, path and growing_identity(path), sha256),
        )
        if known:
            session_id: int = known[0]["id"]
            kept = ("added_at",) if path else ("added_at", "path")
            changes = {name: value for name, value in self.entry.items() if name not in kept}
            transaction.update("sessions", session_id, **changes)
        else:
            session_id = transaction.insert("sessions", **self.entry)
            transaction.update("sessions", session_id, run_id=session_id)
        if self._sketcher.is_usable and not self._identity.is_growing:
            sketch = self._sketcher.first_voltage, self._sketcher.sketch()
            transaction.run("INSERT OR REPLACE INTO sketches VALUES (?, ?, ?)", session_id, *sketch)
        return session_id


def _join(transaction: Transaction, session_id: int, matches: list[Match]) -> None:
    """Give the new log and its matches one run id.

    If a match is at least as long, the log joins only that one; otherwise it absorbs them all.
    """
    (own,) = transaction.run("SELECT run_id, is_copy FROM sessions WHERE id = ?", session_id)
    if own["is_copy"] or not matches:
        return
    fuller = next((match for match in matches if not match.is_shorter), None)
    first, *others = [fuller] if fuller else matches
    for run_id in (own["run_id"], *(match.run_id for match in others)):
        _merge_runs(transaction, run_id, first.run_id)
    _count_only(transaction, first.run_id, fuller.id if fuller else session_id)


def _merge_runs(transaction: Transaction, run_id: int, into: int) -> None:
    for table in ("sessions", "findings"):
        transaction.run(f"UPDATE {table} SET run_id = ? WHERE run_id = ?", into, run_id)


def _count_only(transaction: Transaction, run_id: int, session_id: int) -> None:
    transaction.run("UPDATE sessions SET is_copy = id != ? WHERE run_id = ?", session_id, run_id)


def _digest_of_readings(session: Session) -> str:
    """Identifies a run that came from no file."""
    digest = hashlib.sha256(session.time_s.tobytes())
    for name in sorted(session.channels):
        digest.update(session.channels[name].tobytes())
    return digest.hexdigest()
