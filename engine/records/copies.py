"""Automatic copies of the records: one a day, and one before each migration or mending."""

import sqlite3
from contextlib import closing, suppress
from datetime import date, datetime
from pathlib import Path

from engine.core.storage import discard, drafted
from engine.records.damage import DamagedValueError, checked_text, damaged_rows
from engine.records.schema import APPLICATION_ID, MIGRATIONS

_KEPT = {"day": 5, "version": 3}


def copies_of(records: Path, kind: str = "*") -> list[Path]:
    """Newest first."""
    with suppress(OSError):
        found = (records.parent / "copies").glob(f"{records.stem}-{kind}-*.sqlite")
        return sorted(found, key=lambda copy: (saved_at(copy), copy.name), reverse=True)
    return []


def saved_at(copy: Path) -> datetime:
    return datetime.fromtimestamp(copy.stat().st_mtime)


def newest_sound_copy(records: Path) -> Path | None:
    return next(filter(_is_sound, copies_of(records)), None)


def daily_path(records: Path) -> Path:
    return records.parent / "copies" / f"{records.stem}-day-{date.today()}.sqlite"


def version_path(records: Path, version: int) -> Path:
    return records.parent / "copies" / f"{records.stem}-version-{version}-{date.today()}.sqlite"


def aside_folder(home: Path) -> Path:
    """For what a restore or a mending replaces. Nothing there is ever deleted."""
    return home / "replaced" / f"{datetime.now():%Y-%m-%d_%H%M%S_%f}"


def drop_old_copies(records: Path) -> None:
    for kind, count in _KEPT.items():
        for copy in copies_of(records, kind)[count:]:
            discard(copy)


def copy_locked(records: Path, target: Path) -> None:
    """Copy the records. The caller holds the write lock and has not written yet."""
    # Through SQLite: on POSIX, closing any other handle of the file would drop that lock.
    with (
        drafted(target) as draft,
        closing(open_to_read(records)) as source,
        closing(sqlite3.connect(draft)) as copy,
    ):
        source.backup(copy)


def open_to_read(path: Path) -> sqlite3.Connection:
    """Open the file read-only, without creating it."""
    if not path.is_file():
        raise sqlite3.OperationalError("unable to open database file")
    connection = sqlite3.connect(path)
    connection.execute("PRAGMA query_only = ON")
    connection.text_factory = checked_text
    return connection


def _is_sound(copy: Path) -> bool:
    unreadable = (sqlite3.Error, DamagedValueError, UnicodeError, OSError)
    with suppress(*unreadable), closing(open_to_read(copy)) as connection:
        owner, version, check = (
            connection.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version", "integrity_check(1)")
        )
        is_ours = owner == APPLICATION_ID and version <= len(MIGRATIONS)
        return is_ours and check == "ok" and not damaged_rows(connection)
    return False
