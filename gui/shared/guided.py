"""Offering a guided run: the button that any page may show, and the dialog behind it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from engine.core.notices import InputError, notice
from engine.guided.permission import Permission, Request, permission
from engine.guided.plans import Kind, plan_for
from engine.wording.guided import accepted_range, plan_notes, plan_summary, purpose_name
from gui.kit.dialogs import Dialog
from gui.kit.forms import Select
from gui.kit.layout import STRETCH, panel, row, scrolling
from gui.kit.status import Message
from gui.kit.table import Column, Table
from gui.kit.text import words
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Label
from gui.shared.reporting import save_run_sheet
from gui.workspace import Workspace

_COLUMNS = (
    Column(notice("guided.sheet.stage")),
    Column(notice("guided.sheet.load"), "", "g"),
    Column(notice("guided.sheet.minutes"), "", "g"),
    Column(notice("guided.sheet.stack")),
)


def permitted(workspace: Workspace, request: Request) -> Permission:
    return permission(workspace.records, workspace.unit, request)


class GuidedButton(QWidget):
    """Shows its button only while the unit may make that run. With no kind, any may be chosen."""

    def __init__(self, workspace: Workspace, kind: Kind | None = None) -> None:
        super().__init__()
        self._workspace, self._kind = workspace, kind
        text = notice(f"guided.offer.{kind or 'title'}")
        self.button = Button(text, self._ask, "quiet" if kind else "normal", "clock")
        row(self.button, on=self).setAlignment(Qt.AlignmentFlag.AlignLeft)
        workspace.service_changed.connect(self._follow_unit)
        workspace.records_changed.connect(self._follow_unit)
        self._follow_unit()

    def _follow_unit(self) -> None:
        request = Request(self._kind or Kind.BASELINE)
        self.button.setHidden(permitted(self._workspace, request).refusal is not None)

    def _ask(self) -> None:
        GuidedDialog(self, self._workspace, self._kind).open()


class GuidedDialog(Dialog):
    """The plan, before anything runs. It closes by itself if the unit may no longer run."""

    def __init__(self, parent: QWidget, workspace: Workspace, kind: Kind | None) -> None:
        super().__init__(
            parent, notice("guided.offer.title"), notice("guided.offer.start"), self._go
        )
        self.setMinimumWidth(640)
        self._workspace = workspace
        kinds = [each for each in Kind if not permitted(workspace, Request(each)).refusal]
        names = {each: notice(f"guided.kind.{each}") for each in kinds or [Kind.BASELINE]}
        self.kind = Select(names, notice("guided.offer.kind"))
        self.kind.set_value(kind)
        self._about, self._notes, self._before = Label(), Label(role="muted"), Message()
        self.table = Table(_COLUMNS, max_rows=6)
        self.print_button = Button(notice("guided.offer.print"), self._print, icon="print")
        self.buttons.insertWidget(0, self.print_button)
        plan = panel(self._about, self._before, self.table, self._notes, STRETCH)
        self.add(self.kind, scrolling(plan))
        self.fit_screen(700, 600)
        self.kind.changed.connect(self._show_plan)
        workspace.service_changed.connect(self._show_plan)
        self._show_plan()

    @property
    def _request(self) -> Request:
        return Request(self.kind.value())

    def _show_plan(self) -> None:
        workspace, kind = self._workspace, self._request.kind
        allowed = permitted(workspace, self._request)
        if allowed.refusal:
            self.reject()
            return
        plan = plan_for(kind, workspace.profile, workspace.calibration)
        about = (notice(f"guided.about.{kind}"), plan_summary(plan))
        notes = (notice("guided.offer.advises"), *plan_notes(plan))
        self._about.set(lambda: " ".join(map(words, about)))
        self._notes.set(lambda: " ".join(map(words, notes)))
        self._before.set(Tone.WARNING, allowed.not_live or notice(f"guided.before.{kind}"))
        self.table.set_rows(
            [
                (purpose_name(stage), stage.load_a, stage.minutes or None, accepted_range(stage))
                for stage in plan.stages
            ]
        )
        action = "checklist" if allowed.not_live else "start" if workspace.connected else "connect"
        self.accept_button.set(notice(f"guided.offer.{action}"))

    def _print(self) -> None:
        save_run_sheet(self._workspace, self, self._request)

    def _go(self) -> None:
        allowed = permitted(self._workspace, self._request)
        if allowed.refusal:
            raise InputError(allowed.refusal.key, **allowed.refusal.values)
        if allowed.not_live:
            self._workspace.go_to("maintenance", allowed.order)
        else:
            self._workspace.go_to("monitor", Request(self._request.kind, allowed.order))
