"""The whole path through a checklist, each step with its result."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QListWidget

from engine.core.notices import notice
from engine.maintenance.work_order import WorkOrder
from engine.wording.maintenance import worded, work_state
from gui.kit.text import bind, keep_fresh
from gui.kit.theme import Tone, icon
from gui.maintenance.tones import OUTCOME_TONES, result_tone
from i18n import tr

VERIFICATION = ""  # the id of the final row, which is not one of the checklist's steps
_ICON_AND_PADDING = 48
_ROW_PADDING = 12


class StepList(QListWidget):
    """As tall as its rows, so that only the page scrolls."""

    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._ids: list[str] = []
        self.setWordWrap(True)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.currentRowChanged.connect(lambda index: self.chosen.emit(self._ids[index]))
        bind(self.setAccessibleName, notice("checklist.list.title"))

    def show_order(self, order: WorkOrder, current: str) -> None:
        keep_fresh(self, lambda: self._fill(order, current), "rows")

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fill(self, order: WorkOrder, current: str) -> None:
        route, work = order.route, order.work
        lines: dict[str, tuple[str, Tone | None]] = {}
        for number, step in enumerate(route.steps, 1):
            result = route.results.get(step.id)
            lines[step.id] = (
                f"{number}. {worded(step.do)}",
                result_tone(step, result) if result else None,
            )
        if route.prohibition and not route.halted and not order.is_closed:
            lines[VERIFICATION] = (tr("checklist.paper.no_run"), Tone.BAD)
        elif not route.halted:
            last = "verification" if order.needs_verification else "finish"
            name = tr(f"maintenance.step.{last}")
            lines[VERIFICATION] = (name, None)
            if work and work.outcome:
                lines[VERIFICATION] = (f"{name}: {work_state(work)}", OUTCOME_TONES[work.outcome])
        self._ids = list(lines)
        self.blockSignals(True)
        # Rows are reused: this may run inside the click on one of them.
        self.addItems([""] * (len(lines) - self.count()))
        while self.count() > len(lines):
            self.takeItem(len(lines))
        for index, (text, tone) in enumerate(lines.values()):
            self.item(index).setText(text)
            self.item(index).setIcon(icon(tone, tone) if tone else icon("pending", "outline"))
        self.setCurrentRow(self._ids.index(current))
        self.blockSignals(False)
        self._fit()

    def _fit(self) -> None:
        room, total = self.viewport().width(), 2 * self.frameWidth()
        for item in map(self.item, range(self.count())):
            text = self.fontMetrics().boundingRect(
                0, 0, room - _ICON_AND_PADDING, 0, Qt.TextFlag.TextWordWrap, item.text()
            )
            item.setSizeHint(QSize(room, text.height() + _ROW_PADDING))
            total += item.sizeHint().height()
        self.setFixedHeight(total)
