"""The one way in which a moment of a log is written, on every page and report.

It is the time of day where the log has one, unless the user has switched to elapsed time. Like the
language, the switch is read when a text is written, so a `Moment` in a notice follows it.
"""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from engine.core.notices import Notice, notice
from engine.domain.stretch import Stretch, elapsed_text
from i18n import local, tr

_DAY_S = 24 * 3600
_STEPS_S = (
    *(1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12, 24)),
)
_wants_elapsed = False


def use_elapsed_time(wanted: bool) -> None:
    global _wants_elapsed
    _wants_elapsed = wanted


@dataclass(frozen=True)
class Clock:
    started_at: datetime | None = None

    @property
    def origin(self) -> datetime | None:
        """The time of day at second 0, or None while moments are written as elapsed time."""
        return None if _wants_elapsed else self.started_at

    def name(self) -> str:
        return tr("clock.name.day" if self.origin else "clock.name.elapsed")

    def text(self, time_s: float, style: str = "%H:%M:%S") -> str:
        if self.origin is None:
            return elapsed_text(time_s)
        moment = self.origin + timedelta(seconds=time_s)
        day = f"{local(moment.date())} " if time_s >= _DAY_S else ""  # the hour alone has recurred
        return day + moment.strftime(style)

    def span(self, stretch: Stretch) -> Notice:
        start, end = (Moment(time_s, self) for time_s in (stretch.start_s, stretch.end_s))
        return notice("clock.stretch.span", start=start, end=end)

    def ticks(self, low_s: float, high_s: float, most: float) -> dict[float, str]:
        """Round moments for an axis, with their labels."""
        step_s = _round_step_s((high_s - low_s) / max(most, 1.0))
        midnight = self.origin and self.origin.replace(hour=0, minute=0, second=0, microsecond=0)
        ahead_s = (self.origin - midnight).total_seconds() if self.origin and midnight else 0.0
        first = math.ceil((max(low_s, 0.0) + ahead_s) / step_s)
        rounds_s = range(first * step_s, math.floor(high_s + ahead_s) + 1, step_s)
        return {at_s - ahead_s: _tick_text(at_s, step_s, midnight) for at_s in rounds_s}


@dataclass(frozen=True)
class Moment:
    """A notice's value. The format `since` makes it a phrase, such as "since 09:43"."""

    time_s: float
    clock: Clock

    def __format__(self, spec: str) -> str:
        if spec != "since":
            return self.clock.text(self.time_s)
        key = "clock.since.day" if self.clock.origin else "clock.since.elapsed"
        return tr(key, time=self.clock.text(self.time_s, "%H:%M"))


def _round_step_s(least_s: float) -> int:
    days = math.ceil(least_s / _DAY_S)
    return next((step_s for step_s in _STEPS_S if step_s >= least_s), days * _DAY_S)


def _tick_text(at_s: int, step_s: int, midnight: datetime | None) -> str:
    if midnight is None:
        return elapsed_text(at_s)
    moment = midnight + timedelta(seconds=at_s)
    if at_s % _DAY_S == 0:
        return local(moment.date())
    return moment.strftime("%H:%M" if step_s >= 60 else "%H:%M:%S")
