"""Finds the values that a bad sector has spoilt, in any table. SQLite's own check misses them.

A column's name tells what it must hold. Any other text is damaged if it has zeros or is not UTF-8.
"""

import json
import sqlite3
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import msgspec

_DOCUMENTS = {"document", "traces", "profile", "checklist", "detail", "actions", "fingerprint"}


class DamagedValueError(Exception):
    """A statement came upon one."""


@dataclass(frozen=True)
class DamagedRow:
    table: str
    rowid: int
    values: Mapping[str, Any]  # text as its bytes
    columns: frozenset[str]  # the damaged ones


def checked_text(stored: bytes) -> str:
    """Decode a text, or raise if it is damaged. A lone zero inside it may have been pasted in."""
    if b"\0" in stored and (b"\0\0" in stored or stored.strip(b"\0") != stored):
        raise DamagedValueError
    try:
        return stored.decode()
    except UnicodeError as error:
        raise DamagedValueError from error


def is_sound(column: str, value: object) -> bool:
    if not isinstance(value, bytes):
        return True
    try:
        text = checked_text(value)
        if text and column in _DOCUMENTS:
            _check_json(value)
        elif text and (column.endswith("_at") or column == "since"):
            datetime.fromisoformat(text)
    except (DamagedValueError, ValueError, RecursionError):
        return False
    return bool(text) or column not in _DOCUMENTS


def damaged_rows(connection: sqlite3.Connection) -> list[DamagedRow]:
    """Also those that refer to a row that is not there."""
    found = []
    listing = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
    for (table,) in connection.execute(listing).fetchall():
        dangling = _dangling(connection, table)
        for rowid, values in raw_rows(connection, table):
            columns = {name for name, value in values.items() if not is_sound(name, value)}
            if columns := columns | dangling.get(rowid, set()):
                found.append(DamagedRow(table, rowid, values, frozenset(columns)))
    return found


def raw_rows(
    connection: sqlite3.Connection, table: str, rowid: int | None = None
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each rowid with its values, unchecked. A column that is declared a BLOB is left out."""
    columns = connection.execute("SELECT name, type FROM pragma_table_info(?)", [table]).fetchall()
    names = [name for name, kind in columns if kind.upper() != "BLOB"]
    if not names:
        return
    as_bytes = """iif(typeof("{0}") = 'text', CAST("{0}" AS BLOB), "{0}")"""
    where = "" if rowid is None else f"WHERE rowid = {rowid:d}"
    query = f'SELECT rowid, {", ".join(map(as_bytes.format, names))} FROM "{table}" {where}'
    for number, *values in connection.execute(query):
        yield number, dict(zip(names, values, strict=True))


def _dangling(connection: sqlite3.Connection, table: str) -> dict[int, set[str]]:
    keys = {row[0]: row[3] for row in connection.execute(f'PRAGMA foreign_key_list("{table}")')}
    found: dict[int, set[str]] = {}
    for _, rowid, _, key in connection.execute(f'PRAGMA foreign_key_check("{table}")'):
        found.setdefault(rowid, set()).add(keys[key])
    return found


def _check_json(content: bytes) -> None:
    try:
        msgspec.json.decode(content, type=msgspec.Raw)  # fast, but it refuses Infinity
    except msgspec.DecodeError:
        json.loads(content)
