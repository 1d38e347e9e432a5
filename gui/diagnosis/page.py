"""The Diagnosis page: a simple answer first, and the evidence for it below."""

from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent

from engine.core.notices import notice
from engine.diagnosis.result import Diagnosis, Outcome, Step, Verdict
from engine.maintenance.library import subjects_of
from gui.diagnosis.answer import Answer
from gui.diagnosis.decisions import ask_unit_for_log, is_of_another_stack
from gui.diagnosis.evidence import Evidence
from gui.diagnosis.flowchart import Flowchart
from gui.kit.layout import STRETCH, add, panel
from gui.kit.plot_picture import caption_pictures, log_caption
from gui.kit.status import EmptyState
from gui.kit.widgets import Button, Card, Label, Rule
from gui.shared.page import Page
from gui.shared.reporting import save_report
from gui.shared.verdicts import verdict_status
from gui.workspace import Workspace


class DiagnosisPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, notice("verdict.page.title"))
        self._shown: Diagnosis | None = None
        self._build_header()
        self._build_empty_states()
        self.answer = Answer(workspace)
        self.flowchart, self.evidence = Flowchart(), Evidence(workspace)
        self.flowchart.chosen.connect(self.evidence.show_step)
        path = Card(notice("verdict.path.title"), self.flowchart, Rule(), self.evidence)
        path.header.addWidget(Label(notice("verdict.path.hint"), "caption", wrap=False))
        self._result = panel(self.answer, path, STRETCH)
        self.add(self.no_log, self.waiting, self.not_diagnosed, self._result)
        workspace.diagnosis_changed.connect(self.refresh_if_shown)
        workspace.live_changed.connect(self.refresh_if_shown)
        workspace.service_changed.connect(self._show_again)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.answer.fit_height(self.height())
        super().resizeEvent(event)

    def _show_again(self) -> None:
        """Redraw the same diagnosis, since its wording depends on whether the unit may run."""
        self._shown = None
        self.refresh_if_shown()

    def _build_header(self) -> None:
        self.calibrate_button = Button(
            notice("verdict.action.calibrate"),
            lambda: self.workspace.go_to("calibration"),
            "primary",
        )
        report = partial(save_report, self.workspace, self)
        self.report_button = Button(notice("checklist.report.action"), report, icon="print")
        self.unit_button = Button(
            notice("verdict.action.unit"),
            lambda: ask_unit_for_log(self.workspace, self),
            "primary",
            "add",
        )
        self.checklist_button = Button(
            notice("verdict.action.checklist"),
            lambda: self.workspace.go_to("maintenance", "checklist"),
            "primary",
            "next",
        )
        actions = (self.calibrate_button, self.unit_button, self.checklist_button)
        self.source = Label(role="muted")
        self.source.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.header.setStretch(0, 0)
        self.header.addWidget(self.source, 1)
        add(self.header, self.report_button, *actions)

    def _build_empty_states(self) -> None:
        def state(name: str, *buttons: Button) -> EmptyState:
            title, hint = notice(f"verdict.empty.{name}"), notice(f"verdict.empty.{name}_hint")
            return EmptyState("diagnosis", title, hint, *buttons)

        workspace = self.workspace
        self.demo_button = Button(notice("start.demo.title"), workspace.open_demo)
        self.again_button = Button(notice("verdict.action.again"), workspace.diagnose, "primary")
        open_log = Button(notice("window.action.open"), workspace.ask_for_logs, "primary", "open")
        self.no_log = state("no_log", open_log, self.demo_button)
        self.waiting = state("waiting")
        self.not_diagnosed = state("stopped", self.again_button)

    def refresh(self) -> None:
        workspace = self.workspace
        session, diagnosis = workspace.session, workspace.diagnosis
        caption_pictures(self, log_caption(session) if session else "")
        self.source.set(log_caption(session) if session and workspace.live is None else "")
        coming = workspace.diagnosing or workspace.live is not None
        self.no_log.setVisible(session is None and not coming)
        self.waiting.setVisible(diagnosis is None and coming)
        self.not_diagnosed.setVisible(session is not None and diagnosis is None and not coming)
        self._result.setVisible(diagnosis is not None)
        self._offer_actions(diagnosis)
        if session is not None and diagnosis is not None and diagnosis is not self._shown:
            self.answer.show_diagnosis(session, diagnosis)
            self._order_tabs()
            self.flowchart.show_steps(diagnosis.steps, verdict_status(diagnosis))
            # A live verdict is renewed all the time, and must not move the reader's choice.
            same_story = self._shown is not None and self._shown.verdict is diagnosis.verdict
            step = self.flowchart.current if same_story else _deciding_step(diagnosis)
            self.evidence.show_diagnosis(session, diagnosis, step)
            self.flowchart.choose(step)
        self._shown = diagnosis

    def _offer_actions(self, diagnosis: Diagnosis | None) -> None:
        has_checklist = diagnosis is not None and bool(subjects_of(diagnosis))
        is_stranger = diagnosis is not None and is_of_another_stack(diagnosis)
        uncalibrated = diagnosis is not None and self.workspace.calibration is None
        self.report_button.setVisible(diagnosis is not None)
        self.checklist_button.setVisible(has_checklist)
        self.unit_button.setVisible(is_stranger and self.workspace.live is None)
        # Calibrating a faulty unit would make its fault the normal.
        self.calibrate_button.setVisible(
            uncalibrated and not (has_checklist or is_stranger) and self.workspace.may_run
        )

    def _order_tabs(self) -> None:
        """Put the answer's buttons, which are made last, before the flowchart in the tab order."""
        offers = self.answer.findChildren(Button)
        offers.sort(key=lambda button: button is self.answer.not_checked.button)
        for before, after in pairwise([self.checklist_button, *offers]):
            self.setTabOrder(before, after)


def _deciding_step(diagnosis: Diagnosis) -> Step:
    """The step whose evidence best explains the verdict."""
    outcomes = {result.step: result.outcome for result in diagnosis.steps}
    if diagnosis.verdict is Verdict.ALARM or any(found.sensor for found in diagnosis.faults[:1]):
        return Step.ALARMS
    if diagnosis.verdict is Verdict.INSUFFICIENT_DATA and outcomes[Step.DATA] is Outcome.BLOCKED:
        return Step.DATA
    return Step.VERDICT
