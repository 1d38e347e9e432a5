"""Starts a guided run on a new recording, updates it, and passes the recording to its page."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from engine.core.notices import Notice, notice
from engine.domain.session import Session
from engine.guided.guided_run import GuidedRun
from engine.guided.permission import Request
from engine.guided.plans import Kind, plan_for
from engine.records.exercise import exercise_in
from engine.records.sessions import growing_identity
from gui.kit.theme import Tone
from gui.monitor.control import Control
from gui.shared.guided import permitted


class Guide(QObject):
    changed = Signal()
    curve_wanted = Signal()

    def __init__(self, control: Control) -> None:
        super().__init__(control)
        self._control, self.workspace = control, control.workspace
        self.guided: GuidedRun | None = None
        self._request = Request(Kind.BASELINE)
        self._waiting: Request | None = None  # for its run to start
        self._recording: Path | None = None  # passed to its page once it is open and diagnosed
        control.started.connect(self._begin)
        control.ticked.connect(self._tick)
        control.stopped.connect(self._run_ended)
        self.workspace.service_changed.connect(self._check_permission)
        self.workspace.records_changed.connect(self._check_permission)
        self.workspace.diagnosis_changed.connect(self._hand_over)
        self.workspace.unit_changed.connect(self._check_permission)

    def ask_for(self, request: Request) -> bool:
        """Request guidance for the next run. Returns False, and shows why, if it is refused."""
        run, obstacle = self._control.run, permitted(self.workspace, request).obstacle
        if run and run.connection and (run.present_alarms or run.forbidding_findings):
            obstacle = obstacle or notice("guided.refusal.alarm")
        if obstacle:
            self._refuse(obstacle)
        else:
            self.leave()
            self._waiting = request
        return obstacle is None

    def forget_request(self) -> None:
        self._waiting = None

    def leave(self) -> None:
        """Stop guiding. The run and its recording continue."""
        self.guided = None
        self.changed.emit()

    def finish(self) -> None:
        self._control.stop()

    def _refuse(self, why: Notice) -> None:
        self.workspace.bar.say(Tone.WARNING, why)

    def _begin(self) -> None:
        run, workspace = self._control.run, self.workspace
        request, self._waiting, self._recording = self._waiting, None, None
        if request is None or run is None or run.connection is None:
            return
        allowed = permitted(workspace, request)  # connecting may have changed the unit
        if allowed.obstacle:
            self._refuse(allowed.obstacle)
            return
        self._request = Request(request.kind, allowed.order)
        plan = plan_for(request.kind, workspace.profile, workspace.calibration)
        self.guided = GuidedRun(plan, run, run.connection.period_s)

    def _tick(self) -> None:
        if self.guided is not None:
            self.guided.update()
            self.changed.emit()

    def _check_permission(self) -> None:
        if self.guided is not None and self.guided.halt is None:
            self.guided.forbid(permitted(self.workspace, self._request).obstacle)
            self.changed.emit()

    def _run_ended(self) -> None:
        if (guided := self.guided) is None:
            return
        guided.update()
        # A verification that an alarm halted is still a result. Any other halted run is discarded.
        is_usable = guided.halt is None and guided.progress.has_held_any
        if guided.run.connection and (is_usable or guided.plan.kind is Kind.VERIFICATION):
            self._recording = guided.run.connection.recorder.path
        self.leave()

    def _hand_over(self) -> None:
        workspace, path = self.workspace, self._recording
        log = workspace.session
        if path is None or log is None or workspace.diagnosis is None:
            return
        if workspace.session_path == path and log.sha256 != growing_identity(path):
            self._recording = None
            self._pass_on(log)

    def _pass_on(self, log: Session) -> None:
        workspace, kind = self.workspace, self._request.kind
        order = self._request.order and self._request.order.refreshed(workspace.records)
        if order is not None:
            workspace.go_to("maintenance", order)
        if kind is Kind.BASELINE:
            workspace.go_to("calibration", log)
        elif kind is Kind.POLARIZATION:
            self.curve_wanted.emit()
        elif kind is Kind.VERIFICATION and order is not None:
            workspace.go_to("maintenance", "verify_open_log")
        elif kind is Kind.EXERCISE and workspace.diagnosis_entry is not None:
            lacks = exercise_in(log).lacks
            workspace.bar.say(
                Tone.WARNING if lacks else Tone.GOOD, lacks or notice("guided.finish.counts")
            )
