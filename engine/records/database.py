"""The SQLite file: opening, migrating, transactions, and what to say when it cannot be used.

Each transaction has its own connection, so any thread may call, and SQLite's file locks order
the writes of two windows. The rollback journal keeps the records in one file between writes.
"""

import json
import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from engine.core.notices import InputError
from engine.core.storage import file_error
from engine.records import schema
from engine.records.transaction import Transaction

_WAIT_FOR_LOCK_S = 10.0
_Entry = TypeVar("_Entry")
_READERS: dict[object, Callable[[Any], object]] = {  # by a field's type: the reverse of `_stored`
    bool: bool,
    datetime: datetime.fromisoformat,
    datetime | None: lambda text: datetime.fromisoformat(text) if text else None,
    Path | None: lambda text: Path(text) if text else None,
    Mapping[str, Any]: json.loads,
}


class Database:
    def __init__(self, path: Path) -> None:
        """Open the file, creating or migrating it. One that cannot be used is left untouched."""
        self.path = path
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise file_error(path, error, writing=True) from error
        with self._transaction("BEGIN") as transaction:
            version = self._version(transaction)
            if transaction.run("PRAGMA quick_check(1)")[0][0] != "ok":
                raise InputError("records.error.damaged", path=str(path))
        if version < len(schema.MIGRATIONS):
            self._migrate()

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        """All of the block's changes reach the disk, or none does."""
        with self._transaction("BEGIN IMMEDIATE") as transaction:
            self._version(transaction)  # a newer StackScout may have migrated the file meanwhile
            yield transaction

    def reading(self) -> AbstractContextManager[Transaction]:
        return self._transaction("BEGIN")

    def rows(self, statement: str, *values: object) -> list[sqlite3.Row]:
        with self.reading() as transaction:
            return transaction.run(statement, *values)

    def row(self, statement: str, *values: object) -> sqlite3.Row:
        rows = self.rows(statement, *values)
        if not rows:
            raise InputError("records.error.gone")
        return rows[0]

    def copy_to(self, other: Path) -> None:
        """Make `other` a consistent copy, even while other windows have either file open."""
        with self._connection() as source, closing(_connect(other)) as target:
            source.backup(target, progress=_give_up_when_locked)

    def _migrate(self) -> None:
        with self.writing() as transaction:
            # Read again under the lock: another window may have got here first.
            for migration in schema.MIGRATIONS[self._version(transaction) :]:
                for change in migration:
                    if isinstance(change, str):
                        transaction.run(change)
                        continue
                    try:
                        change(transaction)
                    except (ValueError, KeyError, TypeError) as error:  # in a stored document
                        raise InputError("records.error.damaged", path=str(self.path)) from error
            transaction.run(f"PRAGMA application_id = {schema.APPLICATION_ID}")
            transaction.run(f"PRAGMA user_version = {len(schema.MIGRATIONS)}")

    def _version(self, transaction: Transaction) -> int:
        if transaction.run("PRAGMA application_id")[0][0] != schema.APPLICATION_ID:
            if transaction.run("SELECT 1 FROM sqlite_master LIMIT 1"):
                raise InputError("records.error.foreign", path=str(self.path))
            return 0
        version = int(transaction.run("PRAGMA user_version")[0][0])
        if version > len(schema.MIGRATIONS):
            raise InputError("records.error.newer", path=str(self.path))
        return version

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Transaction]:
        with self._connection() as connection:
            connection.execute(begin)
            yield Transaction(connection)
            connection.execute("COMMIT")  # closing without it rolls back

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(_connect(self.path)) as connection:
                connection.row_factory = sqlite3.Row
                connection.execute("PRAGMA foreign_keys = ON")
                yield connection
        except sqlite3.DatabaseError as error:
            raise self._explain(error) from error

    def _explain(self, error: sqlite3.DatabaseError) -> InputError:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            return InputError("records.error.busy")
        if name == "SQLITE_CONSTRAINT_FOREIGNKEY":
            return InputError("records.error.gone")
        if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            return InputError("records.error.damaged", path=str(self.path))
        return InputError("records.error.unusable", path=str(self.path), cause=str(error))


class Table:
    """One kind of entry in the records."""

    def __init__(self, database: Database) -> None:
        self._database = database


def entry_of(
    kind: Callable[..., _Entry], row: sqlite3.Row | Mapping[str, Any], **given: object
) -> _Entry:
    """A dataclass from the columns named as its fields. `given` has those that are no column."""
    for name, annotation in kind.__annotations__.items():
        if name not in given:
            read = _READERS.get(annotation)
            given[name] = read(row[name]) if read else row[name]
    return kind(**given)


def _connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, timeout=_WAIT_FOR_LOCK_S, isolation_level=None)


def _give_up_when_locked(status: int, _remaining: int, _total: int) -> None:
    """SQLite has already waited for the lock, and Python would retry for ever."""
    if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        raise InputError("records.error.busy")
