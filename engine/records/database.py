"""The SQLite file: opening, migrating, transactions, and what to say when it cannot be used.

Each transaction has its own connection, so any thread may call, and SQLite's file locks order
the writes of two windows. The rollback journal keeps the records in one file between writes.
"""

import errno
import json
import sqlite3
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from engine.core.notices import InputError
from engine.core.storage import file_error
from engine.records import copies, schema
from engine.records.damage import DamagedValueError, checked_text, damaged_rows
from engine.records.mending import mend, report
from engine.records.transaction import Transaction

MISREAD = (ValueError, LookupError, TypeError, AttributeError)  # of a stored value
_WAIT_FOR_LOCK_S = 10.0
_Entry = TypeVar("_Entry")
_READERS: dict[object, Callable[[Any], object]] = {  # by a field's type: the reverse of `_stored`
    bool: bool,
    datetime: datetime.fromisoformat,
    datetime | None: lambda text: datetime.fromisoformat(text) if text else None,
    Path | None: lambda text: Path(text) if text else None,
    Mapping[str, Any]: json.loads,
}


class UnreadableRecordsError(InputError):
    """The file is damaged, newer or another program's. Trying again will not help."""


class _DamagedEntryError(InputError):
    def __init__(self) -> None:
        super().__init__("records.error.entry")


class Database:
    def __init__(self, path: Path, *, original: Path | None = None) -> None:
        """Open the file: create, mend or migrate it. One that cannot be used is left untouched.

        A scratch file names the `original` that it came from, and no copies are kept of it.
        """
        self.path, self._original = path, original
        self._joined = threading.local()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            is_emptied = path.is_file() and not path.stat().st_size and copies.copies_of(path)
        except OSError as error:
            raise file_error(path, error, writing=True) from error
        if is_emptied:  # SQLite would take it for new records
            raise self._damaged()
        self.check()

    def check(self) -> None:
        """Look at every page and every value, and bring the file up to date."""
        try:
            with self._connection() as connection:
                connection.execute("BEGIN")
                version = self._version(Transaction(connection))
                if connection.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
                    raise self._damaged()
                if version == len(schema.MIGRATIONS) and not damaged_rows(connection):
                    return
            self._update()
        except (DamagedValueError, *MISREAD) as error:  # in the schema, or met by a migration
            raise self._damaged() from error

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        """All of the block's changes reach the disk, or none does."""
        with self._transaction("BEGIN IMMEDIATE") as transaction:
            self._version(transaction)  # a newer StackScout may have migrated the file meanwhile
            yield transaction

    @contextmanager
    def together(self) -> Iterator[None]:
        """Makes one transaction of all that this thread reads and writes in the block."""
        if self._shared is not None:
            yield
            return
        with self.writing() as self._joined.transaction:
            self._joined.sequels = []
            try:
                yield
            finally:
                self._joined.transaction = None
        for sequel in self._joined.sequels:
            sequel()

    def once_stored(self, sequel: Callable[[], object]) -> None:
        """Call `sequel` now or, inside `together`, once that transaction has been committed."""
        if self._shared is None:
            sequel()
        else:
            self._joined.sequels.append(sequel)

    def reading(self) -> AbstractContextManager[Transaction]:
        return self._transaction("BEGIN")

    def rows(self, statement: str, *values: object) -> list[sqlite3.Row]:
        with suppress(_DamagedEntryError), self.reading() as transaction:
            return transaction.run(statement, *values)
        with self.reading() as transaction:  # it has been mended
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

    @property
    def _shared(self) -> Transaction | None:
        return getattr(self._joined, "transaction", None)

    def _update(self) -> None:
        """Keep a copy of the file, then mend and migrate it in one transaction."""
        with self._connection() as connection:
            connection.execute("BEGIN IMMEDIATE")
            transaction = Transaction(connection)
            # Read again under the lock: another window may have got here first.
            version, damaged = self._version(transaction), damaged_rows(connection)
            kept = self._keep_as_found(version, is_damaged=bool(damaged))
            sources = copies.copies_of(self.path)
            mended = mend(transaction, damaged, sources, has_holds=version > 1)
            for change in chain.from_iterable(schema.MIGRATIONS[version:]):
                if isinstance(change, str):
                    transaction.run(change)
                else:
                    change(transaction)
            report(transaction, mended, kept)
            transaction.run(f"PRAGMA application_id = {schema.APPLICATION_ID}")
            transaction.run(f"PRAGMA user_version = {len(schema.MIGRATIONS)}")
            connection.execute("COMMIT")
        copies.drop_old_copies(self.path)

    def _keep_as_found(self, version: int, *, is_damaged: bool) -> Path:
        if self._original is not None:
            return self._original
        if is_damaged:
            kept = copies.aside_folder(self.path.parent) / self.path.name
        elif 0 < version < len(schema.MIGRATIONS):
            kept = copies.version_path(self.path, version)
        else:
            return self.path
        copies.copy_locked(self.path, kept)
        return kept

    def _version(self, transaction: Transaction) -> int:
        if transaction.run("PRAGMA application_id")[0][0] != schema.APPLICATION_ID:
            if transaction.run("SELECT 1 FROM sqlite_master LIMIT 1"):
                raise UnreadableRecordsError("records.error.foreign", path=str(self.path))
            return 0
        version = int(transaction.run("PRAGMA user_version")[0][0])
        if version > len(schema.MIGRATIONS):
            raise UnreadableRecordsError("records.error.newer", path=str(self.path))
        return version

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Transaction]:
        if self._shared is not None:
            yield self._shared
            return
        try:
            with self._connection() as connection:
                connection.execute(begin)
                yield Transaction(connection)
                connection.execute("COMMIT")  # closing without it rolls back
        except DamagedValueError as error:  # damaged since the file was opened
            self.check()
            raise _DamagedEntryError from error

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(_connect(self.path)) as connection:
                connection.row_factory = sqlite3.Row
                connection.text_factory = checked_text
                connection.execute("PRAGMA foreign_keys = ON")
                yield connection
        except sqlite3.DatabaseError as error:
            raise self._explain(error) from error
        except UnicodeDecodeError as error:  # SQLite's message quotes a damaged schema
            raise self._damaged() from error

    def _damaged(self) -> InputError:
        return UnreadableRecordsError("records.error.damaged", path=str(self.path))

    def _explain(self, error: sqlite3.DatabaseError) -> InputError:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            return InputError("records.error.busy")
        if name == "SQLITE_CONSTRAINT_FOREIGNKEY":
            return InputError("records.error.gone")
        if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            return self._damaged()
        if name == "SQLITE_FULL":
            return file_error(self.path, OSError(errno.ENOSPC, ""), writing=True)
        return InputError("records.error.unusable", path=str(self.path), cause=str(error))


class Table:
    """One kind of entry in the records."""

    def __init__(self, database: Database) -> None:
        self._database = database


@contextmanager
def decoding() -> Iterator[None]:
    """Wraps code that turns rows into objects, and reports a senseless value as a damaged entry."""
    try:
        yield
    except MISREAD as error:
        raise InputError("records.error.entry") from error


@decoding()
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
