"""Every unit of the lab, worst first."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import QCoreApplication, QEvent, QTimer
from PySide6.QtWidgets import QWidget

from engine.core.notices import Notice, notice
from engine.maintenance.standing import Standing
from engine.wording.standing import Names
from gui.kit.layout import column
from gui.kit.status import Message
from gui.kit.text import words
from gui.kit.widgets import Card, Label
from gui.start.unit_line import COLUMNS, UnitLine, columns
from gui.workspace import Workspace

_LINES_AT_ONCE = 2  # built in one turn of the event loop, to keep the window responsive


class LabCard(Card):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(notice("glance.lab.title"))
        self._workspace = workspace
        self._built: dict[int, tuple[object, UnitLine]] = {}
        self._wanted: Sequence[Standing] = ()
        self._names: Names = {}
        self.summary, self.problem = Label(role="muted", wrap=False), Message()
        self.header.addWidget(self.summary)
        titles = (Label(notice(f"glance.lab.{name}"), "caption") for name in COLUMNS)
        self._list = column(gap=8)
        self.add(self.problem, column(columns(*titles, QWidget()), self._list, gap=4))
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._build)

    @property
    def lines(self) -> list[UnitLine]:
        """From the top."""
        return sorted((line for _, line in self._built.values()), key=self._list.indexOf)

    def show_units(self, standings: Sequence[Standing], names: Names) -> None:
        """Only the lines that have changed are made again."""
        self._wanted, self._names = standings, names
        counts = _counts([each for each in standings if not each.unit.simulated])
        self.summary.set(lambda: " · ".join(map(words, counts)))
        self.problem.hide()
        for unit_id in self._built.keys() - {each.unit.id for each in standings}:
            self._drop(unit_id)
        self._build()

    def _build(self) -> None:
        made = 0
        for place, standing in enumerate(self._wanted):
            content, line = self._built.get(standing.unit.id, (None, None))
            if line is None or content != _content(standing, self._names):
                if made == _LINES_AT_ONCE:
                    self._fit()
                    self._timer.start()
                    return
                self._drop(standing.unit.id)
                line, made = UnitLine(self._workspace, standing, self._names), made + 1
                self._built[standing.unit.id] = _content(standing, self._names), line
            if self._list.indexOf(line) != place:
                self._list.removeWidget(line)
                self._list.insertWidget(place, line)
                line.show()
        self._fit()
        buttons = [button for line in self.lines for button in line.buttons]
        for pair in pairwise(buttons):
            QWidget.setTabOrder(*pair)

    def _fit(self) -> None:
        """Make room at once, or the lines are drawn squeezed until the page has grown."""
        widget: QWidget | None = self
        while widget is not None and not widget.isWindow():
            QCoreApplication.sendPostedEvents(widget, QEvent.Type.LayoutRequest)
            widget = widget.parentWidget()

    def _drop(self, unit_id: int) -> None:
        if unit_id in self._built:
            _, line = self._built.pop(unit_id)
            self._list.removeWidget(line)
            line.hide()
            line.deleteLater()


def _content(standing: Standing, names: Names) -> object:
    last = standing.last and (
        standing.verdict,
        standing.last.condition,
        standing.last.in_calibration,
    )
    due = [(item.notice, item.urgency, item.work_id) for item in standing.due]
    return replace(standing, last=None, due=()), last, due, names


def _counts(units: Sequence[Standing]) -> list[Notice]:
    counts = {
        "out": sum(bool(each.service.holds) for each in units),
        "faulty": sum(bool(each.problems) for each in units),
    }
    found = [notice(f"glance.lab.count_{name}", count=n) for name, n in counts.items() if n]
    return [notice("glance.lab.count", count=len(units)), *found] if len(units) > 1 else []
