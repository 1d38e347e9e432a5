"""The menu of further plots."""

from collections.abc import Callable, Collection

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from engine.core.notices import notice
from gui.kit.text import Text, words
from gui.monitor.plot_data import CELLS, PlotData
from i18n import tr


def channel_menu(
    parent: QWidget, plot_data: PlotData, shown: Collection[str], toggle: Callable[[str], object]
) -> QMenu:
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    groups: dict[str, dict[str, Text]] = {"channel": {}, "extra": {}, "computed": {}, "virtual": {}}
    for name, series in plot_data.series.items():
        if series.kind != "cell":
            groups[series.kind][name] = series.name
    if plot_data.cells:
        groups["channel"][CELLS] = notice("workbench.series.cells")
    for kind, entries in groups.items():
        if entries and kind != "channel":
            holder = menu.addMenu(tr(f"workbench.menu.{kind}"))
        else:
            holder = menu
        for name, text in entries.items():
            action = holder.addAction(words(text).replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(name in shown)
            action.setEnabled(list(shown) != [name])  # one plot always stays
            action.triggered.connect(lambda *_, name=name: toggle(name))
    return menu
