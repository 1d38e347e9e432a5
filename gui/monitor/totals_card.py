"""The totals of the chosen stretch, with those of the overlaid runs beside them."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from engine.analysis.totals import Totals
from engine.core.notices import notice
from engine.domain.stretch import Stretch
from engine.wording.clock import Clock
from engine.wording.totals import UNITS, hydrogen_sentence, shown_totals, total_name, total_text
from gui.kit.plot_parts import Ink, LegendKey
from gui.kit.text import with_unit
from gui.kit.widgets import Button, Card, Label
from gui.monitor.plot_data import OVERLAY_INKS

_INKS: tuple[Ink, ...] = ("measured", *OVERLAY_INKS)


class TotalsCard(Card):
    """Its labels are made once and then only updated, so that it can follow a drag."""

    def __init__(self, clear_stretch: Callable[[], object]) -> None:
        super().__init__(notice("workbench.total.title"))
        self.clear_button = Button(
            "", clear_stretch, "quiet", "close", notice("workbench.stretch.clear")
        )
        self.header.addWidget(self.clear_button)
        self.span, self.source = Label(role="caption"), Label(role="caption")
        self._names = {name: Label(partial(_name, name), "muted", wrap=False) for name in UNITS}
        self.values = {name: [Label(role="strong", wrap=False) for _ in _INKS] for name in UNITS}
        self._keys = [LegendKey(str(n), ink, "solid", 1.0) for n, ink in enumerate(_INKS, 1)]
        grid = QGridLayout()
        grid.setSpacing(0)
        lines: list[tuple[QWidget, Sequence[QWidget]]] = [(QWidget(), self._keys)]
        lines += [(self._names[name], self.values[name]) for name in UNITS]
        for line, (name, cells) in enumerate(lines):
            name.setContentsMargins(0, 2, 0, 2)
            grid.addWidget(name, line, 0)
            for place, cell in enumerate(cells, 1):
                cell.setContentsMargins(12, 0, 0, 0)
                grid.addWidget(cell, line, place, Qt.AlignmentFlag.AlignRight)
        grid.setColumnStretch(0, 1)
        self.add(self.span, grid, self.source)
        self.body.setContentsMargins(13, 8, 11, 10)
        self.body.setSpacing(4)

    def show_totals(
        self, runs: Sequence[Totals | None], stretch: Stretch | None, clock: Clock
    ) -> None:
        self.title.set(notice("workbench.stretch.title" if stretch else "workbench.total.title"))
        self.clear_button.setVisible(stretch is not None)
        self.span.set(clock.span(stretch) if stretch else "")
        self.span.setVisible(stretch is not None)
        self.source.set(hydrogen_sentence(runs) if any(runs) else "")
        shown = shown_totals(runs) or ["duration_s"]
        mixed = {totals.hydrogen_source for totals in runs if totals} >= {"counter", "faraday"}
        for place, key in enumerate(self._keys):
            key.setVisible(len(runs) > 1 and place < len(runs))
        for name, cells in self.values.items():
            self._names[name].setVisible(name in shown)
            for place, cell in enumerate(cells):
                cell.setVisible(name in shown and place < len(runs))
                if not cell.isHidden():
                    cell.set(partial(_text, runs[place], name, mixed))


def _name(name: str) -> str:
    return with_unit(total_name(name), UNITS[name])


def _text(totals: Totals | None, name: str, mixed: bool) -> str:
    starred = mixed and name == "hydrogen_l" and totals and totals.hydrogen_source == "faraday"
    return total_text(totals, name) + ("*" if starred else "")
