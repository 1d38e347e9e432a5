"""What people have noted about moments of a log. The log's file is never written to."""

from dataclasses import dataclass
from datetime import datetime

from engine.core.notices import InputError
from engine.records.database import Table, entry_of


@dataclass(frozen=True)
class Note:
    id: int
    time_s: float  # from the log's start
    text: str
    technician: str
    created_at: datetime


class Notes(Table):
    """A note follows the log's content, so it survives a new name, folder or unit."""

    def add(self, log_sha256: str, time_s: float, text: str, technician: str = "") -> None:
        if not text.strip():
            raise InputError("workbench.note.empty")
        with self._database.writing() as transaction:
            transaction.insert(
                "notes",
                log_sha256=log_sha256,
                time_s=float(time_s),
                text=text.strip(),
                technician=technician,
                created_at=datetime.now(),
            )

    def remove(self, note_id: int) -> None:
        with self._database.writing() as transaction:
            transaction.run("DELETE FROM notes WHERE id = ?", note_id)

    def of_log(self, log_sha256: str) -> list[Note]:
        query = "SELECT * FROM notes WHERE log_sha256 = ? ORDER BY time_s, id"
        return [entry_of(Note, row) for row in self._database.rows(query, log_sha256)]
