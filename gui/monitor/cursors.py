"""The two cursors, A and B. What lies between them is the chosen stretch."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from engine.core.arrays import FloatArray
from engine.domain.stretch import Stretch


class Cursors(QObject):
    """Both snap to samples. A is never after B: they swap names when one passes the other."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.time_s: FloatArray = np.empty(0)
        self.stretch: Stretch | None = None
        self.active = 0  # the one that the keys move: 0 is A and 1 is B

    @property
    def ends_s(self) -> tuple[float, ...]:
        return (self.stretch.start_s, self.stretch.end_s) if self.stretch else ()

    def place(self, fixed_s: float, moving_s: float) -> None:
        if self.time_s.size:
            fixed_s, moving_s = (
                float(self.time_s[self._row(at_s)]) for at_s in (fixed_s, moving_s)
            )
            if moving_s != fixed_s:
                self.active = int(moving_s > fixed_s)
            self.stretch = Stretch(*sorted((fixed_s, moving_s)))
            self.changed.emit()

    def choose(self, cursor: int) -> None:
        self.active = cursor
        self.changed.emit()

    def move_to(self, time_s: float) -> None:
        self.place(self.ends_s[1 - self.active], time_s)

    def step(self, by_s: float, *, both: bool = False) -> None:
        """Move the cursor by at least one sample, so that it also crosses gaps."""
        fixed_s, from_s = self.ends_s[1 - self.active], self.ends_s[self.active]
        row = self._row(from_s + by_s)
        if row == self._row(from_s):
            row = int(np.clip(row + np.sign(by_s), 0, self.time_s.size - 1))
        moved_s = float(self.time_s[row]) - from_s
        if both:
            room_s = self.time_s[0] - self.ends_s[0], self.time_s[-1] - self.ends_s[1]
            moved_s = float(np.clip(moved_s, *room_s))
        self.place(fixed_s + both * moved_s, from_s + moved_s)

    def clear(self) -> None:
        if self.stretch is not None:
            self.stretch = None
            self.changed.emit()

    def _row(self, time_s: float) -> int:
        after = min(int(np.searchsorted(self.time_s, time_s)), self.time_s.size - 1)
        before = max(after - 1, 0)
        return before if time_s - self.time_s[before] < self.time_s[after] - time_s else after
