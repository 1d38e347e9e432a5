"""Bytes to messages and back."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from engine.protocol.layout import FrameProfile

# The virtual Nexa sends this among its diagnostic bytes, so the mark survives any cable or file.
SIMULATED_MARK = b"StackScout simulated"


class Rejection(StrEnum):
    TOO_SHORT = "too_short"
    TOO_LONG = "too_long"
    ESCAPE = "escape"
    CHECKSUM = "checksum"


@dataclass(frozen=True)
class Frame:
    """What lay between two delimiters: a good message, or why it is not one."""

    content: bytes  # unescaped where that was possible
    readings: Mapping[str, float] = field(default_factory=dict)
    rejection: Rejection | None = None

    @property
    def simulated(self) -> bool:
        return SIMULATED_MARK in self.content


class Decoder:
    """Takes bytes in chunks of any size. It never holds more than one message's worth."""

    def __init__(self, profile: FrameProfile) -> None:
        self.profile = profile
        self.good = 0
        self.rejections: Counter[Rejection] = Counter(dict.fromkeys(Rejection, 0))
        self._limit = 2 * profile.longest  # every byte escaped
        self.resynchronise()

    @property
    def rejected(self) -> int:
        return self.rejections.total()

    def resynchronise(self) -> None:
        """Wait for a delimiter. Joining in mid-message is normal, and is not counted."""
        self._pending = b""
        self._in_step = False

    def feed(self, chunk: bytes) -> list[Frame]:
        *closed, rest = chunk.split(self.profile.framing.end)
        frames = []
        for piece in closed:
            frames += self._extend(piece)
            if self._pending and self._in_step:
                frames.append(self._check(self._pending))
            self._pending, self._in_step = b"", True
        frames += self._extend(rest)
        for frame in frames:
            if frame.rejection is None:
                self.good += 1
            else:
                self.rejections[frame.rejection] += 1
        return frames

    def _extend(self, piece: bytes) -> list[Frame]:
        """Add to the open message, rejecting each stretch that is too long to be one."""
        pending, stride = self._pending + piece, self._limit + 1
        overflow = len(pending) - len(pending) % stride
        self._pending = pending[overflow:]
        self._in_step = self._in_step and not overflow
        return [
            Frame(pending[start : start + stride], rejection=Rejection.TOO_LONG)
            for start in range(0, overflow, stride)
        ]

    def _check(self, escaped: bytes) -> Frame:
        profile = self.profile
        content = profile.framing.unescaped(escaped)
        if content is None:
            return Frame(escaped, rejection=Rejection.ESCAPE)
        if len(content) < profile.shortest:
            return Frame(content, rejection=Rejection.TOO_SHORT)
        if len(content) > profile.longest:
            return Frame(content, rejection=Rejection.TOO_LONG)
        if not profile.checksum.holds(content):
            return Frame(content, rejection=Rejection.CHECKSUM)
        return Frame(content, profile.readings(profile.checksum.body(content)))


def encode(profile: FrameProfile, stored: Mapping[str, float], diagnostics: bytes = b"") -> bytes:
    """One message as it travels. `stored` holds the module's own numbers; other fields are 0."""
    body = bytearray(max(field.end for field in profile.fields))
    for each in profile.fields:
        number = stored.get(each.name, 0)
        is_real = each.packing.format[-1] in "fd"
        each.packing.pack_into(body, each.offset, number if is_real else round(number))
    content = bytes(body) + diagnostics
    content += profile.checksum(content) + bytes(profile.checksum.trailing)
    framing = profile.framing
    content = content.replace(framing.escape, framing.escaped_escape)
    return framing.end + content.replace(framing.end, framing.escaped_end) + framing.end
