"""Makes one chosen file operation fail or kill the process, and zeroes sectors of a file."""

import builtins
import errno
import io
import os
import random
import signal
import sqlite3
import time
from contextlib import contextmanager, suppress

import pytest

from engine.live import appender

SECTOR = 512
_ERRORS = {"full": (errno.ENOSPC, "SQLITE_FULL"), "held": (errno.EACCES, "SQLITE_BUSY")}


def zero_sector(content, seed):
    start = random.Random(seed).randrange(0, len(content), SECTOR)
    return content[:start] + bytes(SECTOR) + content[start + SECTOR :]


class Mishap:
    """`full` fails one operation; `held` also fails every later one on that file."""

    def __init__(self, kind, number):
        self.kind, self.number, self.count, self.held = kind, number, 0, None

    @property
    def happened(self):
        return self.count > self.number

    def strikes(self, *paths):
        self.count += 1
        if self.count == self.number + 1:
            if self.kind == "killed":
                os.kill(os.getpid(), signal.SIGKILL)
            self.held = str(paths[-1]) if self.kind == "held" else None
            return True
        return self.held in map(str, paths)

    def of_system(self, *paths):
        if self.strikes(*paths):
            code = _ERRORS[self.kind][0]
            raise OSError(code, os.strerror(code), str(paths[0]), None, *map(str, paths[1:]))

    def of_sqlite(self, path):
        if self.strikes(path):
            error = sqlite3.OperationalError(self.kind)
            error.sqlite_errorname = _ERRORS[self.kind][1]
            raise error


@contextmanager
def striking(mishap):
    connect, fstat = sqlite3.connect, os.fstat

    def guarded(function, paths=1):
        def call(*arguments, **options):
            if not str(arguments[0]).endswith((".py", ".pyc")):
                mishap.of_system(*arguments[:paths])
            return function(*arguments, **options)

        return call

    class Connection(sqlite3.Connection):
        def execute(self, statement, *values):
            if statement.startswith(("BEGIN IMMEDIATE", "COMMIT", "CREATE", "ALTER", "INSERT")):
                mishap.of_sqlite(self.path)
            return super().execute(statement, *values)

        def backup(self, target, **options):
            mishap.of_sqlite(target.path)
            super().backup(target, **options)

    def connected(path, **options):
        connection = connect(path, factory=Connection, **options)
        connection.path = path
        with suppress(sqlite3.DatabaseError):
            connection.execute("PRAGMA synchronous = OFF")  # for speed: no power is cut here
        return connection

    class File(io.FileIO):
        def write(self, content):
            mishap.of_system(self.name)
            return super().write(content)

    with pytest.MonkeyPatch.context() as patch:
        for name in ("unlink", "mkdir", "rmdir"):
            patch.setattr(os, name, guarded(getattr(os, name)))
        patch.setattr(os, "replace", guarded(os.replace, paths=2))
        patch.setattr(os, "fsync", lambda file: mishap.of_system(f"inode {fstat(file).st_ino}"))
        patch.setattr(builtins, "open", guarded(open))
        patch.setattr(io, "open", open)
        patch.setattr(sqlite3, "connect", connected)
        patch.setattr(appender, "io", type("io", (), {"FileIO": guarded(File)}))
        patch.setattr(time, "sleep", lambda _: None)
        yield


def is_killed_in(action, number):
    """Runs it in a copy of this process."""
    if (child := os.fork()) == 0:
        try:
            with striking(Mishap("killed", number)):
                action()
            os._exit(0)
        finally:
            os._exit(1)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL)
    return status != 0
