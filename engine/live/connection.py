"""A module on a port: its bytes are recorded, decoded and kept."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum
from itertools import compress

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.core.notices import Notice
from engine.domain.module_codes import CODE_CHANNELS, ModuleState
from engine.live.history import History
from engine.live.link import Link
from engine.live.ports import AdapterOpener, Port
from engine.live.recorder import Recorder
from engine.protocol.frames import Decoder, Frame
from engine.protocol.layout import FrameProfile
from engine.protocol.plausibility import garbled, layout_doubt
from engine.protocol.timing import Stamper, steady_seconds

_PATIENCE_S = 2.0
_PATIENCE_MESSAGES = 4
_LAYOUT_MESSAGES = 15
_INSPECTED_FRAMES = 50
_INSPECTED_BYTES = 256
_HEARD_BYTES = 262_144  # a quarter of an hour of messages, for finding their layout
_LATELY_BYTES = 2048
_SLEEP_S = 10.0  # the link's thread otherwise wakes several times a second


class LinkState(StrEnum):
    CONNECTED = "connected"
    SILENT = "silent"  # the port is open, and nothing comes
    UNREADABLE = "unreadable"  # bytes come, and make no message
    LOST = "lost"


@dataclass(frozen=True)
class Gap:
    """A time in which the laptop slept, or held the program up."""

    began: datetime
    seconds: float


class Connection:
    """The link's thread writes these attributes, each in one step, and any thread may read them.

    `clock` times the messages; only a virtual module's differs from the laptop's.
    """

    def __init__(
        self,
        open_port: Callable[[], Port],
        profile: FrameProfile,
        recorder: Recorder,
        clock: Callable[[], float] = steady_seconds,
    ) -> None:
        self.decoder = Decoder(profile)
        self.recorder, self.period_s = recorder, profile.period_s
        self.history = History(profile.channels)
        self.simulated = False
        self.doubt: Notice | None = None  # why the layout may be wrong
        self.latest: Mapping[str, float] = {}  # the newest readings that can be believed
        self.notes: tuple[tuple[float, str], ...] = ()
        self.recent_frames: tuple[Frame, ...] = ()
        self.recent_bytes = b""
        self.heard = b""  # the latest bytes since the port was last opened
        self.gaps: tuple[Gap, ...] = ()
        self._opener = open_port if isinstance(open_port, AdapterOpener) else None
        self._awake_s: float | None = None
        self._profile, self._clock = profile, clock
        self._link = Link(open_port, self._receive, self._port_closed)
        self._stamper = Stamper(profile.period_s)
        self._sample: deque[Frame] = deque(maxlen=_LAYOUT_MESSAGES)
        self._opened_s = clock()
        self._first_message_s: float | None = None
        self._last_message_s = self._last_byte_s = self._bytes_since_s = -math.inf
        self._patience_s = max(_PATIENCE_S, _PATIENCE_MESSAGES * profile.period_s)

    def start(self) -> None:
        try:
            self._link.start()
        except Exception:
            self.recorder.discard()
            raise

    def stop(self) -> None:
        self._link.stop()
        self.recorder.close()

    @property
    def can_retune(self) -> bool:
        return self._opener is not None

    @property
    def baud(self) -> int:
        return (self._opener.settings if self._opener else self._profile.port).baud

    def retune(self, baud: int) -> None:
        """Listen at another baud rate. The recording carries on."""
        if self._opener is not None and baud != self.baud:
            self._opener.settings = replace(self._opener.settings, baud=baud)
            self.heard = b""
            self._link.reopen()

    @property
    def heard_lately(self) -> bytes:
        """The latest bytes, or none if the line has gone quiet, so that no stale value is shown."""
        is_quiet = steady_seconds() - self._last_byte_s > self._patience_s
        return b"" if is_quiet else self.heard[-_LATELY_BYTES:]

    @property
    def state(self) -> LinkState:
        now_s = steady_seconds()
        if self._link.lost:
            return LinkState.LOST
        if now_s - self._last_message_s <= self._patience_s:
            return LinkState.CONNECTED
        # Wait before calling the link unreadable: these bytes may be the start of a good message.
        persistent = self._last_byte_s - self._bytes_since_s > self._patience_s / 2
        burst = any(frame.rejection for frame in self.recent_frames[-1:])
        if now_s - self._last_byte_s <= self._patience_s and (persistent or burst):
            return LinkState.UNREADABLE
        return LinkState.SILENT

    @property
    def now_s(self) -> float:
        """The present on the history's clock, which starts at the first message."""
        if self._first_message_s is None:
            return 0.0
        return self._elapsed_s() - self._first_message_s

    @property
    def started_at(self) -> datetime:
        return self.recorder.started_at + timedelta(seconds=self._first_message_s or 0.0)

    def add_note(self, time_s: float, text: str) -> None:
        self.notes += ((time_s, text),)
        self.recorder.add_note(time_s + (self._first_message_s or 0.0), text)

    def _elapsed_s(self) -> float:
        return round(self._clock() - self._opened_s, 3)

    def _port_closed(self) -> None:
        self.decoder.resynchronise()
        self.heard = b""

    def _note_sleep(self, now_s: float) -> None:
        before_s, self._awake_s = self._awake_s, now_s
        if before_s is not None and (seconds := now_s - before_s) > _SLEEP_S:
            self.gaps += (Gap(datetime.now() - timedelta(seconds=seconds), seconds),)

    def _receive(self, chunk: bytes) -> None:
        now_s, arrival_s = steady_seconds(), self._elapsed_s()
        self._note_sleep(now_s)
        self.recorder.tend()
        if not chunk:
            return
        self.recorder.add_bytes(chunk)
        if now_s - self._last_byte_s > self._patience_s:
            self._bytes_since_s = now_s
        self._last_byte_s = now_s
        self.recent_bytes = (self.recent_bytes + chunk)[-_INSPECTED_BYTES:]
        self.heard = (self.heard + chunk)[-_HEARD_BYTES:]
        frames = self.decoder.feed(chunk)
        self.recent_frames = (*self.recent_frames, *frames)[-_INSPECTED_FRAMES:]
        messages = [frame for frame in frames if frame.rejection is None]
        if messages:
            self._take(messages, arrival_s)
        else:
            self.recorder.add_messages(arrival_s, [])

    def _take(self, messages: list[Frame], arrival_s: float) -> None:
        times_s = self._stamper.stamp(len(messages), arrival_s)
        channels = self._columns(messages)
        sound = ~garbled(self._profile, channels)
        self._review_layout(messages, sound)
        # One scrap of noise in 256 has a good checksum, and must not become an alarm in the log.
        genuine = sound | (self.doubt is not None)
        rows = list(compress(zip(times_s, messages, strict=True), genuine))
        self.recorder.add_messages(arrival_s, rows)
        if not rows:
            return
        self._last_message_s = self._bytes_since_s = self._last_byte_s
        self.simulated = self.simulated or any(message.simulated for message in messages)
        if self._first_message_s is None:
            self._first_message_s = rows[0][0]
        self.history.extend(
            np.array(times_s)[sound] - self._first_message_s,
            {name: values[sound] for name, values in channels.items()},
        )
        newest = rows[-1][1].readings
        if not sound[genuine][-1]:
            # Keep the one-byte codes even of a garbled message. They survive most layout mistakes,
            # and may report a leak.
            known = newest.get("state_code") in tuple(ModuleState)
            newest = {name: newest[name] for name in CODE_CHANNELS if known and name in newest}
        self.latest = newest

    def _review_layout(self, messages: list[Frame], sound: BoolArray) -> None:
        rejected = sum(frame.rejection is not None for frame in self.recent_frames)
        is_noisy = 2 * rejected > len(self.recent_frames)
        self._sample.extend(compress(messages, sound) if is_noisy else messages)
        if self.doubt or (not sound.all() and len(self._sample) > _LAYOUT_MESSAGES // 3):
            self.doubt = layout_doubt(self._profile, self._columns(list(self._sample)))

    def _columns(self, messages: list[Frame]) -> dict[str, FloatArray]:
        return {
            name: np.array([message.readings[name] for message in messages])
            for name in self._profile.channels
        }
