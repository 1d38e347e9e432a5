"""A log played back into a history, as if its module were on the port."""

import threading
import time

import numpy as np

from engine.core.notices import Notice
from engine.domain.session import Session
from engine.live.history import History

_TICK_S = 0.05


class Replay:
    """`speed` may be changed at any time; 0 holds the replay still."""

    def __init__(self, session: Session, speed: float) -> None:
        self.session, self.speed = session, speed
        self.history = History(tuple(session.channels), keep=session.time_s.size)
        self.doubt: Notice | None = None  # a log has been decoded already
        self.started_at = session.started_at
        self.now_s = 0.0
        self._played = 0
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="replay", daemon=True)

    @property
    def finished(self) -> bool:
        return self._played == self.session.time_s.size

    @property
    def latest(self) -> dict[str, float]:
        channels = self.session.channels if self._played else {}
        return {name: float(values[self._played - 1]) for name, values in channels.items()}

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stop.set()
        self._thread.join()

    def advance(self, seconds: float) -> None:
        self.now_s = min(self.now_s + seconds, self.session.duration_s)
        due = slice(self._played, int(np.searchsorted(self.session.time_s, self.now_s, "right")))
        channels = {name: values[due] for name, values in self.session.channels.items()}
        self.history.extend(self.session.time_s[due], channels)
        self._played = due.stop

    def _run(self) -> None:
        before_s = time.monotonic()
        while not self.finished and not self._stop.wait(_TICK_S):
            now_s = time.monotonic()
            self.advance((now_s - before_s) * self.speed)
            before_s = now_s
