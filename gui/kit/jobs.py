"""The worker thread, the owner of all workers, and the bar that shows a job."""

import importlib
import sys
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject, QThread, Signal
from PySide6.QtWidgets import QProgressBar, QWidget
from shiboken6 import isValid

from engine.core.jobs import THREAD_STACK_BYTES, Cancelled, Job, Progress
from engine.core.notices import InputError, Notice, notice
from gui.kit.layout import bring_into_sight, column, row
from gui.kit.status import Message
from gui.kit.text import Text
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Label

Result = TypeVar("Result")
_REPORT_PERIOD_S = 0.03
_BAR_STEPS = 1000


class Worker(QThread):
    """Runs `function(job)`. Its signals arrive on the GUI thread; once cancelled, only `ended`."""

    progressed = Signal(object)  # the list of every Progress since the last signal
    succeeded = Signal(object)
    failed = Signal(object)  # the Notice of an InputError
    ended = Signal()
    _reported = Signal(object)

    def __init__(self, function: Callable[[Job], object], parent: QObject) -> None:
        super().__init__(parent)
        self.setStackSize(THREAD_STACK_BYTES)
        self._function = function
        self._job = Job(self._collect)
        self._reports: list[Progress] = []
        self._reported_at = 0.0
        self._result: object = None
        self._error: Exception | None = None
        self._reported.connect(self._relay)
        self.finished.connect(self._deliver)

    def cancel(self) -> None:
        self._job.cancel.set()

    def run(self) -> None:
        try:
            self._result = self._function(self._job)
        except Cancelled:
            self.cancel()
        except Exception as error:  # raised again on the GUI thread
            self._error = error

    def _collect(self, progress: Progress) -> None:
        self._reports.append(progress)
        if time.monotonic() - self._reported_at >= _REPORT_PERIOD_S:
            self._reported_at = time.monotonic()
            reports, self._reports = self._reports, []
            self._reported.emit(reports)

    def _relay(self, reports: list[Progress]) -> None:
        if reports and not self._job.cancel.is_set():
            self.progressed.emit(reports)

    def _deliver(self) -> None:
        self._relay(self._reports)
        self.ended.emit()
        error, wanted = self._error, not self._job.cancel.is_set()
        if error is not None and not isinstance(error, InputError):
            sys.excepthook(type(error), error, error.__traceback__)
        elif error is not None and wanted:
            self.failed.emit(error.notice)
        elif wanted:
            self.succeeded.emit(self._result)
        self.wait()
        self.deleteLater()


class Jobs(QObject):
    """Owns every worker, so that closing the window can cancel them and wait."""

    unheard_failure = Signal(object)  # the Notice of a job that was given no `on_failed`

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._workers: set[Worker] = set()
        self._closed = False
        self._imported = threading.Event()
        self._imported.set()

    @property
    def busy(self) -> bool:
        return bool(self._workers)

    def start(
        self,
        function: Callable[[Job], Result],
        on_done: Callable[[Result], object] | None = None,
        on_failed: Callable[[Notice], object] | None = None,
    ) -> Worker:
        imported = self._imported

        def in_turn(job: Job) -> Result:
            imported.wait()
            return function(job)

        worker = Worker(in_turn, self)
        if on_done is not None:
            worker.succeeded.connect(lambda result: on_done(result))
        report = on_failed or self.unheard_failure.emit
        worker.failed.connect(lambda problem: report(problem))
        self._launch(worker)
        return worker

    def preload(self, *modules: str) -> None:
        """Import slow modules in the background, before any job.

        If two threads import one large library at once, each can get a half-initialised module.
        """
        imported = self._imported = threading.Event()

        def load(job: Job) -> None:
            try:
                for module in modules:
                    importlib.import_module(module)
            finally:
                imported.set()

        self._launch(Worker(load, self))

    def shut_down(self) -> None:
        self._closed = True
        for worker in self._workers:
            worker.cancel()
        for worker in self._workers:
            worker.wait()

    def _launch(self, worker: Worker) -> None:
        if not self._closed:
            self._workers.add(worker)
            worker.ended.connect(lambda: self._workers.discard(worker))
            worker.start()


class JobBar(QWidget):
    """Runs one job at a time, with progress and Cancel. It shows bad input, and else hides."""

    running_changed = Signal(bool)
    cancelled = Signal()

    def __init__(self, jobs: Jobs, *disabled_while_running: QWidget) -> None:
        super().__init__()
        self.jobs = jobs
        self._worker: Worker | None = None
        self._locked = disabled_while_running
        self._label = Label(role="muted", wrap=False)
        self._bar = QProgressBar(textVisible=False)
        self.cancel_button = Button(notice("kit.button.cancel"), self.cancel, "quiet")
        self._progress = QWidget()
        row(self._label, self._bar, self.cancel_button, gap=12, on=self._progress)
        self.message = Message()
        dismiss = Button("", self.dismiss, "quiet", "close", notice("kit.button.dismiss"))
        self.message.line.addWidget(dismiss)
        column(self._progress, self.message, gap=0, on=self)
        self.hide()

    @property
    def running(self) -> bool:
        return self._worker is not None

    def run(
        self,
        text: Text,
        function: Callable[[Job], Result],
        on_done: Callable[[Result], object],
        on_progress: Callable[[Progress], object] | None = None,
        on_failed: Callable[[Notice], object] | None = None,
    ) -> None:
        """Start `function`, dropping whatever this bar was running."""
        if self._worker is not None:
            self._worker.cancel()
        worker = self._worker = self.jobs.start(function, on_done, on_failed or self.show_problem)
        self._on_progress = on_progress
        worker.progressed.connect(self._advance)
        worker.ended.connect(lambda: self._finish(worker))
        self.destroyed.connect(worker.cancel)
        self._label.set(text)
        self._bar.setRange(0, 0)
        self.message.hide()
        self._show_running(True)

    def save(self, text: Text, write: Callable[[Job], object], saved: Text) -> None:
        self.run(text, write, lambda _: self.say(Tone.GOOD, saved))

    def cancel(self) -> None:
        if self._worker is not None:
            self._worker.cancel()
            self._finish(self._worker)
            self.cancelled.emit()

    def show_problem(self, text: Text) -> None:
        self.say(Tone.BAD, text)

    def say(self, tone: Tone, text: Text) -> None:
        self.message.set(tone, text)
        self._progress.setVisible(self.running)
        self.show()
        bring_into_sight(self)

    def dismiss(self) -> None:
        self.message.hide()
        self.setVisible(self.running)

    def _advance(self, reports: list[Progress]) -> None:
        self._bar.setRange(0, _BAR_STEPS)
        self._bar.setValue(round(reports[-1].fraction * _BAR_STEPS))
        if self._on_progress is not None:
            for progress in reports:
                self._on_progress(progress)

    def _finish(self, worker: Worker) -> None:
        if worker is self._worker and isValid(self):
            self._worker = None
            self._show_running(False)

    def _show_running(self, running: bool) -> None:
        self._progress.setVisible(running)
        self.setVisible(running or not self.message.isHidden())
        for widget in self._locked:
            widget.setEnabled(not running)
        self.running_changed.emit(running)
