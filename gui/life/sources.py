"""Where a tool's data came from, and the forecast that one tool hands to another."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from engine.app.recorded_life import Logs, recorded_logs
from engine.core.jobs import Job
from engine.core.notices import Notice, notice
from engine.domain.session import Session
from gui.importing.opening import read_logs
from gui.kit.dialogs import pick_files
from gui.kit.jobs import JobBar, Result
from gui.kit.layout import add, column
from gui.kit.status import Badge
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card
from gui.workspace import Workspace


@dataclass(frozen=True)
class Source:
    name: Notice | str
    simulated: bool = False
    unit_id: int | None = None  # when the data are one unit's records

    def marked(self, answer: Notice) -> Notice:
        """Label an example's answer, so that it is not mistaken for the unit's."""
        return notice("life.source.in_example", answer=answer) if self is EXAMPLE else answer


EXAMPLE = Source(notice("life.source.of_example"), simulated=True)
OnLogs = Callable[[Source, Logs], object]


class SourceBar(QWidget):
    """A card that names the data shown and offers others, and below it the tool's job bar."""

    def __init__(
        self, workspace: Workspace, use_example: Callable[[], object], *buttons: Button
    ) -> None:
        super().__init__()
        self._workspace, self._use_example = workspace, use_example
        self.card = Card(EXAMPLE.name)
        self.badge = Badge(Tone.INFO, notice("life.source.simulated"))
        self.example_button = Button(notice("life.source.example"), use_example, "quiet")
        add(self.card.header, self.badge, self.example_button, *buttons)
        self.bar = JobBar(workspace.jobs)
        column(self.card, self.bar, on=self)
        self.show_source(EXAMPLE)
        self.bar.cancelled.connect(self._explain_cancel)
        workspace.unit_changed.connect(self._leave_other_unit)

    def show_source(self, source: Source) -> None:
        self.source = source
        self.card.title.set(source.name)
        self.badge.setVisible(source.simulated)
        self.example_button.setVisible(source is not EXAMPLE)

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
        self._results = results
        self.bar.run(text, work, succeed, on_failed=fail)

    def log_buttons(self, on_logs: OnLogs) -> tuple[Button, Button]:
        """For the unit's recorded logs, which the tool places, and for any others."""
        of_unit, of_files = partial(self._read_records, on_logs), partial(self._read_files, on_logs)
        files_button = Button(notice("life.source.logs"), of_files, icon="open")
        self.card.header.addWidget(files_button)
        return Button(notice("life.source.records"), of_unit, "primary", "unit"), files_button

    def _read_records(self, on_logs: OnLogs) -> None:
        records, unit = self._workspace.records, self._workspace.unit

        def deliver(logs: Logs) -> None:
            name = notice("life.source.of_unit", name=unit.name, count=len(logs.sessions))
            on_logs(Source(name, _any_simulated(logs.sessions), unit.id), logs)
            self._leave_other_unit()  # it may have changed while the logs were read

        reading = notice("life.source.reading")
        self.bar.run(reading, lambda job: recorded_logs(records, unit, job), deliver)

    def _read_files(self, on_logs: OnLogs) -> None:
        def deliver(sessions: list[Session]) -> None:
            name = notice("life.source.of_files", count=len(sessions))
            on_logs(Source(name, _any_simulated(sessions)), Logs(tuple(sessions)))

        if paths := pick_files(self, notice("life.source.pick")):
            read_logs(self.bar, paths, deliver)

    def _explain_cancel(self) -> None:
        if not self._results.isEnabled():  # else it was only a file's reading that was cancelled
            self._results.hide()
            self.bar.say(Tone.INFO, notice("kit.job.cancelled"))

    def _leave_other_unit(self) -> None:
        """Clear one unit's results when the top bar changes to another unit."""
        if self.source.unit_id not in (None, self._workspace.unit.id):
            self._use_example()


class Outlook(QObject):
    """The latest remaining life, shared between tools.

    The workspace owns it, as they load lazily.
    """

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
