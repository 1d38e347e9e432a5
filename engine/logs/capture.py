"""A raw capture, the port's bytes exactly as they came, opened as a log.

Our own recordings have a second file beside them that says when the bytes arrived.
"""

import hashlib
import math
from array import array
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from engine.core.jobs import Job
from engine.core.notices import InputError, Notice, notice
from engine.core.storage import file_error
from engine.domain.session import Session
from engine.protocol.finding.messages import FEWEST_MESSAGES, likely_messages
from engine.protocol.frames import Decoder, Frame, Rejection
from engine.protocol.layout import FrameProfile
from engine.protocol.plausibility import garbled, layout_doubt
from engine.protocol.profile_file import active_profile, built_in_profile, own_profile_path
from engine.protocol.timing import Stamper

TIMES_HEADING = "stackscout-times 1"
_CHUNK_BYTES = 65_536
_Arrivals = list[tuple[int, float]]  # bytes received so far, and the seconds by then


def times_path(capture: Path) -> Path:
    return capture.with_name(capture.name + ".times")


def is_capture(path: Path) -> bool:
    """Whether the file holds serial messages. Its name plays no part."""
    if times_path(path).is_file():
        return True
    head = read_bytes(path, _CHUNK_BYTES)
    profiles = {built_in_profile()}
    with suppress(InputError):  # a broken frame profile must not block other logs
        profiles.add(active_profile())
    return any(_mostly_messages(head, each) or _in_another_layout(head, each) for each in profiles)


def read_capture(
    path: Path,
    period_s: float | None = None,
    job: Job | None = None,
    profile: FrameProfile | None = None,
) -> Session:
    """Decode a capture with the frame profile in use. `period_s` overrides the stored times."""
    warnings: list[Notice] = []
    if profile is None and own_profile_path().exists():
        warnings.append(notice("live.capture.own_profile", path=str(own_profile_path())))
    profile = profile or active_profile()
    content, decoder = read_bytes(path), Decoder(profile)
    started_at, arrivals = _read_times(times_path(path)) if period_s is None else (None, [])
    if not arrivals and period_s is None:
        warnings.append(notice("live.capture.assumed_period", period=profile.period_s))
    timed = _by_arrival if arrivals else _by_count
    rows, simulated = array("d"), False
    names = profile.channels
    for time_s, frame in timed(
        decoder, _chunks(content, arrivals, job or Job()), period_s or profile.period_s
    ):
        rows.extend([time_s, *(frame.readings[name] for name in names)])
        simulated = simulated or frame.simulated
    if not rows:
        raise InputError("live.capture.no_messages", path=str(path), rejected=decoder.rejected)
    table = np.frombuffer(rows).reshape(-1, len(names) + 1).T
    channels = dict(zip(names, table[1:], strict=True))
    if doubt := layout_doubt(profile, channels):
        raise InputError("live.capture.mismatch", path=str(path), doubt=doubt)
    kept = ~garbled(profile, channels)
    if rejected := decoder.rejected + int(np.count_nonzero(~kept)):
        warnings.append(notice("live.capture.rejected", count=rejected))
    times_s = table[0, kept]
    return Session(
        time_s=times_s - times_s[0],
        channels={
            name: np.where(np.isfinite(values), values, np.nan)[kept]
            for name, values in channels.items()
        },
        source=path.name,
        started_at=started_at and started_at + timedelta(seconds=times_s[0]),
        sha256=hashlib.sha256(content).hexdigest(),
        simulated=simulated,
        warnings=tuple(warnings),
    )


def read_bytes(path: Path, size: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise file_error(path, error) from error


def _mostly_messages(head: bytes, profile: FrameProfile) -> bool:
    """By chance, a good checksum covers about one byte in 3,000 of a picture or an archive."""
    if profile.checksum(b"") == b"" and head.count(profile.framing.end * 2) < len(head) / 2000:
        return False
    frames = Decoder(profile).feed(head)
    return 10 * sum(len(frame.content) for frame in frames if frame.readings) > len(head)


def _in_another_layout(head: bytes, profile: FrameProfile) -> bool:
    """Whether it is a capture in an unknown layout, which needs other advice than a bad table."""
    if head.count(profile.framing.end * 2) < FEWEST_MESSAGES:
        return False
    return 2 * sum(map(len, likely_messages(head, profile.framing))) > len(head)


def _read_times(path: Path) -> tuple[datetime | None, _Arrivals]:
    """As much of the arrival times as is sound. A capture still opens without them."""
    started_at, arrivals = None, [(0, 0.0)]
    with suppress(OSError, ValueError), path.open(encoding="ascii") as file:
        heading, _, start = file.readline().strip().rpartition(" ")
        if heading == TIMES_HEADING:
            started_at = datetime.fromisoformat(start).replace(tzinfo=None)
            for line in file:
                size, seconds = line.split()
                if int(size) < arrivals[-1][0] or not arrivals[-1][1] <= float(seconds) < 1e9:
                    break
                arrivals.append((int(size), float(seconds)))
    return started_at, arrivals[1:]


def _chunks(content: bytes, arrivals: _Arrivals, job: Job) -> Iterator[tuple[bytes, float]]:
    """The bytes as they arrived. Those beyond the last known arrival have NaN for a time."""
    known = arrivals[-1][0] if arrivals else 0
    rest = range(known + _CHUNK_BYTES, len(content) + _CHUNK_BYTES, _CHUNK_BYTES)
    start = 0
    for end, arrival_s in [*arrivals, *((end, math.nan) for end in rest)]:
        if end // _CHUNK_BYTES > start // _CHUNK_BYTES:
            job.report(min(1.0, start / max(len(content), 1)))
        yield content[start:end], arrival_s
        start = end


def _by_arrival(
    decoder: Decoder, chunks: Iterator[tuple[bytes, float]], period_s: float
) -> Iterator[tuple[float, Frame]]:
    stamper, clock_s = Stamper(period_s), 0.0
    for chunk, arrival_s in chunks:
        good = [frame for frame in decoder.feed(chunk) if frame.readings]
        clock_s = clock_s + len(good) * period_s if math.isnan(arrival_s) else arrival_s
        yield from zip(stamper.stamp(len(good), clock_s), good, strict=True)


def _by_count(
    decoder: Decoder, chunks: Iterator[tuple[bytes, float]], period_s: float
) -> Iterator[tuple[float, Frame]]:
    """One period for each message, a damaged one included; scraps of noise take no time."""
    slot = 0
    for chunk, _ in chunks:
        for frame in decoder.feed(chunk):
            if frame.readings:
                yield slot * period_s, frame
            slot += frame.rejection is not Rejection.TOO_SHORT
