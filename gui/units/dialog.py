"""Adds a unit, or edits or removes the one in use."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QWidget

from engine.core.notices import InputError, notice
from engine.domain.profile import (
    AREA_RANGE_CM2,
    MAX_CELLS,
    StackProfile,
    nexa_profile,
    profile_document,
    shipped_profile,
    stack_profile,
)
from engine.domain.stack_kinds import STACK_KINDS
from engine.records.units import Unit
from gui.kit.dialogs import Dialog, confirm
from gui.kit.forms import Choice, Form, Line, Number
from gui.kit.layout import STRETCH, panel, row, scrolling
from gui.kit.status import Message
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Label, Rule, Tabs
from gui.units.limits import LimitsEditor
from gui.workspace import Workspace

_MODELS = {model: notice(f"units.model.{model}") for model in STACK_KINDS}
_IDENTITY = (Line("name", notice("units.field.name")), Line("serial", notice("units.field.serial")))
_STACK = (
    Choice("model", notice("units.field.model"), _MODELS),
    Number("cells", notice("units.field.cells"), 1, 1, MAX_CELLS),
    Number("area_cm2", notice("units.field.area"), 1, *AREA_RANGE_CM2, "cm²", 1, step=1),
)
_PAST = (
    Number("earlier_hours", notice("units.field.hours"), 0, 0, 200_000, "h", 1, step=10),
    Number("earlier_starts", notice("units.field.starts"), 0, 0, 1_000_000),
)


class UnitDialog(Dialog):
    def __init__(self, workspace: Workspace, unit: Unit | None, parent: QWidget) -> None:
        title = notice("units.title.edit" if unit else "units.title.add")
        super().__init__(parent, title, notice("kit.button.save"), self._save)
        self._workspace, self._unit = workspace, unit
        self._first = self._profile = workspace.profile if unit else nexa_profile()
        self.identity, self.stack, self.past = Form(_IDENTITY), Form(_STACK), Form(_PAST)
        self.limits = LimitsEditor()
        self.size_note = Message()
        self._arrange()
        self.stack.set_values(
            model=self._first.model, cells=self._first.cells, area_cm2=self._first.area_cm2
        )
        if unit is not None:
            self.identity.set_values(name=unit.name, serial=unit.serial)
            self.past.set_values(
                earlier_hours=unit.earlier_hours, earlier_starts=unit.earlier_starts
            )
            self.remove_button = Button(notice("units.remove.action"), self._ask, "quiet", "remove")
            self.buttons.insertWidget(0, self.remove_button)
        self.limits.show_profile(self._profile)
        self.stack.changed.connect(self._resize_stack)
        self._resize_stack()
        self._seen = self._values()  # as the editors round them
        self.fit_screen(740, 540)
        self.identity.editors["name"].setFocus()

    def _arrange(self) -> None:
        past = Label(notice("units.about.past"), "muted")
        details = panel(self.identity, self.stack, self.size_note, Rule(), past, self.past, STRETCH)
        reset = Button(notice("units.limits.reset"), self._reset_limits, "quiet", "refresh")
        self.tabs = Tabs()
        self.tabs.add(notice("units.tab.details"), scrolling(details))
        self.tabs.add(
            notice("units.tab.limits"), scrolling(panel(self.limits, row(reset, STRETCH)))
        )
        self.add(self.tabs)

    def _default_profile(self) -> StackProfile:
        values = self.stack.values()
        kind = STACK_KINDS[values["model"]]
        if kind.has_fixed_size:
            return shipped_profile(kind)
        return stack_profile(values["cells"], values["area_cm2"], kind)

    def _resize_stack(self) -> None:
        chosen = self._default_profile()
        is_fixed = STACK_KINDS[self.stack.values()["model"]].has_fixed_size
        for name in ("cells", "area_cm2"):
            self.stack.editors[name].setEnabled(not is_fixed)
        if _stack(chosen) != _stack(self._profile):
            self._profile = self._first if _stack(chosen) == _stack(self._first) else chosen
            self.limits.show_profile(self._profile)
        if is_fixed:
            self.stack.blockSignals(True)
            self.stack.set_values(cells=chosen.cells, area_cm2=chosen.area_cm2)
            self.stack.blockSignals(False)
        if self._drops_calibration():
            self.size_note.set(Tone.WARNING, notice("units.about.resized"))
        else:
            self.size_note.set(Tone.INFO, "" if is_fixed else notice("units.about.other"))

    def _drops_calibration(self) -> bool:
        calibrated = self._unit is not None and self._workspace.calibration_entry is not None
        return calibrated and _size(self._profile) != _size(self._first)

    def _reset_limits(self) -> None:
        self.limits.show_profile(self._default_profile())

    def _values(self) -> dict[str, Any]:
        profile = profile_document(self.limits.applied_to(self._profile))
        return {**self.identity.values(), **self.past.values(), "profile": profile}

    def _save(self) -> None:
        self._refuse_while_live()
        self._resize_stack()
        records = self._workspace.records
        values = self._values()
        if self._unit is None:
            unit = records.units.add(**values)
        else:
            unit = records.units.save(
                replace(self._unit, **values), replace(self._unit, **self._seen)
            )
            if self._drops_calibration():
                records.calibrations.use(unit.id, None)
        self._workspace.use_unit(unit)

    def _ask(self) -> None:
        assert self._unit is not None
        question = notice("units.remove.question", name=self._unit.name)
        action = notice("units.remove.action")
        confirm(self, action, question, action, self._remove).accepted.connect(self.reject)

    def _remove(self) -> None:
        assert self._unit is not None
        self._refuse_while_live()
        self._workspace.records.units.remove(self._unit.id)
        self._workspace.reload()

    def _refuse_while_live(self) -> None:
        if self._workspace.live is not None:
            raise InputError("window.unit.locked")


def _stack(profile: StackProfile) -> tuple[object, ...]:
    return profile.model, *_size(profile)


def _size(profile: StackProfile) -> tuple[int, float]:
    return profile.cells, profile.area_cm2
