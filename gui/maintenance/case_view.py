"""One checklist on screen: the step in hand, the schematic, the path, and who is doing it."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.maintenance.case import Case
from engine.maintenance.library import load_library
from engine.notices import InputError, notice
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


class CaseView(QWidget):
    step_chosen = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.case: Case | None = None
        self.step_id = VERIFICATION
        self.problem, self.step, self.steps = Message(), StepCard(), StepList()
        self.prohibition, self.warning = Message(), Message()
        self.verification = VerificationCard(workspace, lambda: self.case)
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

    def show_case(self, case: Case | None) -> None:
        """Stay on the present step if this is the same work, else go to the first unanswered."""
        self.flush()
        case = case.with_unit_state(self._workspace.records) if case else None
        same = bool(case and self.case and case.key == self.case.key)
        self.case = case
        if case is not None:
            if not same or self.step_id not in (VERIFICATION, *(s.id for s in case.route.steps)):
                self.step_id = _step_in_hand(case)
                self.problem.hide()
            self._warn_about(case)
            self._draw(case)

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

    def _warn_about(self, case: Case) -> None:
        warnings = [] if case.is_closed else load_library().warnings_for(case.checklist.id)
        self.warning.hide()
        if warnings:
            self.warning.set(Tone.WARNING, lambda: "\n".join(map(warning_text, warnings)))

    def _draw(self, case: Case) -> None:
        route = case.route
        step = next((step for step in route.steps if step.id == self.step_id), None)
        verifies = case.needs_verification and (case.is_closed or route.prohibition is None)
        self.step.setVisible(step is not None)
        self._where.setVisible(step is not None)
        self.verification.setVisible(step is None and verifies)
        self.finish.setVisible(step is None and not verifies)
        if step is None:
            (self.verification if verifies else self.finish).show_case(case)
        else:
            self.step.show_step(case, step)
        # A halted step and the last card say it themselves.
        reason = None if step is None or route.halted or case.is_closed else route.prohibition
        self.prohibition.set(Tone.WARNING, reason or "")
        subsystem = (step and step.subsystem) or case.checklist.subsystem
        self.schematic.highlight(subsystem)
        self._subsystem.setVisible(subsystem is not None)
        if subsystem is not None:
            self._subsystem.set(Tone.INFO, notice(f"maintenance.subsystem.{subsystem}"))
        self.steps.show_case(case, self.step_id)
        signed = case.work.technician if case.work else ""
        name = signed if case.is_closed else self._workspace.settings.technician
        if not self.technician.editors["name"].hasFocus():
            self.technician.set_values(name=name)
        self.technician.setEnabled(not (case.is_closed and signed))
        for button in (self.close_button, self.discard_button):
            button.setVisible(case.work is not None and not case.is_closed)

    def _go_to_step(self, step_id: str) -> None:
        self.flush()
        self.step_id = step_id
        self.show_case(self.case)
        self.step_chosen.emit()

    def _answer(self, result: Result) -> None:
        records, step_id = self._workspace.records, self.step_id
        if not self._save_typing():
            return
        if self._store(lambda case, name: case.answered(records, step_id, result, name)):
            self.step_id = _step_in_hand(self.case) if self.case else VERIFICATION
        self._workspace.records_changed.emit()  # a refusal too may come from a change in them
        if self.case is not None:
            self._draw(self.case)

    def _save_typing(self) -> bool:
        records, typed = self._workspace.records, self.step.take_typing()
        return not typed or self._store(
            lambda case, name: case.annotated(records, self.step_id, typed, name)
        )

    def _store(self, change: Callable[[Case, str], Case]) -> bool:
        if self.case is None:
            return False
        self.problem.hide()
        try:
            self.case = change(self.case, self._workspace.settings.technician)
        except InputError as error:
            self.problem.set(Tone.BAD, error.notice)
            return False
        return True

    def _name_typed(self, name: str) -> None:
        self._workspace.settings.update(technician=name.strip())

    def sign(self) -> None:
        """Put a newly typed name on the work."""
        editor, name = self.technician.editors["name"], self.technician.values()["name"]
        if editor.isModified() and name and self.case and self.case.work:
            editor.setModified(False)
            try:
                work = self._workspace.records.work.sign(self.case.work.id, name)
                self.case = replace(self.case, work=work)
            except InputError as error:
                self.problem.set(Tone.BAD, error.notice)

    def _verified(self, case: Case) -> None:
        self.show_case(case)
        self._workspace.records_changed.emit()

    def _finish(self) -> None:
        if self.case is not None:
            self._close(self.case)
            self._workspace.records_changed.emit()

    def _close(self, case: Case) -> None:
        self.case = case.closed(self._workspace.records, self._workspace.settings.technician)
        self.step_id = _step_in_hand(self.case)

    def _ask_to_close(self) -> None:
        self._confirm("close", self._close)

    def _ask_to_discard(self) -> None:
        def discard(case: Case) -> None:
            if case.work is not None:
                self._workspace.records.work.discard(case.work.id)
            self.case = None

        self._confirm("discard", discard)

    def _confirm(self, name: str, change: Callable[[Case], None]) -> None:
        def go_ahead() -> None:
            if self.case is not None:
                change(self.case)
                self._workspace.records_changed.emit()

        self.flush()
        action = notice(f"checklist.{name}.action")
        confirm(self, action, notice(f"checklist.{name}.question"), action, go_ahead)


def _step_in_hand(case: Case) -> str:
    route = case.route
    if route.halted:
        return route.steps[-1].id
    return VERIFICATION if case.is_closed or route.next_step is None else route.next_step.id
