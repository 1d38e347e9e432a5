"""Every checklist: to start by hand, print blank or edit."""

from functools import partial

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QPlainTextEdit

from engine.core.notices import InputError, notice
from engine.maintenance.checklist import Checklist
from engine.maintenance.library import (
    Library,
    Subject,
    editable_text,
    load_library,
    purpose_of,
    save_lab_file,
)
from engine.maintenance.work_order import WorkOrder
from engine.wording.maintenance import warning_text, worded
from gui.kit.dialogs import Dialog, confirm, show_problem
from gui.kit.layout import STRETCH, Flow
from gui.kit.status import Message
from gui.kit.table import Column, Table
from gui.kit.text import bind
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.shared.page import Page
from gui.shared.reporting import save_blank
from gui.workspace import Workspace
from i18n import say


class LibraryTab(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace, notice("checklist.tab.library"), notice("checklist.library.summary")
        )
        self._checklists: list[Checklist] = []
        self._named: set[str] = set()
        self.problems = Message()
        columns = [
            Column(notice("checklist.library.title")),
            Column(notice("checklist.library.purpose")),
            Column(notice("checklist.library.subsystem")),
            Column(notice("checklist.library.revision"), spec="d"),
        ]
        self.table = Table(columns, max_rows=13)
        self.start_button = Button(
            notice("checklist.library.start"), self._start, "primary", "play"
        )
        self.print_button = Button(notice("checklist.library.print"), self._print, icon="print")
        self.edit_button = Button(notice("checklist.library.edit"), self._edit, icon="edit")
        self.remove_button = Button(notice("checklist.unname.action"), self._unname, icon="remove")
        actions = Flow(self.start_button, self.print_button, self.edit_button, self.remove_button)
        self.add(self.problems, Card("", actions, self.table), STRETCH)
        self.table.activated.connect(self._start)
        self.table.selected.connect(self._selected)

    def refresh(self) -> None:
        learned = self.workspace.records.learned.all()
        library, chosen = load_library(learned), self.table.current_row() or 0
        self._checklists = list(library.checklists.values())
        self._named = {fault.id for fault in learned}
        self.table.set_rows([self._row(checklist) for checklist in self._checklists])
        self.table.select_row(min(chosen, len(self._checklists) - 1))
        self.problems.hide()
        if library.problems or library.warnings:
            self.problems.set(Tone.WARNING, lambda: _remarks(library))

    def _row(self, checklist: Checklist) -> tuple[object, ...]:
        subsystem = checklist.subsystem
        return (
            partial(worded, checklist.title),
            notice(f"checklist.purpose.{purpose_of(checklist.id)}", id=checklist.id),
            notice(f"maintenance.subsystem.{subsystem}") if subsystem else None,
            checklist.revision,
        )

    def _selected(self, index: int) -> None:
        self.remove_button.setVisible(self._checklists[index].id in self._named)

    def _order(self) -> WorkOrder:
        checklist = self._checklists[self.table.current_row() or 0]
        order = WorkOrder(self.workspace.unit.id, Subject(checklist.id), checklist)
        return order.with_unit_state(self.workspace.records)

    def _start(self) -> None:
        self.workspace.go_to("maintenance", self._order())

    def _print(self) -> None:
        save_blank(self.workspace, self, self._order())

    def _edit(self) -> None:
        try:
            path, text = editable_text(self._order().checklist)
        except InputError as error:
            show_problem(self, error.notice)
            return
        editor = QPlainTextEdit(text, tabChangesFocus=True)
        editor.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        title = notice("checklist.library.edit")
        bind(editor.setAccessibleName, title)

        def save() -> None:
            save_lab_file(path, editor.toPlainText())
            self.refresh()

        dialog = Dialog(self, title, notice("kit.button.save"), save)
        dialog.add(Label(notice("checklist.library.editing", path=str(path)), "muted"), editor)
        dialog.resize(self.window().size() * 0.8)
        dialog.open()

    def _unname(self) -> None:
        checklist = self._order().checklist

        def remove() -> None:
            self.workspace.records.learned.remove(checklist.id)
            self.workspace.records_changed.emit()
            self.refresh()

        action = notice("checklist.unname.action")
        question = notice("checklist.unname.question", name=worded(checklist.title))
        confirm(self, action, question, action, remove)


def _remarks(library: Library) -> str:
    return "\n".join([*map(say, library.problems), *map(warning_text, library.warnings)])
