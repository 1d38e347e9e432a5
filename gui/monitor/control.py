"""Starts and stops a live run, and publishes its state to the rest of the window."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QMetaMethod, QObject, QTimer, Signal

from engine.app.diagnosing import record
from engine.app.listening import file_away, take_out_for_findings
from engine.core.jobs import Job
from engine.core.notices import Notice
from engine.domain.session import Session
from engine.live.connection import Connection
from engine.live.interrupted import OpenMarker
from engine.live.latch import conclusion, is_abnormal
from engine.live.ports import AdapterOpener
from engine.live.recorder import Recorder, new_recording_path
from engine.live.replay import Replay
from engine.live.run import Run
from engine.protocol.layout import FrameProfile
from engine.protocol.profile_file import active_profile
from engine.records.diagnoses import DiagnosisEntry
from engine.records.sessions import growing_identity
from gui.monitor.handover import open_recording
from gui.monitor.unsaved import offer_to_save
from gui.workspace import Workspace
from i18n import tr

if TYPE_CHECKING:
    from engine.live.virtual_ports import InProcessPort

_TICK_MS = 200


@dataclass(frozen=True)
class PortChoice:
    address: str
    rts: bool = False
    dtr: bool = False


class Control(QObject):
    started = Signal()
    failed = Signal(object)  # the Notice of why a run could not start
    ticked = Signal()
    stopped = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self.run: Run | None = None
        self.virtual: InProcessPort | None = None
        self.choice: PortChoice | None = None
        self.busy = False  # a run is on its way
        self._starting: Run | None = None
        self._closed = False
        self._published: object = None
        self._forbidding: set[str] = set()
        self._published_session: Session | None = None
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        workspace.calibration_changed.connect(self._rebase)
        workspace.session_changed.connect(self._log_changed)

    def connect_port(self, choice: PortChoice) -> None:
        def source() -> Connection:
            frames = active_profile()
            opener = AdapterOpener(choice.address, frames.port, rts=choice.rts, dtr=choice.dtr)
            return Connection(opener, frames, _recorder(frames))

        self.stop_replay()
        self.workspace.use_real_unit()
        self.choice, self.virtual = choice, None
        self._start(source)

    def connect_virtual(self, port: "InProcessPort | None" = None) -> None:
        def source() -> Connection:
            from engine.live.virtual import VirtualNexa
            from engine.live.virtual_ports import InProcessPort

            assert calibration is not None
            virtual = self.virtual = port or InProcessPort(VirtualNexa(calibration.twin))
            frames = virtual.module.frames
            return Connection(virtual.open, frames, _recorder(frames, "simulated_"), virtual.clock)

        self.stop_replay()
        self.workspace.use_demo_unit()
        self.choice, calibration = None, self.workspace.calibration
        self._start(source)

    def begin_afresh(self) -> None:
        """Start a new recording and a new verdict on the same module."""
        run, choice, port = self._detach(), self.choice, self.virtual
        assert run.connection is not None
        self.busy, recorder = True, run.connection.recorder

        def go_on(_: object) -> None:
            self.connect_port(choice) if choice else self.connect_virtual(port)
            offer_to_save(self.workspace, recorder)

        self.workspace.jobs.start(partial(file_away, self.workspace.in_use, run.connection), go_on)

    def replay(self, session: Session, speed: float) -> None:
        self.choice = self.virtual = None
        self._start(lambda: Replay(session, speed))

    def stop_replay(self) -> None:
        if self.run is not None and self.run.replay:
            self.stop()

    def stop(self) -> None:
        """End the run. Its recording becomes the open log, and is diagnosed as a whole."""
        if self.run is not None:
            run = self._detach()
            connection = run.connection
            self.workspace.jobs.start(
                lambda job: run.source.stop(),
                (lambda _: open_recording(self.workspace, connection)) if connection else None,
            )

    def shut_down(self) -> None:
        self._closed = True
        self._timer.stop()
        for run in filter(None, (self.run, self._starting)):
            run.stop()
        connection = self.run.connection if self.run else None
        self.run = None
        if connection is not None and connection.decoder.good:  # not yet in the records
            OpenMarker(connection.recorder.path).abandon()
        if connection is not None and (offer := offer_to_save(self.workspace, connection.recorder)):
            offer.exec()

    def publish(self, then: Callable[[], object] | None = None) -> None:
        """Hand the latched verdict to the other pages, and put a finding in the records."""
        run, workspace = self.run, self.workspace
        if run is None or run.connection is None or run.latched is None:
            return
        diagnosis, path = run.latched.diagnosis, run.connection.recorder.path
        session = replace(
            run.latched.window,
            source=path.name,
            started_at=run.connection.started_at,
            sha256=growing_identity(path),
            simulated=run.connection.simulated,
        )
        in_use = workspace.in_use
        self._published = conclusion(diagnosis)

        def store(job: Job) -> DiagnosisEntry | None:
            return record(in_use, session, path, diagnosis) if is_abnormal(diagnosis) else None

        def show(entry: DiagnosisEntry | None) -> None:
            if run is self.run:
                self._published_session = session
                workspace.show_result(session, path, diagnosis, entry)
                if then is not None:
                    then()

        workspace.jobs.start(store, show, lambda problem: show(None))

    def _detach(self) -> Run:
        """Stop following the run.

        The caller stops the source; the watch may be compiling, so it is not waited for.
        """
        run, self.run = self.run, None
        assert run is not None
        self._timer.stop()
        self.workspace.set_live(None)
        self.workspace.jobs.start(lambda job: run.watch.stop())
        self.stopped.emit()
        return run

    def _start(self, make_source: Callable[[], Connection | Replay]) -> None:
        baseline = self.workspace.in_use.baseline()

        def start(job: Job) -> Run:
            run = Run(make_source(), baseline)
            run.start()
            self._starting = run
            if self._closed:  # the window closed while the port was opening
                run.stop()
            return run

        self.busy = True
        self.workspace.jobs.start(start, self._begin, self._fail)

    def _fail(self, problem: Notice) -> None:
        self.busy = False
        if self.isSignalConnected(QMetaMethod.fromSignal(self.failed)):
            self.failed.emit(problem)
        else:  # no dialog is waiting for the answer
            self.workspace.bar.show_problem(problem)

    def _begin(self, run: Run) -> None:
        self.stop()
        if run.connection is not None:
            self.workspace.close_log()
        if self.choice is not None:
            self.workspace.settings.update(port=self.choice.address)
        self.run, self._starting, self._published = run, None, None
        self._forbidding = set()
        self.busy = False
        self._timer.start()
        self.started.emit()
        self._tick()

    def _tick(self) -> None:
        if (run := self.run) is None:
            return
        if run.replay and run.replay.finished:
            self.stop()
            return
        self._take_out_for_findings(run)
        # Do not replace a log that the user has opened meanwhile.
        is_free = self.workspace.session in (None, self._published_session)
        if is_free and run.latched and conclusion(run.latched.diagnosis) != self._published:
            self.publish()
        self.ticked.emit()

    def _take_out_for_findings(self, run: Run) -> None:
        """Take the unit out of service now: the window may close before the run is recorded."""
        before, self._forbidding = self._forbidding, run.forbidding_findings
        if run.connection is None or not (new := sorted(self._forbidding - before)):
            return
        workspace, in_use, source = self.workspace, self.workspace.in_use, run.connection

        def failed(problem: Notice) -> None:
            workspace.check_service()
            workspace.bar.show_problem(problem)

        workspace.jobs.start(
            lambda job: take_out_for_findings(in_use, source, new),
            lambda _: workspace.records_changed.emit(),
            failed,
        )

    def _rebase(self) -> None:
        run, in_use = self.run, self.workspace.in_use
        if run is not None and (baseline := in_use.baseline()) != run.watch.baseline:
            old = run.rebase(baseline)
            self.workspace.jobs.start(lambda job: old.stop())

    def _log_changed(self) -> None:
        if self.run and self.run.replay and self.run.replay.session is not self.workspace.session:
            self.stop()


def _recorder(frames: FrameProfile, prefix: str = "") -> Recorder:
    decimal_comma = tr("common.format.decimal") == ","
    return Recorder(new_recording_path(prefix), frames, decimal_comma=decimal_comma)
