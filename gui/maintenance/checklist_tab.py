"""Chooses the checklist in hand: what the open log calls for, or work left unfinished."""

from functools import partial

from engine.core.notices import Notice, notice
from engine.diagnosis.result import Verdict
from engine.maintenance.library import Subject, load_library, purpose_of, subjects_of
from engine.maintenance.work_order import WorkOrder, orders_for, unfinished_orders
from engine.wording.diagnosis import found_nothing, plain_advice
from engine.wording.maintenance import order_title
from engine.wording.standing import lab_names, problem_name
from gui.kit.forms import Select
from gui.kit.layout import STRETCH, column, panel
from gui.kit.status import EmptyState, Message
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Label
from gui.maintenance.work_order_view import WorkOrderView
from gui.shared.open_faults import go_to_problem
from gui.shared.page import Page
from gui.shared.reporting import save_order_report
from gui.workspace import Workspace
from i18n import tr


class ChecklistTab(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._orders: list[WorkOrder] = []
        self._followed: object = None
        self.title, self._origin = Label(role="title"), Label(role="muted")
        self.choice, self._caution = Select({}), Message()
        self.view = WorkOrderView(workspace)
        self.report_button = Button(notice("checklist.report.action"), self._report, icon="print")
        self.fault_button = Button(notice("glance.next.checklist"), self._open_fault, "primary")
        self._log_button = Button(notice("window.action.open"), workspace.ask_for_logs, icon="open")
        self.empty = EmptyState(
            "maintenance",
            "",
            "",
            self.fault_button,
            self._log_button,
            Button(notice("checklist.tab.library"), self._browse),
        )
        self.header.insertLayout(0, column(self.title, self._origin, gap=2), 100)
        self.header.addWidget(self.report_button)
        self._chooser = panel(
            Label(notice("checklist.head.several"), "caption"), self.choice, gap=3
        )
        self._content = panel(self._chooser, self._caution, self.view, STRETCH)
        self.add(self._content, self.empty)
        self.choice.changed.connect(lambda: self.open_order(self._orders[self.choice.value()]))
        # In a narrow window the list of steps lies a screen below the step itself.
        self.view.step_chosen.connect(lambda: self.verticalScrollBar().setValue(0))
        workspace.unit_changed.connect(self.refresh)
        workspace.diagnosis_changed.connect(self.refresh)
        workspace.records_changed.connect(self.refresh)
        workspace.service_changed.connect(self.refresh)
        self.refresh()

    def open_order(self, order: WorkOrder) -> None:
        self.view.show_order(order)
        self._followed = self._findings()
        self.refresh()

    def follow_diagnosis(self, subject: Subject | None = None) -> None:
        """Go to this checklist of the open log, or to the first that is still to be done."""
        if called_for := [each for each in self._called_for() if subject in (None, each.subject)]:
            self.open_order(min(called_for, key=lambda order: order.is_closed))

    def shut_down(self) -> None:
        self.view.shut_down()

    def _findings(self) -> object:
        """A key that changes with the log or its findings, but not at each update of a live run."""
        diagnosis = self.workspace.diagnosis
        return self.workspace.session_path, diagnosis and subjects_of(diagnosis)

    def _called_for(self) -> list[WorkOrder]:
        workspace, entry = self.workspace, self.workspace.diagnosis_entry
        if workspace.diagnosis is None:
            return []
        records = workspace.records
        library = load_library(records.learned.all())
        diagnosis_id = entry.id if entry else None
        return orders_for(records, workspace.unit, library, workspace.diagnosis, diagnosis_id)

    def refresh(self) -> None:
        self.view.flush()
        called_for = self._called_for()
        unfinished = unfinished_orders(self.workspace.records, self.workspace.unit)
        shown = self._still_wanted(bool(called_for))
        offered = {order.key: order for order in (*called_for, *unfinished)}
        shown = (
            offered.setdefault(shown.key, shown) if shown else next(iter(offered.values()), None)
        )
        self._orders = list(offered.values())
        self.view.show_order(shown)
        for widget in (self.title, self._origin, self.report_button, self._content):
            widget.setVisible(shown is not None)
        self.empty.setVisible(shown is None)
        if shown is None:
            self._explain_emptiness()
        else:
            self._describe(shown)

    def _still_wanted(self, has_rivals: bool) -> WorkOrder | None:
        """The shown list, if it should stay.

        A new log replaces it, unless it may be its verification.
        """
        shown, findings = self.view.order, self._findings()
        is_new_log, self._followed = findings != self._followed, findings
        if shown is None or shown.unit_id != self.workspace.unit.id:
            return None
        shown = shown.refreshed(self.workspace.records)
        if shown is None or not is_new_log:
            return shown
        if shown.work is None or shown.is_closed:
            entry = self.workspace.diagnosis_entry
            just_verified = entry and shown.work and shown.work.verification_id == entry.id
            return shown if just_verified else None
        return shown if shown.route.complete or not has_rivals else None

    def _describe(self, order: WorkOrder) -> None:
        self.title.set(lambda: order_title(order))
        self.report_button.set_kind("primary" if order.is_closed else "normal")
        self._chooser.setVisible(len(self._orders) > 1)
        titles = {index: partial(order_title, each) for index, each in enumerate(self._orders)}
        self.choice.set_options(titles, [each.key for each in self._orders].index(order.key))
        log = order.original_log(self.workspace.records)
        if log is not None:
            self._origin.set(notice("checklist.head.found", log=log.source, date=log.date))
        else:
            self._origin.set(notice("checklist.head.saved"))
        self._caution.set(Tone.INFO, self._caution_about(order) or "")

    def _caution_about(self, order: WorkOrder) -> Notice | None:
        workspace, diagnosis = self.workspace, self.workspace.diagnosis
        if order.is_closed or diagnosis is None or workspace.session is None:
            return None
        if order.subject not in subjects_of(diagnosis):
            return None
        if workspace.session.simulated and not workspace.unit.simulated:
            return notice("checklist.head.simulated")
        if diagnosis.verdict is Verdict.AMBIGUOUS and purpose_of(order.subject.id) != "alarm":
            return notice("checklist.head.ambiguous", advice=plain_advice(diagnosis)[:1])
        return None

    def _explain_emptiness(self) -> None:
        diagnosis = self.workspace.diagnosis
        state = "no_log" if diagnosis is None else diagnosis.verdict.value
        if diagnosis is not None and found_nothing(diagnosis):
            state = "nothing_found"
        records = self.workspace.records
        problems, names = records.problems.open(self.workspace.unit.id), lab_names(records)
        state = "open_faults" if problems else state
        self.empty.title.set(notice(f"checklist.empty.{state}.title"))
        self.empty.hint.set(
            lambda: tr(
                f"checklist.empty.{state}.hint", faults=[problem_name(p, names) for p in problems]
            )
        )
        self.fault_button.setVisible(bool(problems))
        self._log_button.set_kind("normal" if problems else "primary")

    def _open_fault(self) -> None:
        if problems := self.workspace.records.problems.open(self.workspace.unit.id):
            go_to_problem(self.workspace, problems[0])
        else:  # a command has closed it meanwhile
            self.refresh()

    def _browse(self) -> None:
        self.workspace.go_to("maintenance", "library")

    def _report(self) -> None:
        self.view.flush()
        self.view.sign()  # the name box may still have the focus, with an unsaved edit
        self.view.saver.queue.then(self._save_report)

    def _save_report(self) -> None:
        if self.view.order is not None:
            save_order_report(self.workspace, self, self.view.order)
