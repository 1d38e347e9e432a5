"""A file that only grows, and that outlasts a full disk or a lock."""

import errno
import io
import os
from contextlib import suppress
from pathlib import Path

from engine.core.storage import patiently

_MAX_BACKLOG_BYTES = 12_000_000  # some seven hours of messages


class Appender:
    """Each piece goes straight to the system, so killing the process loses none of them.

    While writing fails the pieces wait in memory, and `retry` tries them again.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.error: OSError | None = None
        self.sync_error: OSError | None = None  # a write succeeded, but flushing it to disk failed
        self.overflowed = False
        self.dropped_lines = 0
        self._file: io.FileIO | None = None
        self._written = 0
        self._backlog = bytearray()
        self._flush()

    @property
    def size(self) -> int:
        return self._written + len(self._backlog)

    @property
    def waiting(self) -> bytes:
        return bytes(self._backlog)

    def saved(self) -> bytes | None:
        """What is in the file, or None if it can no longer be read, as on a drive pulled out."""
        if not self._written:
            return b""
        with suppress(OSError):
            if self.path.is_file():
                with self.path.open("rb") as file:
                    content = file.read(self._written)
                return content if len(content) == self._written else None
        return None

    def add(self, piece: bytes) -> None:
        if len(self._backlog) + len(piece) > _MAX_BACKLOG_BYTES:
            self.overflowed = True
            self.dropped_lines += piece.count(b"\n")
            return
        self._backlog += piece
        if self.error is None:
            self._flush()

    def retry(self) -> None:
        if self.error is not None:
            self._flush()

    def sync(self) -> None:
        """Flush to the disk, so that what is written survives a power cut."""
        if (file := self._file) is not None:
            try:
                os.fsync(file.fileno())
            except (OSError, ValueError) as error:  # not every file system can
                if isinstance(error, OSError) and error.errno in (errno.EIO, errno.ENOSPC):
                    self.sync_error = error

    def close(self) -> None:
        if self.error is not None:
            with suppress(OSError):
                patiently(self._retry_or_raise)
        self.sync()
        self._release()

    def _retry_or_raise(self) -> None:
        self._flush()
        if self.error is not None:
            raise self.error

    def _flush(self) -> None:
        try:
            if self._file is None:
                self._file = self._open()
            rest = bytes(self._backlog)
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            self.error = error
            if self._file is not None:
                with suppress(OSError):  # half a row would read as a wrong number
                    self._file.truncate(self._written)
            self._release()
        else:
            self._written, self.error = self.size, None
            self._backlog.clear()

    def _open(self) -> io.FileIO:
        if not self._written:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            return io.FileIO(self.path, "w")
        file = io.FileIO(self.path, "r+")
        file.seek(self._written)
        return file

    def _release(self) -> None:
        if self._file is not None:
            with suppress(OSError):
                self._file.close()
        self._file = None
