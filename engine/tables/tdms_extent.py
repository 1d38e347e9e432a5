"""How much of a TDMS file can be read, found before the library spends memory on it."""

import io
import re
import struct
from dataclasses import dataclass
from typing import Any, BinaryIO, Literal

from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.tables import limits
from engine.tables.source import Source

SIGNATURE = b"TDSm"
_LEAD_IN_BYTES = 28
_HAS_METADATA, _BIG_ENDIAN = 1 << 1, 1 << 6
_NEVER_CLOSED = 2**64 - 1  # the length of the segment that LabVIEW was writing when it stopped
_PATH = re.compile(rb"/'(?:[^'\0]|''){0,500}'(?:/'(?:[^'\0]|''){0,500}')?")
_MOST_METADATA_BYTES = 20_000_000
_LARGEST_LOSS = 0.25  # of a file that ends inside a segment


@dataclass(frozen=True)
class Extent:
    size: int
    is_cut: bool


def readable_extent(source: Source, job: Job) -> Extent:
    """How much to read. A segment cut short is left out, as it may hold only some channels."""
    start, segments, unnamed, paths = 0, 0, 0, set[bytes]()
    while start + _LEAD_IN_BYTES <= source.size:
        source.file.seek(start)
        lead_in = source.file.read(_LEAD_IN_BYTES)
        flags = int.from_bytes(lead_in[4:8], "little")
        order: Literal["big", "little"] = "big" if flags & _BIG_ENDIAN else "little"
        length, described = struct.unpack(">QQ" if order == "big" else "<QQ", lead_in[12:])
        end = source.size if length == _NEVER_CLOSED else start + _LEAD_IN_BYTES + length
        if not lead_in.startswith(SIGNATURE) or end > source.size or described > end - start:
            break
        if flags & _HAS_METADATA:
            metadata = source.file.read(min(described, _MOST_METADATA_BYTES))
            named = _PATH.findall(metadata)
            paths.update(named)
            if int.from_bytes(metadata[:4], order) > described:
                break
            unnamed += max(0, int.from_bytes(metadata[:4], order) - len(named) - 1)
        segments, objects = segments + 1, len(paths) + unnamed
        if (
            segments > limits.MAX_TDMS_SEGMENTS
            or objects > limits.MAX_TDMS_OBJECTS
            or segments * objects > limits.MAX_TDMS_ENTRIES
            or described > _MOST_METADATA_BYTES
        ):
            raise InputError("logs.error.big_tdms", log=source.name)
        if length == _NEVER_CLOSED:
            return Extent(end, is_cut=True)
        if segments % 1000 == 0:
            job.report(start / source.size)
        start = end
    if start < (1 - _LARGEST_LOSS) * source.size:
        raise InputError("logs.error.bad_tdms", log=source.name)
    return Extent(start, is_cut=start < source.size)


class BoundedFile(io.RawIOBase):
    """The start of a file. No read asks for more than is there, and each can be cancelled."""

    def __init__(self, file: BinaryIO, size: int, job: Job) -> None:
        self._file, self._size, self._job = file, size, job
        self._position = self._reads = self._done = 0
        file.seek(0)

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = self._file.seek(offset + (0, self._position, self._size)[whence])
        return self._position

    def read(self, size: int = -1) -> bytes:
        left = max(0, self._size - self._position)
        content = self._file.read(left if size < 0 else min(size, left))
        self._position += len(content)
        self._reads, self._done = self._reads + 1, self._done + len(content)
        if self._reads % 5000 == 0:
            self._job.report(min(1.0, self._done / self._size))
        return content

    def readinto(self, buffer: Any) -> int:
        target = memoryview(buffer).cast("B")
        content = self.read(min(len(target), 1 << 24))
        target[: len(content)] = content
        return len(content)
