"""The logs that were opened for each unit. The files themselves stay where they are."""

import hashlib
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path

from engine.domain.session import Session
from engine.domain.stretch import Excerpt
from engine.records.database import Table, entry_of
from engine.records.wear import measure_wear

_GROWING = "live:"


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

    @property
    def date(self) -> datetime:
        """When it ran, or failing that when it was first opened."""
        return self.started_at or self.added_at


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
        return self.sha256.startswith(_GROWING)


def growing_identity(path: Path) -> str:
    """Stands for the SHA-256 of a live recording, until the finished file takes over its entry."""
    return f"{_GROWING}{path.absolute()}"


class Sessions(Table):
    def add(self, unit_id: int, session: Session, path: Path | None = None) -> SessionEntry:
        """Record a log. Opened again, even under another name, it keeps its one entry."""
        if isinstance(session, Excerpt):  # the hours are those of the whole log
            session = session.whole
        sha256 = LogIdentity.of(session).sha256
        now = datetime.now()
        values = {
            "sha256": sha256,
            "source": session.source,
            "simulated": session.simulated,
            "started_at": session.started_at,
            "opened_at": now,
            "duration_s": session.duration_s,
            **asdict(measure_wear(session)),
            **({"path": path.absolute()} if path else {}),
        }
        with self._database.writing() as transaction:
            known = transaction.run(
                "SELECT id FROM sessions WHERE unit_id = ? AND sha256 IN (?, ?)"
                " ORDER BY sha256 = ? DESC",
                unit_id,
                sha256,
                path and growing_identity(path),
                sha256,
            )
            if known:
                session_id = known[0]["id"]
                transaction.update("sessions", session_id, **values)
            else:
                session_id = transaction.insert("sessions", unit_id=unit_id, added_at=now, **values)
        return self.get(session_id)

    def remove(self, session_id: int) -> None:
        """Forget a log, with its diagnoses. Work that followed from it stays."""
        with self._database.writing() as transaction:
            transaction.run("DELETE FROM sessions WHERE id = ?", session_id)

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

    def recent(self, limit: int = 8) -> list[SessionEntry]:
        """The files opened last, for any unit, newest first and each once."""
        rows = self._database.rows(
            "SELECT *, max(opened_at) FROM sessions WHERE path IS NOT NULL"
            " GROUP BY path ORDER BY opened_at DESC, id DESC LIMIT ?",
            limit,
        )
        return [entry_of(SessionEntry, row) for row in rows]


def _digest_of_readings(session: Session) -> str:
    """Identifies a run that came from no file."""
    digest = hashlib.sha256(session.time_s.tobytes())
    for name in sorted(session.channels):
        digest.update(session.channels[name].tobytes())
    return digest.hexdigest()
