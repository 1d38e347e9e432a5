"""The unit in use, the two ways to get data, and the language."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame

import i18n
from engine.core.notices import notice
from engine.records.units import Unit
from gui.kit.forms import Select
from gui.kit.layout import STRETCH, row
from gui.kit.text import Text, bind, switch_language
from gui.kit.widgets import Button, Label
from gui.units.dialog import UnitDialog
from gui.units.filing import MoveDialog, real_units
from gui.workspace import Workspace

_WIDE = 1080


class TopBar(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setObjectName("topBar")
        self._workspace = workspace
        self.units = Select({}, notice("window.unit.label"))
        self.units.setMinimumWidth(210)
        self.units.setMaximumWidth(340)
        self.units.setSizeAdjustPolicy(Select.SizeAdjustPolicy.AdjustToContents)
        self.edit_button = Button("", self._edit_unit, "quiet", "edit", notice("window.unit.edit"))
        self.add_button = Button("", self._add_unit, "quiet", "add", notice("window.unit.add"))
        self.open_button = Button(
            notice("window.action.open"), workspace.ask_for_logs, icon="open", tip="Ctrl+O"
        )
        self.connect_button = Button(
            notice("window.action.connect"), self._connect, icon="connect", tip="Ctrl+K"
        )
        self.languages = Select(
            {
                code: i18n.area_texts(code, "common")["common.language_name"]
                for code in i18n.LANGUAGES
            }
        )
        self.languages.set_value(i18n.language())
        self.languages.setFixedWidth(104)
        bind(self.languages.setAccessibleName, notice("window.action.language"))
        self.caption = Label(role="muted", wrap=False)
        tip = notice("glance.filing.tip")
        self.move_button = Button(
            notice("glance.filing.action"), self._move_log, "quiet", "next", tip
        )
        unit = row(self.units, self.edit_button, self.add_button, self.move_button, gap=2)
        actions = (self.open_button, self.connect_button, self.languages)
        row(self.caption, unit, STRETCH, *actions, on=self).setContentsMargins(20, 8, 20, 9)
        for keys, button in (("Ctrl+O", self.open_button), ("Ctrl+K", self.connect_button)):
            shortcut = self.addAction("")
            shortcut.setShortcut(keys)
            shortcut.triggered.connect(button.click)
        self.units.changed.connect(self._choose_unit)
        self.languages.changed.connect(self._choose_language)
        workspace.records_changed.connect(self._list_units)
        workspace.diagnosis_changed.connect(self._show_filing)
        workspace.live_changed.connect(self._show_filing)
        self._list_units()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_filing()

    def _list_units(self) -> None:
        records = self._workspace.records
        names = {
            unit.id: _unit_name(unit, bool(records.service.state(unit.id).holds))
            for unit in records.units.all()
        }
        self.units.set_options(names, self._workspace.unit.id)
        self._has_several = len(real_units(self._workspace)) > 1
        self._show_filing()

    def _show_filing(self) -> None:
        """Where the lab has several units, say which one has the open log."""
        workspace = self._workspace
        is_filed = workspace.diagnosis_entry is not None and workspace.live is None
        can_move = is_filed and self._has_several and not workspace.unit.simulated
        is_wide = self.width() >= _WIDE
        self.caption.set(
            notice("glance.filing.under" if can_move and is_wide else "window.unit.label")
        )
        self.move_button.set(notice("glance.filing.action") if is_wide else "")
        self.move_button.setVisible(can_move)

    def _move_log(self) -> None:
        workspace = self._workspace
        if workspace.diagnosis_entry is not None:
            log = workspace.records.sessions.get(workspace.diagnosis_entry.session_id)
            MoveDialog(workspace, log, self).open()

    def _choose_unit(self) -> None:
        if not self._workspace.use_unit(self._workspace.records.units.get(self.units.value())):
            self._list_units()

    def _choose_language(self) -> None:
        switch_language(self.languages.value())
        self._workspace.settings.update(language=self.languages.value())

    def _connect(self) -> None:
        self._workspace.go_to("monitor", "connect")

    def _edit_unit(self) -> None:
        UnitDialog(self._workspace, self._workspace.unit, self).open()

    def _add_unit(self) -> None:
        UnitDialog(self._workspace, None, self).open()


def _unit_name(unit: Unit, is_out: bool) -> Text:
    name = notice("window.unit.simulated", name=unit.name) if unit.simulated else unit.name
    return notice("service.state.listed", name=name) if is_out else name
