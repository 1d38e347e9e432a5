"""Starts and stops the run, and keeps the rest of the window told of it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QMetaMethod, QObject, QTimer, Signal

from engine.core.jobs import Job
from engine.core.notices import InputError, Notice
from engine.domain.session import Session
from engine.live.connection import Connection
from engine.live.interrupted import OpenMarker
from engine.live.latch import conclusion, is_abnormal
from engine.live.ports import AdapterOpener
from engine.live.recorder import Recorder, new_recording_path
from engine.live.replay import Replay
from engine.live.run import Run
from engine.live.verdict import Baseline
from engine.protocol.layout import FrameProfile
from engine.protocol.profile_file import active_profile
from engine.records.diagnoses import DiagnosisEntry
from engine.records.sessions import LogIdentity, growing_identity
from gui.monitor.handover import open_recording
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
        from gui.start.demo import use_demo_unit

        def source() -> Connection:
            from engine.live.virtual import VirtualNexa
            from engine.live.virtual_ports import InProcessPort

            assert calibration is not None
            virtual = self.virtual = port or InProcessPort(VirtualNexa(calibration.twin))
            frames = virtual.module.frames
            return Connection(virtual.open, frames, _recorder(frames, "simulated_"), virtual.clock)

        self.stop_replay()
        use_demo_unit(self.workspace)
        self.choice, calibration = None, self.workspace.calibration
        self._start(source)

    def begin_afresh(self) -> None:
        """A new recording and a new verdict, of the same module."""
        run, choice, port = self._detach(), self.choice, self.virtual
        records, unit = self.workspace.records, self.workspace.unit
        self.busy = True

        def file_away(job: Job) -> None:
            from engine.logs.reader import read_log

            assert run.connection is not None
            run.connection.stop()
            path = run.connection.recorder.path
            with suppress(InputError):  # it may hold no readings
                records.sessions.add(unit.id, read_log(path, job=job), path)

        self.workspace.jobs.start(
            file_away, lambda _: self.connect_port(choice) if choice else self.connect_virtual(port)
        )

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
        records, unit, calibration = workspace.records, workspace.unit, workspace.calibration_entry
        self._published = conclusion(diagnosis)

        def record(job: Job) -> DiagnosisEntry | None:
            if not is_abnormal(diagnosis):
                return None
            stored = records.sessions.add(unit.id, session, path)
            return records.diagnoses.add(
                stored.id, diagnosis, calibration.id if calibration else None
            )

        def show(entry: DiagnosisEntry | None) -> None:
            if run is self.run:
                self._published_session = session
                workspace.show_result(session, path, diagnosis, entry)
                if then is not None:
                    then()

        workspace.jobs.start(record, show, lambda problem: show(None))

    def _detach(self) -> Run:
        """The caller stops the source. The watch may be compiling, so it is not waited for."""
        run, self.run = self.run, None
        assert run is not None
        self._timer.stop()
        self.workspace.set_live(None)
        self.workspace.jobs.start(lambda job: run.watch.stop())
        self.stopped.emit()
        return run

    def _baseline(self) -> Baseline:
        workspace = self.workspace
        return Baseline(workspace.profile, workspace.calibration, workspace.records.learned.all())

    def _start(self, make_source: Callable[[], Connection | Replay]) -> None:
        baseline = self._baseline()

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
        self._take_out_for_alarms(run)
        # A log that the user has opened meanwhile is not taken away.
        is_free = self.workspace.session in (None, self._published_session)
        if is_free and run.latched and conclusion(run.latched.diagnosis) != self._published:
            self.publish()
        self.ticked.emit()

    def _take_out_for_alarms(self, run: Run) -> None:
        """At once, whichever log is open: the window may be closed before the run is filed."""
        before, self._forbidding = self._forbidding, run.forbidding_alarms
        if run.connection is None or not (new := sorted(self._forbidding - before)):
            return
        workspace, path = self.workspace, run.connection.recorder.path
        service, unit_id = workspace.records.service, workspace.unit.id
        log = LogIdentity.of_recording(path, simulated=run.connection.simulated)

        def failed(problem: Notice) -> None:
            workspace.check_service()
            workspace.bar.show_problem(problem)

        workspace.jobs.start(
            lambda job: service.take_out_for_alarms(unit_id, new, log),
            lambda _: workspace.records_changed.emit(),
            failed,
        )

    def _rebase(self) -> None:
        if self.run is not None and (baseline := self._baseline()) != self.run.watch.baseline:
            old = self.run.rebase(baseline)
            self.workspace.jobs.start(lambda job: old.stop())

    def _log_changed(self) -> None:
        if self.run and self.run.replay and self.run.replay.session is not self.workspace.session:
            self.stop()


def _recorder(frames: FrameProfile, prefix: str = "") -> Recorder:
    decimal_comma = tr("common.format.decimal") == ","
    return Recorder(new_recording_path(prefix), frames, decimal_comma=decimal_comma)
