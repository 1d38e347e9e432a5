"""The lab's records: one object that any thread may use, with an attribute for each table."""

from contextlib import suppress
from pathlib import Path

from engine.core.notices import InputError
from engine.core.storage import drafted, home_folder
from engine.records import copies
from engine.records.calibrations import Calibrations
from engine.records.database import Database, UnreadableRecordsError
from engine.records.diagnoses import Diagnoses
from engine.records.learned import LearnedFaults
from engine.records.losses import Losses
from engine.records.notes import Notes
from engine.records.problems import Problems
from engine.records.service import Service
from engine.records.service_copy import copy_path, synchronise
from engine.records.sessions import Sessions
from engine.records.swap import settle_interrupted
from engine.records.units import Units
from engine.records.work import WorkLog


def records_path() -> Path:
    return home_folder() / "records.sqlite"


def has_records() -> bool:
    """Whether the records exist, or at least the copy of their holds."""
    return records_path().exists() or copy_path(records_path()).exists()


class Records:
    """Holds no connection, so there is nothing to close. Every method may raise InputError."""

    def __init__(self, path: Path | None = None, *, stand_in: bool = False) -> None:
        """With `stand_in`, these replace records that cannot be read, and no unit may run."""
        if path is None:
            settle_interrupted()
        self.database = _opened(path or records_path())
        synchronise(self.database)
        self.service = Service(self.database, is_known=not stand_in)
        self.losses = Losses(self.database)
        self.units = Units(self.database)
        self.calibrations = Calibrations(self.database)
        self.sessions = Sessions(self.database)
        self.diagnoses = Diagnoses(self.database, self.sessions, self.service)
        self.problems = Problems(self.database)
        self.learned = LearnedFaults(self.database)
        self.notes = Notes(self.database)
        self.work = WorkLog(self.database)


def is_unused(database: Database) -> bool:
    """Whether the records hold only what the window creates by itself: one unit and the demo."""
    real = "SELECT id FROM units WHERE NOT simulated"
    tables = ("calibrations", "sessions", "work", "holds")
    signs = [f"SELECT 1 FROM {table} WHERE unit_id IN ({real})" for table in tables]
    signs += ["SELECT 1 FROM learned_faults", f"{real} LIMIT 1 OFFSET 1"]
    return not any(database.row(f"SELECT EXISTS ({sign})")[0] for sign in signs)


def keep_daily_copy(database: Database) -> None:
    """Renew today's copy if the records have changed. Unused ones never displace a copy."""
    earlier = copies.copies_of(database.path, "day")
    with suppress(OSError):
        if earlier and copies.saved_at(earlier[0]) > copies.saved_at(database.path):
            return
    if not is_unused(database):
        database.check()
        with drafted(copies.daily_path(database.path)) as draft:
            database.copy_to(draft)
        copies.drop_old_copies(database.path)


def _opened(path: Path) -> Database:
    try:
        return Database(path)
    except UnreadableRecordsError as error:
        if error.notice.key == "records.error.damaged" and (copy := copies.newest_sound_copy(path)):
            offer = {"copy": str(copy), "date": copies.saved_at(copy)}
            raise InputError("records.error.damaged_with_copy", path=str(path), **offer) from error
        raise
