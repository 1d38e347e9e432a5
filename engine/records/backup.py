"""The lab's records, checklists and recordings as one ZIP file."""

import json
import secrets
import time
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

from engine.core.documents import Format
from engine.core.jobs import Job
from engine.core.notices import InputError, Notice, notice
from engine.core.storage import discard, file_error, home_folder, move_file, patiently, sync_file
from engine.records.database import Database
from engine.records.losses import Losses
from engine.records.store import Records, has_records, is_unused
from engine.records.swap import settle_interrupted

FORMAT = Format("backup", dict, (dict,))  # version 2 adds the raw captures
MANIFEST = "stackscout-backup.json"
RECORDS = "records.sqlite"
LAB_FILES = ("checklists/*.toml", "frames.toml", "layouts.json")
RECORDINGS = ("recordings/*.csv", "recordings/*.bin", "recordings/*.times")
UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError)
_LAST_FORMAT = Format("last-backup", dict)
_REMIND_AFTER = timedelta(days=14)
_SCRATCH = ".stackscout-backup-"
_ABANDONED_AFTER_S = 86_400


@dataclass(frozen=True)
class Contents:
    units: int
    sessions: int
    checklists: int  # worked through, or begun
    files: int  # the lab's own checklists, formats and recordings
    damaged: int  # entries that were lost, in whole or in part

    @classmethod
    def of(cls, database: Database, files: int) -> "Contents":
        units, sessions, work = (
            database.row(f"SELECT count(*) FROM {table}")[0]
            for table in ("units", "sessions", "work")
        )
        return cls(units, sessions, work, files, Losses(database).count())

    @property
    def warning(self) -> Notice | None:
        return notice("records.backup.damaged", count=self.damaged) if self.damaged else None


def back_up(path: Path, job: Job | None = None) -> Contents:
    if path.suffix.lower() != ".zip":
        raise InputError("records.error.backup_suffix", path=str(path))
    settle_interrupted()
    records = Records() if has_records() else None
    try:
        files = home_files(*LAB_FILES, *RECORDINGS)
        origin = _origin_if_empty(records, files)
        if path.is_file():
            if origin is not None and not _is_empty_too(path, origin):
                raise InputError("records.error.nothing_to_save", path=str(path))
            if records and records.losses.count(unseen=True):
                raise InputError("records.error.damage_over_backup", path=str(path))
    except OSError as error:
        raise file_error(path, error, writing=True) from error
    contents = write_backup(
        path, records.database if records else None, files, job or Job(), origin
    )
    if origin is None:
        with suppress(InputError):  # the back-up itself is safe
            _LAST_FORMAT.save(_last_path(), {"at": datetime.now().isoformat()})
    return contents


def last_backup() -> datetime | None:
    with suppress(InputError, KeyError, TypeError, ValueError):
        return datetime.fromisoformat(_LAST_FORMAT.load(_last_path())["at"])
    return None


def is_backup_due(records: Records) -> bool:
    """Whether a real log was added over two weeks ago and is in no back-up yet."""
    query = "SELECT 1 FROM sessions WHERE NOT simulated AND added_at BETWEEN ? AND ? LIMIT 1"
    span = last_backup() or datetime.min, datetime.now() - _REMIND_AFTER
    return bool(records.database.rows(query, *span))


def home_files(*patterns: str) -> list[Path]:
    found = (file for pattern in patterns for file in home_folder().glob(pattern))
    return sorted(file for file in found if file.is_file())


def write_backup(
    path: Path,
    database: Database | None,
    files: Sequence[Path],
    job: Job,
    empty_origin: str | None = None,
) -> Contents:
    scratch = path.parent / f"{_SCRATCH}{secrets.token_hex(4)}"
    snapshot, draft = scratch / RECORDS, scratch / "draft.zip"
    try:
        scratch.mkdir(parents=True)
        if database is not None:
            database.copy_to(snapshot)
        contents = Contents.of(Database(snapshot, original=path), len(files))  # this checks it
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as out:
            out.writestr(MANIFEST, json.dumps(FORMAT.document({"empty": empty_origin})))
            patiently(partial(out.write, snapshot, RECORDS))
            for done, file in enumerate(files):
                job.report(done / len(files))
                patiently(partial(out.write, file, file.relative_to(home_folder()).as_posix()))
        sync_file(draft)
        move_file(draft, path)
    except OSError as error:
        unread = next((file for file in files if str(file) == str(error.filename)), None)
        raise file_error(unread or path, error, writing=unread is None) from error
    finally:
        discard(scratch)
    _clear_abandoned(path.parent)
    return contents


def _origin_if_empty(records: Records | None, files: Sequence[Path]) -> str | None:
    """None if the folder has work to save. Otherwise a stamp that identifies this empty folder."""
    if any(not file.name.startswith("simulated_") for file in files):
        return None
    if records is None:
        return ""
    if not is_unused(records.database):
        return None
    return next((unit.created_at.isoformat() for unit in records.units.all()), "")


def _is_empty_too(backup: Path, origin: str) -> bool:
    with suppress(*UNREADABLE, InputError), zipfile.ZipFile(backup) as archive:
        return bool(FORMAT.read(json.loads(archive.read(MANIFEST))).get("empty") == origin)
    return False


def _clear_abandoned(folder: Path) -> None:
    """What a killed back-up left."""
    with suppress(OSError):
        for scratch in folder.glob(f"{_SCRATCH}*"):
            if time.time() - scratch.stat().st_mtime > _ABANDONED_AFTER_S:
                discard(scratch)


def _last_path() -> Path:
    return home_folder() / "last-backup.json"
