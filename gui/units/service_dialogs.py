"""Taking the unit in use out of service by hand, and releasing it."""

from functools import partial

from PySide6.QtWidgets import QWidget

from engine.core.notices import InputError, notice
from engine.records.holds import FOUND_IN_A_LOG
from engine.wording.service import dated_reason
from gui.kit.dialogs import Dialog
from gui.kit.layout import STRETCH, row
from gui.kit.status import Remark
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Label
from gui.units.signed_form import signed_form
from gui.workspace import Workspace
from i18n import tr


class _SignedDialog(Dialog):
    """Asks for one line of text and a name."""

    def __init__(self, workspace: Workspace, parent: QWidget, section: str) -> None:
        title = notice(f"service.{section}.title", unit=workspace.unit.name)
        super().__init__(parent, title, notice(f"service.{section}.accept"), self._sign)
        self._workspace, self._unit_id = workspace, workspace.unit.id
        label, example = notice(f"service.{section}.text"), notice(f"service.{section}.example")
        self.form = signed_form("text", label, example, workspace.settings.technician)
        self.add(Label(notice(f"service.{section}.about"), "muted"))
        self.setMinimumWidth(600)

    def _store(self, text: str, name: str) -> None:
        raise NotImplementedError

    def _sign(self) -> None:
        values = self.form.values()
        try:
            self._store(**values)
        finally:
            self._workspace.records_changed.emit()
        if values["name"]:
            self._workspace.settings.update(technician=values["name"])


class TakeOutDialog(_SignedDialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(workspace, parent, "take_out")
        self.add(self.form, STRETCH)

    def _store(self, text: str, name: str) -> None:
        self._workspace.records.service.take_out_by_hand(self._unit_id, text, name)


class ReleaseDialog(_SignedDialog):
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(workspace, parent, "release")
        workspace.check_service()
        self._holds = workspace.service.holds
        self.other_unit_button = Button(
            notice("service.release.other_unit"), self._blame_another_unit, "quiet", "edit"
        )
        self.add(*(Remark(Tone.BAD, partial(dated_reason, hold)) for hold in self._holds))
        self.add(self.form, row(self.other_unit_button, STRETCH), STRETCH)
        self.other_unit_button.setVisible(any(hold.cause in FOUND_IN_A_LOG for hold in self._holds))

    def _blame_another_unit(self) -> None:
        self.form.set_values(text=tr("service.release.other_unit"))

    def _store(self, text: str, name: str) -> None:
        workspace = self._workspace
        if workspace.connected and workspace.live and workspace.live.tone is Tone.BAD:
            raise InputError("service.error.live")
        workspace.records.service.release(self._unit_id, self._holds, name, text)
