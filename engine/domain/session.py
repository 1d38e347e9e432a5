"""One run of a device: named channels in fixed units, whatever the source was."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import InputError, Notice
from engine.domain.channels import channel_name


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

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1]) if self.time_s.size else 0.0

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
        return replace(
            self,
            time_s=self.time_s[first:last] - shift_s,
            channels={name: values[first:last] for name, values in self.channels.items()},
            started_at=self.started_at and self.started_at + timedelta(seconds=shift_s),
            clock_origin_s=self.clock_origin_s + shift_s,
        )
