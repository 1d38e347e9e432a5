"""One run of a device: named channels in fixed units, whatever the source was."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import InputError, Notice, notice
from engine.domain.channels import channel_name
from engine.domain.sampling import gap_s, local_periods

_LARGE_PART = 0.25


@dataclass(frozen=True)
class Omission:
    """Logging time that the file holds and that cannot be judged."""

    cause: Notice
    start_s: float  # it may lie before the first sample or after the last
    end_s: float
    lost_s: float  # less than its span, where only some of its rows were lost
    has_rows: bool = False  # its rows are in the Session, with a channel blank

    def within(self, start_s: float, end_s: float, shift_s: float) -> "Omission":
        start_s, end_s = max(start_s, self.start_s), min(end_s, self.end_s)
        part = max(end_s - start_s, 0.0) / (self.end_s - self.start_s)
        lost_s = part * self.lost_s
        return replace(self, start_s=start_s - shift_s, end_s=end_s - shift_s, lost_s=lost_s)


@dataclass(frozen=True, eq=False)
class Session:
    time_s: FloatArray  # from 0, strictly increasing; gaps stay as gaps
    channels: Mapping[str, FloatArray]  # as long as time_s; NaN where there is no reading
    source: str = ""  # shown to people, never evidence
    started_at: datetime | None = None  # the logger's wall clock, with no time zone
    clock_origin_s: float = 0.0  # the first value of an elapsed-time column
    sha256: str = ""
    simulated: bool = False
    warnings: tuple[Notice, ...] = ()
    unused: tuple[str, ...] = ()  # the columns that became no channel, by heading or number
    # Those of them that hold numbers, as written and as long as time_s. Never evidence.
    extra: Mapping[str, FloatArray] = field(default_factory=dict)
    omissions: tuple[Omission, ...] = ()
    is_current_turned: bool = False  # the reader reversed the sign of the logged current

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1]) if self.time_s.size else 0.0

    @property
    def dropped_share(self) -> float:
        """How much of the logging time was dropped, or lacks the current or the voltage."""
        lost_s = sum(omission.lost_s for omission in self.omissions)
        if not lost_s:
            return 0.0
        steps_s = np.diff(self.time_s)
        logged_s = steps_s[steps_s <= gap_s(local_periods(steps_s))]
        blank_s = sum(omission.lost_s for omission in self.omissions if omission.has_rows)
        return min(1.0, lost_s / max(float(np.sum(logged_s)) + lost_s - blank_s, lost_s))

    @property
    def largely_dropped(self) -> Notice | None:
        """Why this log cannot be called healthy, if a large part of it was not read."""
        if (share := self.dropped_share) < _LARGE_PART:
            return None
        cause = max(self.omissions, key=lambda omission: omission.lost_s).cause
        return notice("logs.warning.largely_dropped", percent=100 * share, cause=cause)

    def as_logged(self) -> "Session":
        """With the current's own sign, for a device that is known to be no fuel cell."""
        if not self.is_current_turned:
            return self
        channels = {**self.channels, "current": -self.channels["current"]}
        warnings = tuple(w for w in self.warnings if w.key != "logs.warning.sign_turned")
        return replace(self, channels=channels, warnings=warnings, is_current_turned=False)

    def has(self, channel: str) -> bool:
        return channel in self.channels and bool(np.isfinite(self.channels[channel]).any())

    def require(self, *channels: str) -> None:
        missing = tuple(channel_name(name) for name in channels if not self.has(name))
        if missing:
            raise InputError("common.error.missing_channel", log=self.source, channels=missing)

    def without(self, *channels: str) -> "Session":
        kept = {name: values for name, values in self.channels.items() if name not in channels}
        return replace(self, channels=kept)

    def between(self, start_s: float, end_s: float) -> "Session":
        """The samples from `start_s` up to `end_s`, with time counted from the first of them."""
        first, last = np.searchsorted(self.time_s, [start_s, end_s])
        shift_s = float(self.time_s[first]) if first < last else 0.0
        parts = (omission.within(start_s, end_s, shift_s) for omission in self.omissions)
        return replace(
            self,
            time_s=self.time_s[first:last] - shift_s,
            channels={name: values[first:last] for name, values in self.channels.items()},
            extra={name: values[first:last] for name, values in self.extra.items()},
            omissions=tuple(part for part in parts if part.lost_s),
            started_at=self.started_at and self.started_at + timedelta(seconds=shift_s),
            clock_origin_s=self.clock_origin_s + shift_s,
        )
