"""One checklist on screen: the step in hand, the schematic, the path, and who is doing it."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.core.notices import InputError, notice
from engine.maintenance.library import load_library
from engine.maintenance.work_order import WorkOrder
from engine.records.work import Result
from engine.wording.maintenance import warning_text
from gui.kit.dialogs import confirm
from gui.kit.forms import Form, Line
from gui.kit.layout import STRETCH, Columns, Flow, column, panel
from gui.kit.status import Badge, Message
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.maintenance.finish_card import FinishCard
from gui.maintenance.schematic import Schematic
from gui.maintenance.step_card import StepCard
from gui.maintenance.step_list import VERIFICATION, StepList
from gui.maintenance.verification_card import VerificationCard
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
        self.finish = FinishCard(self._finish)
        self.schematic, self._subsystem = Schematic(), Badge()
        self._where = Card(notice("checklist.schematic.title"), self.schematic)
        self.technician = Form([Line("name", notice("checklist.list.technician"))])
        self.close_button = Button(notice("checklist.close.action"), self._ask_to_close, "quiet")
        self.discard_button = Button(
            notice("checklist.discard.action"), self._ask_to_discard, "quiet"
        )
        self._lay_out()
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
        """Save what is being typed, before anything takes its place."""
        if self.step.is_being_typed_in:
            self._save_typing()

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
        self.verification.setVisible(step is None and verifies)
        self.finish.setVisible(step is None and not verifies)
        if step is None:
            (self.verification if verifies else self.finish).show_order(order)
        else:
            self.step.show_step(order, step)
        # A halted step and the last card say it themselves.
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
        records, step_id = self._workspace.records, self.step_id
        if not self._save_typing():
            return
        if self._store(lambda order, name: order.answered(records, step_id, result, name)):
            self.step_id = _step_in_hand(self.order) if self.order else VERIFICATION
        self._workspace.records_changed.emit()  # a refusal too may come from a change in them
        if self.order is not None:
            self._draw(self.order)

    def _save_typing(self) -> bool:
        records, typed = self._workspace.records, self.step.take_typing()
        return not typed or self._store(
            lambda order, name: order.annotated(records, self.step_id, typed, name)
        )

    def _store(self, change: Callable[[WorkOrder, str], WorkOrder]) -> bool:
        if self.order is None:
            return False
        self.problem.hide()
        try:
            self.order = change(self.order, self._workspace.settings.technician)
        except InputError as error:
            self.problem.set(Tone.BAD, error.notice)
            return False
        return True

    def _name_typed(self, name: str) -> None:
        self._workspace.settings.update(technician=name.strip())

    def sign(self) -> None:
        """Put a newly typed name on the work."""
        editor, name = self.technician.editors["name"], self.technician.values()["name"]
        if editor.isModified() and name and self.order and self.order.work:
            editor.setModified(False)
            try:
                work = self._workspace.records.work.sign(self.order.work.id, name)
                self.order = replace(self.order, work=work)
            except InputError as error:
                self.problem.set(Tone.BAD, error.notice)

    def _verified(self, order: WorkOrder) -> None:
        self.show_order(order)
        self._workspace.records_changed.emit()

    def _finish(self) -> None:
        if self.order is not None:
            self._close(self.order)
            self._workspace.records_changed.emit()

    def _close(self, order: WorkOrder) -> None:
        self.order = order.closed(self._workspace.records, self._workspace.settings.technician)
        self.step_id = _step_in_hand(self.order)

    def _ask_to_close(self) -> None:
        self._confirm("close", self._close)

    def _ask_to_discard(self) -> None:
        def discard(order: WorkOrder) -> None:
            if order.work is not None:
                self._workspace.records.work.discard(order.work.id)
            self.order = None

        self._confirm("discard", discard)

    def _confirm(self, name: str, change: Callable[[WorkOrder], None]) -> None:
        def go_ahead() -> None:
            if self.order is not None:
                change(self.order)
                self._workspace.records_changed.emit()

        self.flush()
        action = notice(f"checklist.{name}.action")
        confirm(self, action, notice(f"checklist.{name}.question"), action, go_ahead)


def _step_in_hand(order: WorkOrder) -> str:
    route = order.route
    if route.halted:
        return route.steps[-1].id
    return VERIFICATION if order.is_closed or route.next_step is None else route.next_step.id
