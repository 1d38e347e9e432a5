"""Puts a back-up, or an automatic copy, in place of the records: all of it or none."""

import json
import shutil
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.core.storage import file_error, home_folder, patiently
from engine.records.backup import (
    FORMAT,
    LAB_FILES,
    MANIFEST,
    RECORDINGS,
    RECORDS,
    UNREADABLE,
    Contents,
    home_files,
    write_backup,
)
from engine.records.copies import aside_folder
from engine.records.database import Database, UnreadableRecordsError
from engine.records.service_copy import synchronise
from engine.records.store import Records, records_path
from engine.records.swap import staging, swap_in


def restore(path: Path) -> tuple[Contents, Path | None]:
    """Return what the back-up held, and where the records before it now are.

    An automatic copy holds only the records, so the lab's other files then stay.
    """
    home, is_copy = home_folder(), path.suffix.lower() == ".sqlite"
    with staging() as stage:
        folder = stage / "new"
        folder.mkdir()
        names = _take_copy(path, folder) if is_copy else _unpack(path, folder)
        database = _checked_records(folder / RECORDS, path)
        _relink(database, names)
        contents = Contents.of(database, len(names))
        outgoing = [] if is_copy else home_files(*LAB_FILES)
        kept, moves = _set_aside(outgoing, stage / "old")
        moves += [
            (folder / name, home / name)
            for name in names
            if home / name in outgoing or not (home / name).exists()  # a recording here stays
        ]
        swap_in(database, records_path(), moves)
    with suppress(InputError):  # opening restores the holds; if it fails, the next will
        contents = Contents.of(Records().database, len(names))
    return contents, kept


def _take_copy(path: Path, folder: Path) -> list[str]:
    try:
        patiently(lambda: shutil.copyfile(path, folder / RECORDS))
    except OSError as error:
        if str(error.filename) == str(path) and not error.filename2:
            raise file_error(path, error) from error
        raise
    return []


def _unpack(path: Path, folder: Path) -> list[str]:
    """Extract the records and the files that belong in a back-up, and return the files' names."""
    try:
        with patiently(lambda: zipfile.ZipFile(path)) as archive:
            FORMAT.read(json.loads(archive.read(MANIFEST)), str(path))
            names = sorted({name for name in archive.namelist() if _belongs(name)})
            members = [archive.getinfo(name) for name in (RECORDS, *names)]
            if sum(member.file_size for member in members) > shutil.disk_usage(folder).free:
                raise InputError("records.error.no_room", path=str(path))
            archive.extractall(folder, members)
    except OSError as error:
        if error.filename and Path(error.filename).is_relative_to(folder):
            raise
        raise file_error(path, error) from error
    except UNREADABLE as error:
        raise InputError("records.error.not_a_backup", path=str(path)) from error
    return names


def _belongs(name: str) -> bool:
    """Whether a back-up may hold this name. No accepted name leads outside the data folder."""
    member = PurePosixPath("/", name)
    plain = member.as_posix() == f"/{name}" and not set(name) & set("\\:")
    return plain and any(member.match(f"/{pattern}") for pattern in (*LAB_FILES, *RECORDINGS))


def _checked_records(file: Path, backup: Path) -> Database:
    if not file.stat().st_size:  # SQLite would take it for new, empty records
        raise InputError("records.error.not_a_backup", path=str(backup))
    try:
        return Database(file, original=backup)
    except UnreadableRecordsError as error:
        if error.notice.key == "records.error.newer":
            raise InputError("common.error.newer_format", path=str(backup)) from error
        raise InputError("records.error.not_a_backup", path=str(backup)) from error


def _relink(database: Database, names: Sequence[str]) -> None:
    """Recordings travel with the back-up, to a data folder that has another path."""
    with database.writing() as transaction:
        for row in transaction.run("SELECT id, path FROM sessions WHERE path IS NOT NULL"):
            name = "/".join(row["path"].replace("\\", "/").split("/")[-2:])
            if name in names:
                transaction.update("sessions", row["id"], path=home_folder().absolute() / name)


def _set_aside(outgoing: list[Path], bin_: Path) -> tuple[Path | None, list[tuple[Path, Path]]]:
    """Where the present data are kept, and the moves that clear the way.

    They are kept as a back-up, or untouched if the records cannot be opened.
    """
    home, database = home_folder(), None
    if not records_path().exists() and not outgoing:
        return None, []
    kept = aside_folder(home)
    try:
        database = Database(records_path()) if records_path().exists() else None
    except UnreadableRecordsError:
        files = (*home_files(f"{RECORDS}*"), *outgoing)
        return kept, [(file, kept / file.relative_to(home)) for file in files]
    # Replacing the records would lose their holds.
    if database is not None and not synchronise(database):
        raise InputError("service.error.no_copy", path=str(home))
    kept = kept.with_suffix(".zip")
    write_backup(kept, database, home_files(*LAB_FILES), Job())
    return kept, [(file, bin_ / file.relative_to(home)) for file in outgoing]
