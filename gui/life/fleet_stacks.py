"""The editable table of a fleet's stacks."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.core.notices import Notice, notice
from engine.life.fleet.model import GREATEST_POWER_W, LONGEST_LIFE_H, MOST_STACKS, Stack
from gui.kit.dialogs import Dialog
from gui.kit.forms import Form, Line, Number
from gui.kit.layout import column
from gui.kit.table import Column, Table
from gui.kit.widgets import Button

_NAME, _POWER, _LIFE = (notice(f"fleet.stacks.{key}") for key in ("stack", "power", "life"))


class StacksTable(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        columns = [Column(_NAME), Column(_POWER, "W", ",.0f"), Column(_LIFE, "h", ",.0f")]
        self.table = Table(columns, notice("fleet.stacks.title"), max_rows=4)
        column(self.table, on=self)
        self.stacks: tuple[Stack, ...] = ()
        self.add_button = Button(notice("fleet.stacks.add"), self._add, "quiet", "add")
        self.edit_button = Button(notice("fleet.stacks.edit"), self._edit, "quiet", "edit")
        self.remove_button = Button(notice("fleet.stacks.remove"), self._remove, "quiet", "remove")
        for place, button in enumerate((self.add_button, self.edit_button, self.remove_button)):
            self.table.footer.insertWidget(place, button)
        self.table.activated.connect(self._edit)

    def fill(self, stacks: Sequence[Stack], chosen: int = 0) -> None:
        self.stacks = tuple(stacks)
        self.table.set_rows([(each.name, each.pmax_w, each.rul_opt_h) for each in stacks])
        self.table.select_row(min(chosen, len(stacks) - 1))
        self.add_button.setEnabled(len(stacks) < MOST_STACKS)
        self.remove_button.setEnabled(len(stacks) > 1)

    def _add(self) -> None:
        count, last = len(self.stacks), self.stacks[-1]
        self._ask(
            notice("fleet.stacks.add"), count, Stack(str(count + 1), last.pmax_w, last.rul_opt_h)
        )

    def _edit(self) -> None:
        if (index := self.table.current_row()) is not None:
            self._ask(notice("fleet.stacks.edit"), index, self.stacks[index])

    def _remove(self) -> None:
        if (index := self.table.current_row()) is not None:
            self._put(index)

    def _ask(self, title: Notice, index: int, stack: Stack) -> None:
        power = Number("pmax_w", _POWER, stack.pmax_w, 0.1, GREATEST_POWER_W, "W", 1, 10)
        life = Number("rul_opt_h", _LIFE, stack.rul_opt_h, 1, LONGEST_LIFE_H, "h", step=50)
        form = Form([Line("name", _NAME, stack.name), power, life], cell_width=130)

        def save() -> None:
            values = form.values()
            self._put(
                index, Stack(values["name"] or stack.name, values["pmax_w"], values["rul_opt_h"])
            )

        Dialog(self, title, notice("kit.button.save"), save).open_with(form)

    def _put(self, index: int, *stacks: Stack) -> None:
        self.fill([*self.stacks[:index], *stacks, *self.stacks[index + 1 :]], index)
        self.edited.emit()
