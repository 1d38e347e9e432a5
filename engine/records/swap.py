"""Replaces the records and other files of the data folder together, or not at all.

The moves are written down before the first is made. The new records come last, in one step, and
carry a token. So whoever finds the plan after a kill can tell whether to keep or undo the moves.
"""

import secrets
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from engine.core.documents import Format
from engine.core.notices import InputError
from engine.core.storage import (
    delete_file,
    discard,
    file_error,
    home_folder,
    move_file,
    sync_file,
    take_lock,
)
from engine.records.database import Database

FOLDER = ".restore"
_WAIT_S = 5.0


@dataclass(frozen=True)
class _Plan:
    token: str
    records: str
    moves: tuple[tuple[str, str], ...]  # from and to, within the data folder


_FORMAT = Format("restore-plan", _Plan)


@contextmanager
def staging() -> Iterator[Path]:
    """An empty folder for the new files. One process at a time has it."""
    home = home_folder()
    try:
        home.mkdir(parents=True, exist_ok=True)
        with _locked():
            _settle()
            folder = home / FOLDER / secrets.token_hex(4)
            try:
                folder.mkdir(parents=True)
                yield folder
            finally:
                if not _plan_path().exists():
                    discard(home / FOLDER)
    except OSError as error:
        raise _explained(error) from error


def swap_in(new: Database, records: Path, moves: Sequence[tuple[Path, Path]]) -> None:
    """Make `moves`, whose targets must not exist, then put `new` in place.

    Call inside `staging`.
    """
    home, token = home_folder(), secrets.token_hex(8)
    with new.writing() as transaction:
        transaction.insert("restores", token=token)
    is_in_use = records.exists() and all(source != records for source, _ in moves)
    if not is_in_use:
        moves = [*moves, (new.path, records)]
    for source, _ in moves:
        if source.is_relative_to(home / FOLDER):
            sync_file(source)
    names = tuple((str(a.relative_to(home)), str(b.relative_to(home))) for a, b in moves)
    plan = _Plan(token, records.name, names)
    _FORMAT.save(_plan_path(), plan)
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            move_file(source, target)
        if is_in_use:
            new.copy_to(records)  # SQLite orders this with the writes of other programs
    except BaseException:
        with suppress(OSError, InputError):  # the plan then stays, for the next opening
            _settle()
        raise
    with suppress(OSError):
        delete_file(_plan_path())


def settle_interrupted() -> None:
    """Undo a restore that was cut short, or clear up after one that was all but done."""
    try:
        if _plan_path().exists():
            with _locked():
                _settle()
    except OSError as error:
        raise InputError("records.error.unsettled", why=_explained(error).notice) from error


def _settle() -> None:
    home = home_folder()
    if _plan_path().exists():
        plan = _FORMAT.load(_plan_path())
        if not _has_token(home / plan.records, plan.token):
            for source, target in reversed(plan.moves):
                if not (home / source).exists() and (home / target).exists():
                    _undo(source, target)
        delete_file(_plan_path())
    discard(home / FOLDER)


def _undo(source: str, target: str) -> None:
    if any(Path(name).is_absolute() or ".." in Path(name).parts for name in (source, target)):
        raise InputError("common.error.not_json", path=str(_plan_path()))
    move_file(home_folder() / target, home_folder() / source)


def _has_token(records: Path, token: str) -> bool:
    if not records.exists():
        return False
    try:
        with closing(sqlite3.connect(records)) as connection:  # it rolls back half a write
            query = "SELECT 1 FROM restores WHERE token = ?"
            return bool(connection.execute(query, [token]).fetchall())
    except UnicodeError:
        return False
    except sqlite3.Error as error:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith(("SQLITE_ERROR", "SQLITE_CORRUPT", "SQLITE_NOTADB")):
            return False  # older records, or damaged ones
        raise InputError("records.error.unusable", path=str(records), cause=str(error)) from error


@contextmanager
def _locked() -> Iterator[None]:
    end_s = time.monotonic() + _WAIT_S
    while (lock := take_lock(home_folder() / f"{FOLDER}.lock")) is None:
        if time.monotonic() > end_s:
            raise InputError("records.error.busy")
        time.sleep(0.05)
    with lock:
        yield


def _plan_path() -> Path:
    return home_folder() / FOLDER / "plan.json"


def _explained(error: OSError) -> InputError:
    """Names the user's file, which may be either end of a move, rather than ours."""
    home = home_folder()
    paths = [Path(name) for name in (error.filename, error.filename2) if isinstance(name, str)]
    theirs = (path for path in paths if not path.is_relative_to(home / FOLDER))
    return file_error(next(theirs, home / "records.sqlite"), error, writing=True)
