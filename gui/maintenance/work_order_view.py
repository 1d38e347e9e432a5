"""One checklist on screen: the step in hand, the schematic, the path, and who is doing it."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.app.answering import StepEntry, is_storage_failure
from engine.core.notices import Notice, notice
from engine.guided.permission import EXERCISE_STEP, is_at_exercise
from engine.guided.plans import Kind
from engine.maintenance.library import load_library
from engine.maintenance.work_order import WorkOrder
from engine.records.work import Result
from engine.wording.diagnosis import followed_by
from engine.wording.maintenance import warning_text, worded
from gui.kit.dialogs import confirm, show_problem
from gui.kit.forms import Form, Line
from gui.kit.layout import STRETCH, Columns, Flow, column, panel
from gui.kit.status import Badge, Message
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.maintenance.finish_card import FinishCard
from gui.maintenance.schematic import Schematic
from gui.maintenance.step_card import StepCard
from gui.maintenance.step_list import VERIFICATION, StepList
from gui.maintenance.step_saver import StepSaver
from gui.maintenance.verification_card import VerificationCard
from gui.shared.guided import GuidedButton
from gui.workspace import Workspace


class WorkOrderView(QWidget):
    step_chosen = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.order: WorkOrder | None = None
        self.step_id = VERIFICATION
        self.problem, self.step, self.steps = Message(), StepCard(), StepList()
        self.prohibition, self.warning = Message(), Message()
        self.verification = VerificationCard(workspace, lambda: self.order)
        self.exercise_offer = GuidedButton(workspace, Kind.EXERCISE)
        self.step.add(self.exercise_offer)
        self.finish = FinishCard(self._finish)
        self.schematic, self._subsystem = Schematic(), Badge()
        self._where = Card(notice("checklist.schematic.title"), self.schematic)
        self.technician = Form([Line("name", notice("checklist.list.technician"))])
        self.close_button = Button(notice("checklist.close.action"), self._ask_to_close, "quiet")
        self.discard_button = Button(
            notice("checklist.discard.action"), self._ask_to_discard, "quiet"
        )
        self.saver = StepSaver(workspace, self)
        self._unsaved_step: str | None = None  # the step whose answer failed to save
        self._closing_problems: list[Notice] | None = None
        self._lay_out()
        self.saver.stored.connect(self._stored)
        self.saver.failed.connect(self._not_stored)
        self.step.answered.connect(self._answer)
        self.step.typed.connect(self._save_typing)
        self.steps.chosen.connect(self._go_to_step)
        self.verification.recorded.connect(self._verified)
        self.technician.editors["name"].textEdited.connect(self._name_typed)
        self.technician.editors["name"].editingFinished.connect(self.sign)

    def show_order(self, order: WorkOrder | None) -> None:
        """Stay on the present step if this is the same work, else go to the first unanswered."""
        self.flush()
        order = order.with_unit_state(self._workspace.records) if order else None
        same = bool(order and self.order and order.key == self.order.key)
        self.order = order
        if order is not None:
            if not same or self.step_id not in (VERIFICATION, *(s.id for s in order.route.steps)):
                self.step_id = _step_in_hand(order)
                self.problem.hide()
            self._warn_about(order)
            self._draw(order)

    def flush(self) -> None:
        """Save what is being typed, before another step or list replaces it."""
        if self.step.is_being_typed_in:
            self._save_typing()

    def shut_down(self) -> None:
        """Store all pending entries. If that fails, tell the user before the window closes."""
        self.flush()
        self.sign()
        self._closing_problems = problems = list[Notice]()
        self.saver.finish()
        if problems:
            show_problem(self, problems[0]).exec()

    def _lay_out(self) -> None:
        self._where.header.addWidget(self._subsystem)
        endings = Flow(self.close_button, self.discard_button)
        path = Card(notice("checklist.list.title"), self.steps, self.technician, endings)
        left = panel(self.step, self.verification, self.finish, self._where, STRETCH)
        right = panel(path, Label(notice("maintenance.step.manual"), "caption"), STRETCH)
        columns = Columns(left, right, weights=(3, 2))
        column(self.problem, self.warning, self.prohibition, columns, on=self)

    def _warn_about(self, order: WorkOrder) -> None:
        warnings = [] if order.is_closed else load_library().warnings_for(order.checklist.id)
        self.warning.hide()
        if warnings:
            self.warning.set(Tone.WARNING, lambda: "\n".join(map(warning_text, warnings)))

    def _draw(self, order: WorkOrder) -> None:
        route = order.route
        step = next((step for step in route.steps if step.id == self.step_id), None)
        verifies = order.needs_verification and (order.is_closed or route.prohibition is None)
        self.step.setVisible(step is not None)
        self._where.setVisible(step is not None)
        self.exercise_offer.setVisible(self.step_id == EXERCISE_STEP and is_at_exercise(order))
        self.verification.setVisible(step is None and verifies)
        self.finish.setVisible(step is None and not verifies)
        if step is None:
            (self.verification if verifies else self.finish).show_order(order)
        else:
            self.step.show_step(order, step, self.saver.unsaved_typing(order, step.id))
            if self.saver.is_answering(order, step.id):
                self.step.show_saving()
        # A halted step and the last card already show this reason.
        reason = None if step is None or route.halted or order.is_closed else route.prohibition
        self.prohibition.set(Tone.WARNING, reason or "")
        subsystem = (step and step.subsystem) or order.checklist.subsystem
        self.schematic.highlight(subsystem)
        self._subsystem.setVisible(subsystem is not None)
        if subsystem is not None:
            self._subsystem.set(Tone.INFO, notice(f"maintenance.subsystem.{subsystem}"))
        self.steps.show_order(order, self.step_id)
        signed = order.work.technician if order.work else ""
        name = signed if order.is_closed else self._workspace.settings.technician
        if not self.technician.editors["name"].hasFocus():
            self.technician.set_values(name=name)
        self.technician.setEnabled(not (order.is_closed and signed))
        for button in (self.close_button, self.discard_button):
            button.setVisible(order.work is not None and not order.is_closed)

    def _go_to_step(self, step_id: str) -> None:
        self.flush()
        self.step_id = step_id
        self.show_order(self.order)
        self.step_chosen.emit()

    def _answer(self, result: Result) -> None:
        """The step stays on screen until its answer is stored."""
        if self.order is not None:
            self.problem.hide()
            self._unsaved_step = None
            self.saver.save(self.order, self.step_id, self.step.take_typing(), result)
            self.step.show_saving()

    def _save_typing(self) -> None:
        if (typed := self.step.take_typing()) and self.order is not None:
            self.saver.save(self.order, self.step_id, typed)

    def _is_shown(self, order: WorkOrder) -> bool:
        return self.order is not None and self.order.key == order.key

    def _stored(self, order: WorkOrder, entry: StepEntry) -> None:
        if self._closing_problems is not None:
            return
        if self._is_shown(order):
            self.flush()
            self.order = order
            is_last = not self.saver.is_answering(order, entry.step_id)
            if entry.result is not None and entry.step_id == self.step_id and is_last:
                self.step_id = _step_in_hand(order)
            if entry.result is not None and entry.step_id == self._unsaved_step:
                self._unsaved_step = None
            if self._unsaved_step is None:
                self.problem.hide()
            self._draw(order)
        if entry.result is not None:
            self._workspace.records_changed.emit()

    def _not_stored(self, order: WorkOrder, entry: StepEntry, why: Notice) -> None:
        if not is_storage_failure(why):
            problem = why
        else:
            step = next(step for step in order.checklist.steps if step.id == entry.step_id)
            key = "checklist.saving.no_answer" if entry.result else "checklist.saving.no_typing"
            problem = notice(key, step=worded(step.do), why=why)
            if self._closing_problems is not None:
                self._closing_problems.append(problem)
        if entry.result is None and self._unsaved_step and self.problem.isVisible():
            return  # keep showing the unsaved answer, which matters more than a note
        self._unsaved_step = entry.step_id if entry.result else None
        if self.order is not None and self._is_shown(order):
            self.flush()
            self.problem.set(Tone.BAD, problem)
            self._draw(self.order)
        if not (self._is_shown(order) and self.isVisible()):
            self._workspace.bar.show_problem(problem)

    def _change(
        self, change: Callable[[WorkOrder], WorkOrder], then: Callable[[WorkOrder], None]
    ) -> None:
        """Queue `change` after the waiting entries.

        Call `then` only if this list is still shown.
        """
        if (order := self.order) is None:
            return

        def changed(result: WorkOrder) -> None:
            if self._closing_problems is None:
                if self._is_shown(order) or self._is_shown(result):
                    then(result)
                self._workspace.records_changed.emit()

        self.saver.change(order, change, changed, lambda why: self.problem.set(Tone.BAD, why))

    def _name_typed(self, name: str) -> None:
        self._workspace.settings.update(technician=name.strip())

    def sign(self) -> None:
        """Put a newly typed name on the work."""
        editor, name = self.technician.editors["name"], self.technician.values()["name"]
        records = self._workspace.records

        def signed(order: WorkOrder) -> WorkOrder:
            return replace(order, work=order.work and records.work.sign(order.work.id, name))

        if editor.isModified() and name and self.order and self.order.work:
            editor.setModified(False)
            self._change(signed, self.show_order)

    def _verified(self, order: WorkOrder) -> None:
        self.show_order(order)
        self._workspace.records_changed.emit()

    def _finish(self) -> None:
        records, name = self._workspace.records, self._workspace.settings.technician

        def show(order: WorkOrder) -> None:
            self.order, self.step_id = order, _step_in_hand(order)

        self._change(lambda order: order if order.is_closed else order.closed(records, name), show)

    def _ask_to_close(self) -> None:
        self._confirm("close", self._finish)

    def _ask_to_discard(self) -> None:
        records, name = self._workspace.records, self._workspace.settings.technician

        def discard(order: WorkOrder) -> WorkOrder:
            order.discard(records, name)
            return order

        self._confirm("discard", lambda: self._change(discard, lambda _: self.show_order(None)))

    def _confirm(self, name: str, go_ahead: Callable[[], None]) -> None:
        self.flush()
        action = notice(f"checklist.{name}.action")
        question = notice(f"checklist.{name}.question")
        if self.order and self.order.forbids_other_runs(self._workspace.records):
            question = followed_by(question, notice("checklist.close.unrepaired"))
        confirm(self, action, question, action, go_ahead)


def _step_in_hand(order: WorkOrder) -> str:
    route = order.route
    if route.halted:
        return route.steps[-1].id
    return VERIFICATION if order.is_closed or route.next_step is None else route.next_step.id
