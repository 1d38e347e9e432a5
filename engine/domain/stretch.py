"""A part of a log, chosen by its times."""

import math
from dataclasses import dataclass, fields

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import InputError, notice
from engine.domain.session import Session

_ROUNDING_S = 1e-6  # 0.2 s steps do not add up to whole seconds


@dataclass(frozen=True)
class Stretch:
    """Seconds from the log's start. Both ends belong to it."""

    start_s: float
    end_s: float

    def rows(self, time_s: FloatArray) -> slice:
        ends = np.searchsorted(time_s, [self.start_s - _ROUNDING_S, self.end_s + _ROUNDING_S])
        return slice(*ends.tolist())


@dataclass(frozen=True, eq=False, kw_only=True)
class Excerpt(Session):
    """A stretch as a Session of its own, with time counted from its first sample."""

    whole: Session
    stretch: Stretch


def rows_of(stretch: Stretch | None, time_s: FloatArray) -> slice:
    """With no stretch, every row."""
    return stretch.rows(time_s) if stretch else slice(0, time_s.size)


def stretch_of(log: Session, start_s: float | None, end_s: float | None) -> Stretch:
    """From the first to the last sample between these times. None is that end of the log."""
    start_s = 0.0 if start_s is None else start_s
    rows = Stretch(start_s, math.inf if end_s is None else end_s).rows(log.time_s)
    end_s = max(log.duration_s, start_s) if end_s is None else end_s
    if end_s < start_s:
        problem = "reversed"
    elif not 0 <= start_s <= log.duration_s or math.isnan(end_s):
        problem = "outside"
    elif rows.stop - rows.start < 2:
        problem = "empty"
    else:
        return Stretch(float(log.time_s[rows.start]), float(log.time_s[rows.stop - 1]))
    why = notice(f"clock.refusal.{problem}", start=start_s, end=end_s)
    raise InputError("clock.refusal.with_span", why=why, log=log.source, span=log.duration_s)


def excerpt(log: Session, stretch: Stretch) -> Excerpt:
    """The stretch as a Session, whose name says which part of the log it is."""
    stretch = stretch_of(log, stretch.start_s, stretch.end_s)
    part = log.between(stretch.start_s, math.nextafter(stretch.end_s, math.inf))
    values = {each.name: getattr(part, each.name) for each in fields(Session)}
    span = f"{elapsed_text(stretch.start_s)}–{elapsed_text(stretch.end_s)}"
    values["source"] = f"{log.source} [{span}]"
    return Excerpt(**values, whole=log, stretch=stretch)


def elapsed_text(seconds: float) -> str:
    minutes, rest = divmod(round(max(seconds, 0.0)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
