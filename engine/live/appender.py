"""A file that only grows, and that outlasts a full disk or a lock."""

import io
import os
from contextlib import suppress
from pathlib import Path

_MAX_BACKLOG_BYTES = 12_000_000  # some seven hours of messages


class Appender:
    """Each piece goes straight to the system, so killing the process loses none of them.

    While writing fails the pieces wait in memory, and `retry` tries them again.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.error: OSError | None = None
        self.overflowed = False
        self._file: io.FileIO | None = None
        self._written = 0
        self._backlog = bytearray()
        self._flush()

    @property
    def size(self) -> int:
        return self._written + len(self._backlog)

    def add(self, piece: bytes) -> None:
        if len(self._backlog) + len(piece) > _MAX_BACKLOG_BYTES:
            self.overflowed = True
            return
        self._backlog += piece
        if self.error is None:
            self._flush()

    def retry(self) -> None:
        if self.error is not None:
            self._flush()

    def sync(self) -> None:
        """Make what is written proof against a power cut."""
        if (file := self._file) is not None:
            with suppress(OSError, ValueError):  # not every file system can
                os.fsync(file.fileno())

    def close(self) -> None:
        self.retry()
        self.sync()
        self._release()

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
