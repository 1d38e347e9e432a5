"""Messages carry no clock, so each is given a time from its arrival."""

import sys
import time

_SMALLEST_STEP_S = 0.001


def steady_seconds() -> float:
    """A clock that never steps back and that counts sleep, so that a gap stays a gap."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.monotonic()


class Stamper:
    """Strictly increasing times, in whole milliseconds."""

    def __init__(self, period_s: float) -> None:
        self._period_s = period_s
        self._last_s = -_SMALLEST_STEP_S

    def stamp(self, count: int, arrival_s: float) -> list[float]:
        """Messages that arrive together had waited in a buffer, and are spread back in time."""
        times_s = []
        spacing_s = max(0.0, min(self._period_s, (arrival_s - self._last_s) / max(count, 1)))
        for later in reversed(range(count)):
            earliest_s = self._last_s + _SMALLEST_STEP_S
            self._last_s = round(max(arrival_s - later * spacing_s, earliest_s), 3)
            times_s.append(self._last_s)
        return times_s
