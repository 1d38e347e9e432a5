"""Does ahead, in short steps, what would stall a page's first visit.

It runs on the GUI thread, because Qt objects belong to the thread that makes them.
"""

from collections.abc import Iterator
from importlib import import_module

from PySide6.QtCore import QObject, QTimer

from gui.window.side_bar import PAGES

_STEP_MS = 20
_QT_MODULES = ("QtCore", "QtGui", "QtWidgets")


class Groundwork(QTimer):
    """Active until the pages' modules are loaded."""

    def __init__(self, window: QObject) -> None:
        super().__init__(window, interval=_STEP_MS)
        self._steps = self._work()
        self.timeout.connect(self._step)

    def _step(self) -> None:
        next(self._steps, None)

    def _work(self) -> Iterator[object]:
        for name in _QT_MODULES:  # PySide builds a class on first use, and pyqtgraph asks for all
            module = import_module(f"PySide6.{name}")
            yield [getattr(module, member) for member in dir(module)]
        yield import_module("pyqtgraph")
        for page_class in PAGES.values():
            yield (page := import_module(page_class.partition(":")[0]))
            for tool in getattr(page, "TOOLS", ()):
                yield import_module(tool.page_class.partition(":")[0])
        from gui.kit.spare_canvases import SpareCanvases

        SpareCanvases(self)
        self.stop()
