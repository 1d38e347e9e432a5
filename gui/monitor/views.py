"""The ways to look at a log: through time, as a polarization curve, in pairs, and as figures."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QTabBar, QWidget

from engine.core.notices import notice
from gui.kit.layout import column
from gui.kit.text import keep_fresh, words
from gui.monitor.figures_view import FiguresView
from gui.monitor.open_log import OpenLog
from gui.monitor.pair_view import PairView
from gui.monitor.plot_data import PlotData
from gui.monitor.plots import Plots
from gui.monitor.polarization_view import PolarizationView

_TABS = ("time", "polarization", "pair", "figures")
_View = PolarizationView | PairView | FiguresView


class Views(QWidget):
    """Its owner places `tabs`. Each view but the first is built when first shown."""

    def __init__(self, open_log: OpenLog, plots: Plots) -> None:
        super().__init__()
        self._open_log, self._plots = open_log, plots
        self._plot_data: PlotData | None = None
        self.built: dict[str, _View] = {}
        self._stack = column(plots, on=self)
        self.tabs = QTabBar(expanding=False, usesScrollButtons=False)
        for _ in _TABS:
            self.tabs.addTab("")
        keep_fresh(self, self._name_tabs)
        self.tabs.currentChanged.connect(self._show_tab)
        plots.cursors.changed.connect(self._fill)
        plots.moment_shown.connect(self.show_time)

    def offer_tabs(self, offered: bool) -> None:
        """A run that is going on has only its time plots."""
        self.tabs.setVisible(offered)
        if not offered:
            self.show_time()

    def show_time(self) -> None:
        self.tabs.setCurrentIndex(0)

    def show_polarization(self) -> None:
        self.tabs.setCurrentIndex(_TABS.index("polarization"))

    def show_data(self, plot_data: PlotData) -> None:
        self._plot_data = plot_data
        self._plots.update_plot_data(plot_data)
        self._fill()

    def minimumSizeHint(self) -> QSize:
        return QSize(300, super().minimumSizeHint().height())

    def _show_tab(self, index: int) -> None:
        name = _TABS[index]
        if index and name not in self.built:
            self.built[name] = self._build(name)
            self._stack.addWidget(self.built[name])
        if self._plots.hasFocus():  # or Qt would hand it to whichever button comes next
            self.setFocus()
        views: dict[str, QWidget] = {"time": self._plots, **self.built}
        for each in sorted(views, key=name.__eq__):  # hide the others first, or the page grows
            views[each].setVisible(each == name)
        self._fill()

    def _build(self, name: str) -> _View:
        if name == "pair":
            return PairView()
        return (PolarizationView if name == "polarization" else FiguresView)(self._open_log)

    def _fill(self) -> None:
        view = self.built.get(_TABS[self.tabs.currentIndex()])
        if view is not None and self._plot_data is not None:
            view.show_data(self._plot_data, self._plots.cursors.stretch)

    def _name_tabs(self) -> None:
        for index, name in enumerate(_TABS):
            self.tabs.setTabText(index, words(notice(f"workbench.tab.{name}")))
