"""Updates a run's verdict and its twin, each on its own thread."""

import importlib
import logging
import threading
from collections.abc import Callable
from contextlib import suppress

from engine.core.jobs import THREAD_STACK_BYTES, Cancelled, Job
from engine.core.notices import InputError, Notice, notice
from engine.diagnosis.baseline import Baseline
from engine.live.connection import Connection
from engine.live.live_twin import LiveTwin
from engine.live.replay import Replay
from engine.live.verdict import RunningVerdict

_TICK_S = 0.2
_log = logging.getLogger(__name__)


class Watch:
    """A failure here shows in `problem`, and never stops the port or the recording."""

    def __init__(
        self, source: Connection | Replay, baseline: Baseline, start_s: float, *, with_twin: bool
    ) -> None:
        self.baseline = baseline
        self.problem: Notice | None = None
        calibration = baseline.calibration
        self.live_twin = LiveTwin(baseline.profile, calibration.twin if calibration else None)
        self._source = source
        self.verdict = RunningVerdict(baseline, start_s)
        self._job = Job()
        tasks = [lambda: self._diagnose(self._job), *([self._follow] if with_twin else [])]
        self._threads = [
            threading.Thread(target=self._repeat, args=[task], name="watch", daemon=True)
            for task in tasks
        ]

    def start(self) -> None:
        if len(self._threads) > 1:  # two threads importing one library can each get half of it
            importlib.import_module("engine.diagnosis.flowchart")
        usual = threading.stack_size(THREAD_STACK_BYTES)
        for thread in self._threads:
            thread.start()
        threading.stack_size(usual)

    def stop(self) -> None:
        self._job.cancel.set()
        for thread in self._threads:
            thread.join()

    def restart_verdict(self) -> None:
        """Forget what was latched, and judge only what comes from now on."""
        self.verdict = RunningVerdict(self.baseline, self._source.now_s)

    def conclude(self) -> None:
        """After `stop`: judge the run up to its last message."""
        self._attempt(lambda: self._diagnose(Job(), final=True))

    def _repeat(self, task: Callable[[], None]) -> None:
        with suppress(Cancelled):
            while not self._job.cancel.wait(_TICK_S):
                self._attempt(task)

    def _attempt(self, task: Callable[[], None]) -> None:
        try:
            task()
        except Cancelled:
            raise
        except InputError as error:
            self.problem = error.notice
        except Exception:
            if self.problem is None:
                _log.exception("The running diagnosis failed")
            self.problem = notice("live.verdict.failed")

    def _diagnose(self, job: Job, *, final: bool = False) -> None:
        before = self.verdict.latched
        if self._source.doubt is None:
            self.verdict.update(self._source.history.samples(), job, final=final)
        if self.verdict.latched is not before:
            self.problem = None

    def _follow(self) -> None:
        self.live_twin.update(self._source.history.samples())
