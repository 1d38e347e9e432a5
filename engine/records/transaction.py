"""The statements of one transaction, and how Python's values are stored."""

import json
import sqlite3
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any


class Transaction:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def run(self, statement: str, *values: object) -> list[sqlite3.Row]:
        return self._connection.execute(statement, [_stored(v) for v in values]).fetchall()

    def insert(self, table: str, **values: object) -> int:
        self.run(
            f"INSERT INTO {table} ({', '.join(values)}) VALUES ({', '.join('?' * len(values))})",
            *values.values(),
        )
        return int(self.run("SELECT last_insert_rowid()")[0][0])

    def update(self, table: str, row_id: int, **values: object) -> None:
        columns = ", ".join(f"{name} = ?" for name in values)
        self.run(f"UPDATE {table} SET {columns} WHERE id = ?", *values.values(), row_id)


def as_json(document: Any) -> str:
    return json.dumps(document, separators=(",", ":"), sort_keys=True)


def _stored(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat(" ", "milliseconds")
    if isinstance(value, Mapping | list | tuple):
        return as_json(value)
    if isinstance(value, str | Path):  # a file's name can hold bytes that are not Unicode
        # Zeros would look like damage.
        return str(value).encode(errors="replace").decode().replace("\0", "")
    return value
