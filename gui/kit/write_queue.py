"""Writes that leave the GUI thread and still happen in order, even if the window closes."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from engine.core.notices import InputError, Notice, notice
from gui.kit.jobs import Jobs, Worker

Result = TypeVar("Result")


@dataclass
class _Write:
    function: Callable[[], Any]
    on_done: Callable[[Any], object]
    on_failed: Callable[[Notice], object]
    report: Callable[[], object] | None = None

    def run(self) -> None:
        try:
            self.report = partial(self.on_done, self.function())
        except InputError as error:
            self.report = partial(self.on_failed, error.notice)


class WriteQueue:
    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._writes: deque[_Write] = deque()
        self._worker: Worker | None = None
        self._is_finishing = False

    def put(
        self,
        function: Callable[[], Result],
        on_done: Callable[[Result], object],
        on_failed: Callable[[Notice], object],
    ) -> None:
        self._writes.append(_Write(function, on_done, on_failed))
        self._start_next()

    def then(self, callback: Callable[[], object]) -> None:
        """Call it once all that is waiting has been tried."""
        if self._writes:
            self.put(lambda: None, lambda _: callback(), lambda _: None)
        else:
            callback()

    def finish(self) -> None:
        """Make all the writes now, on this thread."""
        self._is_finishing = True
        if self._worker is not None:
            self._worker.wait()
            self._ended(self._worker)
        while self._writes:
            self._writes[0].run()
            self._report_first()

    def _start_next(self) -> None:
        if self._writes and self._worker is None and not self._is_finishing:
            write = self._writes[0]
            worker = self._worker = self._jobs.start(lambda _: write.run())
            worker.ended.connect(lambda: self._ended(worker))

    def _ended(self, worker: Worker) -> None:
        if worker is self._worker:
            self._worker = None
            try:
                self._report_first()
            finally:
                self._start_next()

    def _report_first(self) -> None:
        write = self._writes.popleft()
        if write.report is None:
            write.on_failed(notice("launch.unexpected.title"))
        else:
            write.report()
