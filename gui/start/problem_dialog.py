"""One open fault: where it was seen, its checklist, and closing it with a reason."""

from functools import partial

from PySide6.QtWidgets import QWidget

from engine.core.notices import notice
from engine.records.problems import FindingEntry, Problem
from engine.records.units import Unit
from engine.wording.standing import Names, finding_name, problem_name, problem_origin
from gui.kit.dialogs import Dialog
from gui.kit.layout import STRETCH, Flow
from gui.kit.status import Message
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Label, Rule
from gui.start.actions import open_checklist
from gui.units.signed_form import signed_form
from gui.workspace import Workspace


class ProblemDialog(Dialog):
    def __init__(
        self, workspace: Workspace, unit: Unit, problem: Problem, names: Names, parent: QWidget
    ) -> None:
        def title() -> str:
            return f"{unit.name}: {problem_name(problem, names)}"

        super().__init__(parent, title, notice("glance.close.accept"), self._close)
        self._workspace, self._unit, self._problem = workspace, unit, problem
        self.checklist_buttons = [
            Button(
                notice("glance.close.checklist", name=finding_name(finding, names)),
                partial(self._open_checklist, finding),
                icon="maintenance",
            )
            for finding in problem.leading
        ]
        label, example = notice("glance.close.reason"), notice("glance.close.example")
        self.form = signed_form("reason", label, example, workspace.settings.technician)
        self.add(Label(problem_origin(problem)), Flow(*self.checklist_buttons), Rule())
        self.add(Label(notice("glance.close.about"), "muted"), self.form)
        if workspace.records.service.state(unit.id).holds:
            self.add(Message(Tone.WARNING, notice("glance.close.still_out")))
        self.add(STRETCH)
        self.setMinimumWidth(600)
        self.form.editors["reason"].setFocus()

    def _open_checklist(self, finding: FindingEntry) -> None:
        self.reject()
        open_checklist(self._workspace, self._unit, finding)

    def _close(self) -> None:
        values, workspace = self.form.values(), self._workspace
        workspace.records.problems.close(self._problem, values["name"], values["reason"])
        workspace.settings.update(technician=values["name"])
        workspace.records_changed.emit()
