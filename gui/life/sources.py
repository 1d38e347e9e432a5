"""Where a tool's data came from, and the forecast that one tool hands to another."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from engine.jobs import Job
from engine.life.recorded import Logs, recorded_logs
from engine.logs.session import Session
from engine.notices import Notice, notice
from gui.importing.opening import read_logs
from gui.kit.dialogs import pick_files
from gui.kit.jobs import JobBar, Result
from gui.kit.layout import Flow, clear, column
from gui.kit.status import Badge, Remark
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Label
from gui.workspace import Workspace


@dataclass(frozen=True)
class Source:
    name: Notice | str
    simulated: bool = False


EXAMPLE = Source(notice("life.source.of_example"), simulated=True)
OnLogs = Callable[[Source, Logs], object]


class SourceBar(QWidget):
    """The buttons that choose the data, the name of what is shown, and the tool's job bar."""

    def __init__(self, workspace: Workspace, *buttons: Button) -> None:
        super().__init__()
        self._workspace = workspace
        self.name = Label(role="strong")
        self.badge = Badge(Tone.INFO, notice("life.source.simulated"))
        self.bar = JobBar(workspace.jobs)
        column(Flow(*buttons, self.badge, self.name), self.bar, on=self)
        self.show_source(EXAMPLE)

    def show_source(self, source: Source) -> None:
        self.name.set(source.name)
        self.badge.setVisible(source.simulated)

    def run(
        self,
        text: Notice,
        work: Callable[[Job], Result],
        show: Callable[[Result], object],
        results: QWidget,
    ) -> None:
        """Run a job whose answer fills `results`, which stay greyed or hidden until it does."""

        def succeed(result: Result) -> None:
            results.setEnabled(True)
            results.show()
            show(result)

        def fail(problem: Notice) -> None:
            results.hide()
            self.bar.show_problem(problem)

        results.setEnabled(False)
        self.bar.run(text, work, succeed, on_failed=fail)

    def read_records(self, on_logs: OnLogs) -> None:
        records, unit = self._workspace.records, self._workspace.unit

        def deliver(logs: Logs) -> None:
            name = notice("life.source.of_unit", name=unit.name, count=len(logs.sessions))
            on_logs(Source(name, _any_simulated(logs.sessions)), logs)

        reading = notice("life.source.reading")
        self.bar.run(reading, lambda job: recorded_logs(records, unit, job), deliver)

    def read_files(self, on_logs: OnLogs) -> None:
        def deliver(sessions: list[Session]) -> None:
            name = notice("life.source.of_files", count=len(sessions))
            on_logs(Source(name, _any_simulated(sessions)), Logs(tuple(sessions)))

        if paths := pick_files(self, notice("life.source.pick")):
            read_logs(self.bar, paths, deliver)


class Remarks(QWidget):
    """A list of sentences that takes no room while it is empty."""

    def __init__(self, tone: Tone) -> None:
        super().__init__()
        self._tone, self._lines = tone, column(gap=4, on=self)
        self.hide()

    def set(self, remarks: Iterable[Notice]) -> None:
        clear(self._lines)
        for remark in remarks:
            self._lines.addWidget(Remark(self._tone, remark))
        self.setVisible(self._lines.count() > 0)


class Outlook(QObject):
    """The latest remaining life. The workspace owns it, since tools are built in any order."""

    changed = Signal()
    source = EXAMPLE
    remaining_h: tuple[float, float, float] | None = None

    def set(self, source: Source, remaining_h: tuple[float, float, float] | None) -> None:
        self.source, self.remaining_h = source, remaining_h
        self.changed.emit()


def outlook_of(workspace: Workspace) -> Outlook:
    return workspace.findChild(Outlook) or Outlook(workspace)


def _any_simulated(sessions: Iterable[Session]) -> bool:
    return any(session.simulated for session in sessions)
