"""A file opened for reading, as far as it had been written when it was opened."""

import hashlib
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.core.storage import file_error
from engine.tables.limits import MAX_FILE_BYTES

_HEAD_BYTES = 1 << 16
_CHUNK_BYTES = 1 << 21


class Source:
    def __init__(self, file: BinaryIO, name: str) -> None:
        self.file, self.name = file, name
        self.size = os.fstat(file.fileno()).st_size
        if self.size > MAX_FILE_BYTES:
            raise InputError("logs.error.big_file", log=name, limit=MAX_FILE_BYTES // 10**6)
        self.head = file.read(_HEAD_BYTES)
        if not self.head:
            raise InputError("logs.error.empty", log=name)
        self.sha256 = ""  # known once `chunks` has been read to its end

    def chunks(self, job: Job) -> Iterator[bytes]:
        self.file.seek(0)
        digest, done = hashlib.sha256(), 0
        while chunk := self.file.read(min(_CHUNK_BYTES, self.size - done)):
            job.report(done / self.size)
            digest.update(chunk)
            done += len(chunk)
            yield chunk
        self.sha256 = digest.hexdigest()

    def digest(self, job: Job) -> None:
        """Set `sha256`, for a file that a library reads in its own way."""
        for _ in self.chunks(job):
            pass


@contextmanager
def open_source(path: Path) -> Iterator[Source]:
    try:
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode) and not stat.S_ISDIR(mode):  # a pipe or a port would never end
            raise InputError("logs.error.not_a_file", log=str(path))
        with path.open("rb") as file:
            yield Source(file, path.name)
    except OSError as error:
        raise file_error(path, error) from error
