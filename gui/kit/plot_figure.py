"""Several plots that share one key, and are saved as one picture."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from engine.core.notices import notice
from gui.kit.dialogs import save_as
from gui.kit.layout import Flow, clear, column, row
from gui.kit.plot_parts import Key, LegendKey
from gui.kit.plot_picture import save_picture
from gui.kit.text import Text, words
from gui.kit.widgets import Button, Card


class Figure(Card):
    """Plots in `stack`, with the `tools` row above them and the key in `footer`."""

    def __init__(self, name: Text) -> None:
        super().__init__()
        self._name = name
        self.keys: Sequence[Key] = ()
        self.left_out: list[QWidget] = []  # hidden in the saved picture
        self.tools, self.stack, self._key = Flow(gap=6), column(gap=0), Flow(gap=3)
        self.save_button = Button("", self._ask, "quiet", "picture", notice("kit.plot.export"))
        self.footer = row(column(None, self._key, None, gap=0))
        self.footer.setStretch(0, 1)
        self._picture = QWidget()
        column(self.stack, self.footer, gap=3, on=self._picture).setStretch(0, 1)
        top = row(self.tools, self.save_button)
        top.setStretch(0, 1)
        self.add(top, self._picture)
        self.body.setStretchFactor(self._picture, 1)
        self.body.setContentsMargins(12, 8, 8, 6)
        self.body.setSpacing(5)

    def set_keys(self, keys: Sequence[Key]) -> None:
        if keys != self.keys:
            self.keys = keys
            clear(self._key)
            for key in keys:
                self._key.addWidget(LegendKey(*key))

    def export(self, path: Path) -> None:
        save_picture(self._picture, path, self.left_out)

    def _ask(self) -> None:
        save_as(self, notice("kit.plot.export"), words(self._name), self.export, ".png")
