"""The lab's records, checklists and recordings as one ZIP file, and back."""

import json
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PurePosixPath

from engine.core.documents import Format
from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.core.storage import file_error, home_folder
from engine.records.database import Database
from engine.records.service_copy import synchronise
from engine.records.store import Records, records_path

_FORMAT = Format("backup", dict)
_MANIFEST = "stackscout-backup.json"
_RECORDS = "records.sqlite"
_LAB_FILES = ("checklists/*.toml", "frames.toml", "layouts.json")
_RECORDINGS = "recordings/*.csv"
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError)


@dataclass(frozen=True)
class Contents:
    units: int
    sessions: int
    checklists: int  # worked through, or begun
    files: int  # the lab's own checklists, formats and recordings


def back_up(path: Path, job: Job | None = None) -> Contents:
    if path.suffix.lower() != ".zip":
        raise InputError("records.error.backup_suffix", path=str(path))
    return _write(path, _files(*_LAB_FILES, _RECORDINGS), job or Job())


def restore(path: Path) -> tuple[Contents, Path | None]:
    """Put a back-up in place, and return what it held and where the records before it now are.

    Nothing changes until the whole back-up has been unpacked and checked.
    """
    home = home_folder()
    try:
        home.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".restore", dir=home) as scratch:
            names = _unpack(path, Path(scratch))
            database = _checked_records(Path(scratch) / _RECORDS, path)
            _relink_recordings(database, names)
            _secure_holds()
            kept = _set_aside()
            database.copy_to(records_path())
            database = Records().database  # opening them brings the holds back
            for file in _files(*_LAB_FILES):
                file.unlink()
            for name in names:
                _place(Path(scratch) / name, name)
            return _contents(database, len(names)), kept
    except OSError as error:
        raise file_error(home, error, writing=True) from error


def _files(*patterns: str) -> list[Path]:
    found = (file for pattern in patterns for file in home_folder().glob(pattern))
    return sorted(file for file in found if file.is_file())


def _write(path: Path, files: Sequence[Path], job: Job) -> Contents:
    database = Database(records_path())
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".backup", dir=path.parent) as scratch:
            snapshot, draft = Path(scratch) / _RECORDS, Path(scratch) / "draft.zip"
            database.copy_to(snapshot)
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as out:
                out.writestr(_MANIFEST, json.dumps(_FORMAT.heading))
                out.write(snapshot, _RECORDS)
                for done, file in enumerate(files):
                    job.report(done / len(files))
                    out.write(file, file.relative_to(home_folder()).as_posix())
            contents = _contents(Database(snapshot), len(files))
            draft.replace(path)
    except OSError as error:
        raise file_error(path, error, writing=True) from error
    return contents


def _unpack(path: Path, folder: Path) -> list[str]:
    """Extract the records and the files that belong in a back-up, and return the files' names."""
    try:
        with zipfile.ZipFile(path) as archive:
            _FORMAT.read(json.loads(archive.read(_MANIFEST)), str(path))
            names = sorted({name for name in archive.namelist() if _belongs(name)})
            members = [archive.getinfo(name) for name in (_RECORDS, *names)]
            if sum(member.file_size for member in members) > shutil.disk_usage(folder).free:
                raise InputError("records.error.no_room", path=str(path))
            archive.extractall(folder, members)
    except OSError as error:
        raise file_error(path, error) from error
    except _UNREADABLE as error:
        raise InputError("records.error.not_a_backup", path=str(path)) from error
    return names


def _belongs(name: str) -> bool:
    """Anchored at the root, so that no name can lead out of the data folder."""
    member = PurePosixPath("/", name)
    plain = member.as_posix() == f"/{name}" and not set(name) & set("\\:")
    return plain and any(member.match(f"/{pattern}") for pattern in (*_LAB_FILES, _RECORDINGS))


def _checked_records(file: Path, backup: Path) -> Database:
    if not file.stat().st_size:  # SQLite would take it for new, empty records
        raise InputError("records.error.not_a_backup", path=str(backup))
    try:
        return Database(file)
    except InputError as error:
        if error.notice.key == "records.error.newer":
            raise InputError("common.error.newer_format", path=str(backup)) from error
        raise InputError("records.error.not_a_backup", path=str(backup)) from error


def _relink_recordings(database: Database, names: Sequence[str]) -> None:
    """Recordings travel with the back-up, to a data folder that has another path."""
    with database.writing() as transaction:
        for row in transaction.run("SELECT id, path FROM sessions WHERE path IS NOT NULL"):
            name = "/".join(row["path"].replace("\\", "/").split("/")[-2:])
            if name in names:
                transaction.update("sessions", row["id"], path=home_folder().absolute() / name)


def _secure_holds() -> None:
    """Go on only if the copy of the holds is up to date, or the records cannot add to it."""
    if not records_path().exists():
        return
    try:
        database = Database(records_path())
    except InputError:
        return  # _set_aside keeps them, or refuses
    if not synchronise(database):
        raise InputError("service.error.no_copy", path=str(home_folder()))


def _set_aside() -> Path | None:
    """Keep what is about to be replaced: as a back-up, or untouched if it cannot be opened."""
    lab_files = _files(*_LAB_FILES)
    if not records_path().exists() and not lab_files:
        return None
    kept = home_folder() / "replaced" / f"{datetime.now():%Y-%m-%d_%H%M%S_%f}.zip"
    try:
        _write(kept, lab_files, Job())
    except InputError as error:
        if error.notice.key.removeprefix("records.error.") not in ("damaged", "foreign", "newer"):
            raise
        kept = kept.with_suffix("")
        for file in (*_files(f"{_RECORDS}*"), *lab_files):
            target = kept / file.relative_to(home_folder())
            target.parent.mkdir(parents=True, exist_ok=True)
            file.rename(target)
    return kept


def _place(file: Path, name: str) -> None:
    target = home_folder() / name
    if not target.exists():  # a recording already here is never replaced
        target.parent.mkdir(exist_ok=True)
        file.rename(target)


def _contents(database: Database, files: int) -> Contents:
    units, sessions, work = (
        database.row(f"SELECT count(*) FROM {table}")[0] for table in ("units", "sessions", "work")
    )
    return Contents(units, sessions, work, files)
