"""The lab's records: one object that any thread may use, with an attribute for each table."""

from pathlib import Path

from engine.core.storage import home_folder
from engine.records.calibrations import Calibrations
from engine.records.database import Database
from engine.records.diagnoses import Diagnoses
from engine.records.learned import LearnedFaults
from engine.records.service import Service
from engine.records.service_copy import copy_path, synchronise
from engine.records.sessions import Sessions
from engine.records.units import Units
from engine.records.work import WorkLog


def records_path() -> Path:
    return home_folder() / "records.sqlite"


def has_records() -> bool:
    """Units that are out of service outlive the records' own file."""
    return records_path().exists() or copy_path(records_path()).exists()


class Records:
    """Holds no connection, so there is nothing to close. Every method may raise InputError."""

    def __init__(self, path: Path | None = None, *, stand_in: bool = False) -> None:
        """With `stand_in`, these replace records that cannot be read, and no unit may run."""
        self.database = Database(path or records_path())
        synchronise(self.database)
        self.service = Service(self.database, is_known=not stand_in)
        self.units = Units(self.database)
        self.calibrations = Calibrations(self.database)
        self.sessions = Sessions(self.database)
        self.diagnoses = Diagnoses(self.database, self.sessions, self.service)
        self.learned = LearnedFaults(self.database)
        self.work = WorkLog(self.database)
