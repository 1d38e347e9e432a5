"""Canvases made while the window is idle: making them is most of the time that a page takes."""

from typing import ClassVar

from PySide6.QtCore import QObject, QTimer
from shiboken6 import isValid

from gui.kit.plot_parts import Canvas

_SPARES = 8  # as many as a page builds at once
_STEP_MS = 60
_AFTER_TAKING_MS = 400  # the page that took one is painted first


class SpareCanvases(QTimer):
    """Makes one at a time until it has enough, and starts again when one is taken."""

    current: ClassVar["SpareCanvases | None"] = None

    def __init__(self, owner: QObject) -> None:
        super().__init__(owner, interval=_STEP_MS)
        self.spares: list[Canvas] = []
        SpareCanvases.current = self
        self.timeout.connect(self._make_one)
        self.start()

    def _make_one(self) -> None:
        self.spares.append(Canvas())
        self.setInterval(_STEP_MS)
        if len(self.spares) >= _SPARES:
            self.stop()


def new_canvas() -> Canvas:
    store = SpareCanvases.current
    if store is None or not isValid(store) or not store.spares:
        return Canvas()
    store.start(_AFTER_TAKING_MS)
    return store.spares.pop()
