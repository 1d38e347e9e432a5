"""A technician at the virtual Nexa, which runs as fast as the computer can make its messages."""

from contextlib import suppress
from queue import Empty, Queue

from engine.calibration.calibration import load_calibration
from engine.core.jobs import Job
from engine.demo import DEMO_CALIBRATION
from engine.diagnosis.baseline import Baseline
from engine.guided.guided_run import GuidedRun
from engine.guided.plans import plan_for
from engine.live.connection import Connection
from engine.live.recorder import Recorder
from engine.live.run import Run
from engine.live.virtual import VirtualNexa
from engine.wording.guided import prompt


class Wire:
    """`send` returns once the listener has dealt with the bytes."""

    def __init__(self):
        self._chunks, self._taken = Queue(), False

    def send(self, chunk):
        self._chunks.put(chunk)
        self._chunks.join()

    def read(self):
        if self._taken:
            self._taken = False
            self._chunks.task_done()
        with suppress(Empty):
            chunk, self._taken = self._chunks.get(timeout=0.02), True
            return chunk
        return b""

    def close(self):
        pass


class Bench:
    def __init__(self, kind, path):
        self.module = module = VirtualNexa(load_calibration(DEMO_CALIBRATION).twin)
        module.outside_load_a = 0.0
        self.path, self._wire = path, Wire()
        self.connection = Connection(
            lambda: self._wire, module.frames, Recorder(path, module.frames), lambda: module.time_s
        )
        self.run = Run(self.connection, Baseline(module.profile), with_twin=False)
        self.guided = GuidedRun(plan_for(kind, module.profile), self.run)
        self.connection.start()

    def wait(self, seconds, *, look=True):
        self._wire.send(b"".join(self.module.next_message() for _ in range(round(5 * seconds))))
        if look:
            self.guided.update()
        return prompt(self.guided)

    def judge(self):
        self.run.watch.verdict.update(self.connection.history.samples(), Job(), final=True)

    def obey(self):
        """Look at the panel every few seconds, and do only what it says."""
        for _ in range(500):
            now = self.wait(8)
            if self.guided.is_done or self.guided.halt:
                return now
            if now.word.key == "guided.word.stop_now":
                self.module.shut_down()
            elif now.load_a is not None:
                self.module.outside_load_a = now.load_a
        raise AssertionError(f"stuck at {now}")
