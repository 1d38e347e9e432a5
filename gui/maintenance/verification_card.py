"""The last step: the load to apply, the new log, and whether the problem has gone."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Signal

from engine.core.notices import InputError, Notice, notice
from engine.domain.faults import needs_air_flow
from engine.domain.session import Session
from engine.guided.permission import Request
from engine.guided.plans import Kind, plan_for
from engine.maintenance.verification import Verification, check_run
from engine.maintenance.work_order import WorkOrder
from engine.records.diagnoses import DiagnosisEntry
from engine.records.work import WorkOutcome
from engine.wording.maintenance import work_state
from gui.importing.opening import read_logs
from gui.kit.dialogs import confirm, pick_file
from gui.kit.layout import Flow, clear, panel
from gui.kit.status import Message, Tile
from gui.kit.text import Text
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.maintenance.tones import OUTCOME_TONES
from gui.shared.reporting import save_run_sheet
from gui.workspace import Workspace


class VerificationCard(Card):
    recorded = Signal(object)  # the WorkOrder, with its outcome

    def __init__(self, workspace: Workspace, order: Callable[[], WorkOrder | None]) -> None:
        super().__init__(notice("maintenance.step.verification"))
        self._workspace, self._order = workspace, order
        self._awaited: tuple[Session, WorkOrder] | None = None
        self._latest: tuple[DiagnosisEntry, Verification] | None = None
        self._refusal: tuple[Session, Notice] | None = None
        self.outcome, self.problem, self.recalibration = Message(large=True), Message(), Message()
        self.calibrate_button = Button(
            notice("checklist.verify.calibrate"), lambda: workspace.go_to("calibration")
        )
        self.recalibration.line.addWidget(self.calibrate_button)
        self.open_button = Button(notice("checklist.verify.open"), self._ask, "primary", "open")
        self.live_button = Button(
            notice("checklist.verify.live"), self._connect, "normal", "connect"
        )
        self.current_button = Button(notice("checklist.verify.current"), self.use_open_log)
        self.demo_button = Button(notice("checklist.verify.demo"), self._use_demo_log)
        self.print_button = Button(notice("guided.offer.print"), self._print, "quiet", "print")
        runs = (self.open_button, self.live_button, self.current_button, self.demo_button)
        self._stages = Flow(cell_width=150)
        self._air_flow = Label(notice("checklist.verify.air_flow"), "muted")
        self._instructions = panel(
            Label(notice("maintenance.step.load")),
            self._stages,
            self._air_flow,
            Flow(*runs, self.print_button),
            gap=10,
        )
        self.add(self.outcome, self.recalibration, self.problem, self._instructions)
        workspace.diagnosis_changed.connect(self._diagnosis_changed)

    def show_order(self, order: WorkOrder) -> None:
        work, route, workspace = order.work, order.route, self._workspace
        self.outcome.hide()
        self.problem.hide()
        self.recalibration.hide()
        if work and work.outcome:
            self.outcome.set(
                OUTCOME_TONES[work.outcome], lambda: work_state(work), self._why(order)
            )
            is_due = route.calls_for_recalibration and work.outcome is not WorkOutcome.OTHER_PROBLEM
            if is_due and workspace.may_run:
                self.recalibration.set(Tone.INFO, notice("maintenance.step.recalibrate"))
        if not route.complete and not order.is_closed:
            too_early = notice("checklist.verify.too_early")
            self.problem.set(Tone.WARNING, route.why_not_run or too_early)
        elif self._refusal and self._refusal[0] is workspace.session and not order.is_closed:
            self.problem.set(Tone.BAD, self._refusal[1])
        self._instructions.setVisible(route.complete and not order.is_closed)
        entry = workspace.diagnosis_entry
        judged = (order.diagnosis_id, work.verification_id if work else None)
        self.current_button.setVisible(entry is not None and entry.id not in judged)
        self._air_flow.setVisible(needs_air_flow(order.subject.id))
        self.live_button.setVisible(not needs_air_flow(order.subject.id))
        self.demo_button.setVisible(workspace.unit.simulated)
        self._show_plan()

    def use_open_log(self) -> None:
        """Take the open log as the verification run, as soon as it has been diagnosed."""
        order, session = self._order(), self._workspace.session
        if order and session and order.route.complete and not order.is_closed:
            self._awaited = (session, order)
            self._diagnosis_changed()

    def _why(self, order: WorkOrder) -> Text:
        if order.work is None or order.work.verification_id is None:
            return ""
        if self._latest and self._latest[0].id == order.work.verification_id:
            return self._latest[1].reason
        run = self._workspace.records.sessions.of_diagnosis(order.work.verification_id)
        return notice("checklist.verify.by_run", log=run.source, date=run.date)

    def _show_plan(self) -> None:
        clear(self._stages)
        plan = plan_for(Kind.VERIFICATION, self._workspace.profile, self._workspace.calibration)
        for number, stage in enumerate(plan.stages, 1):
            title = notice("checklist.verify.stage", number=number, minutes=stage.minutes)
            tile = Tile(title, "A", "g")
            tile.set(stage.load_a)
            self._stages.addWidget(tile)

    def _connect(self) -> None:
        self._workspace.go_to("monitor", Request(Kind.VERIFICATION, self._order()))

    def _print(self) -> None:
        save_run_sheet(self._workspace, self, Request(Kind.VERIFICATION, self._order()))

    def _ask(self) -> None:
        if path := pick_file(self, notice("checklist.verify.open")):
            self._read(path)

    def _use_demo_log(self) -> None:
        from engine.demo import HEALTHY_LOG

        self._read(HEALTHY_LOG)

    def _read(self, path: Path) -> None:
        order = self._order()

        def diagnose(sessions: list[Session]) -> None:
            if order is not None and order.unit_id == self._workspace.unit.id:
                self._workspace.show_session(sessions[0], path)
                self._awaited = (sessions[0], order)

        read_logs(self._workspace.bar, [path], diagnose)

    def _diagnosis_changed(self) -> None:
        if self._awaited is not None and self._workspace.diagnosis is not None:
            (session, order), self._awaited = self._awaited, None
            if session is self._workspace.session:
                self._check(order)

    def _check(self, order: WorkOrder) -> None:
        workspace = self._workspace
        run, entry, records = workspace.session, workspace.diagnosis_entry, workspace.records
        if run is None or entry is None:
            return

        def record() -> None:
            verified, result = order.verified(records, run, entry, workspace.settings.technician)
            self._latest = (entry, result)
            self.recorded.emit(verified)

        try:
            if entry.stretch is not None:  # it may leave out just where the fault shows
                raise InputError("clock.stretch.no_verification")
            if entry.diagnosis.in_calibration:
                raise InputError("maintenance.verify.in_calibration")
            log = records.sessions.get(entry.session_id)
            if doubt := check_run(log, workspace.unit, order.original_log(records)):
                title = notice("maintenance.step.verification")
                confirm(self, title, doubt, notice("checklist.verify.anyway"), record)
            else:
                record()
        except InputError as error:
            self._refusal = (run, error.notice)
            self.problem.set(Tone.BAD, error.notice)
