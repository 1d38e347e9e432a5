"""The panel beside the plots. Its content changes without moving them."""

from dataclasses import replace

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QScrollArea, QWidget

from engine.analysis.totals import Totaliser, Totals
from engine.core.jobs import Job
from engine.domain.stretch import Stretch
from gui.kit.layout import STRETCH, column
from gui.monitor.compare_card import CompareCard
from gui.monitor.events_card import EventsCard
from gui.monitor.open_log import OpenLog
from gui.monitor.plot_data import PlotData
from gui.monitor.plots import Plots
from gui.monitor.stretch_actions import StretchActions
from gui.monitor.tiles import Tiles
from gui.monitor.totals_card import TotalsCard

_WIDTH, _WIDTH_OF_A_RUN = 300, 68
_MOST_OF_WINDOW = 0.36  # the plots come first, and the totals of many runs can scroll
_SCROLLER_ROOM = 20  # the page's own margin


class SidePanel(QScrollArea):
    """Widgets that belong to a live run or a replay go in `for_runs`, at the top."""

    def __init__(self, open_log: OpenLog, plots: Plots) -> None:
        super().__init__()
        self._open_log, self._plots = open_log, plots
        self._plot_data: PlotData | None = None
        self._running = self._adding_up = False
        self._beside_time = True
        self._run_totals: tuple[Stretch, Totals | None] | None = None
        self.for_runs = column(gap=8)
        self.tiles, self.totals = Tiles(), TotalsCard(plots.cursors.clear)
        self.stretch_actions = StretchActions(open_log, plots.cursors)
        self.totals.add(self.stretch_actions)
        self.events, self.compare = EventsCard(open_log, plots), CompareCard(open_log)
        content = self._content = QWidget()
        content.setObjectName("pageBody")
        cards = (self.tiles, self.totals, self.compare, self.events)
        column(self.for_runs, *cards, STRETCH, gap=8, on=content)
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        plots.pointed.connect(self._show_moment)
        plots.cursors.changed.connect(self._show_totals)

    def show_data(self, plot_data: PlotData, *, running: bool) -> None:
        self._plot_data, self._running = plot_data, running
        runs = len(plot_data.overlays)
        width = _WIDTH + max(_WIDTH_OF_A_RUN * runs - 50, 0)
        self._content.setFixedWidth(width)
        room = max(_WIDTH + 20, round(_MOST_OF_WINDOW * self.window().width()))
        self.setFixedWidth(min(width, room) + _SCROLLER_ROOM)
        for part in (self.compare, self.events, self.stretch_actions, self.totals.source):
            part.setMaximumWidth(room)  # only the totals' columns may run out of sight
        self.events.show_events(plot_data.events, plot_data.clock, running=running)
        self.compare.setVisible(not running)
        self._show_totals()

    def sizeHint(self) -> QSize:
        """It scrolls by itself, so it must not make the page scroll too."""
        return self.minimumSizeHint()

    def set_beside_time(self, beside_time: bool) -> None:
        """Beside the time plots it shows the readings; beside any other view, the totals."""
        self._beside_time = beside_time
        self._show_totals()

    def _show_moment(self) -> None:
        if self._plot_data is not None and not self.tiles.isHidden():
            self.tiles.show_moment(self._plot_data, self._plots.moment_s)

    def _show_totals(self) -> None:
        if (plot_data := self._plot_data) is None:
            return
        stretch = self._plots.cursors.stretch
        adds_up = bool(stretch or plot_data.overlays) or not self._beside_time
        self.tiles.setVisible(self._running or not adds_up)
        self._show_moment()
        self.totals.setVisible(adds_up)
        self.stretch_actions.setVisible(stretch is not None and not self._running)
        if stretch is None:
            self._run_totals = None
        if self._running and stretch is not None:
            self._add_up_run(plot_data, stretch)
        elif not self.totals.isHidden():
            runs = (self._open_log.analysed, *plot_data.overlays)
            totals = [run.totaliser.totals(stretch) if run else None for run in runs]
            self.totals.show_totals(totals, stretch, plot_data.clock)

    def _add_up_run(self, plot_data: PlotData, stretch: Stretch) -> None:
        """Recompute the stretch's totals in the background, since a live run keeps growing."""
        shown, totals = self._run_totals or (stretch, None)
        self.totals.show_totals([totals], shown, plot_data.clock)
        if self._adding_up or (self._run_totals and shown == stretch):
            return
        cells = self._open_log.workspace.profile.cells
        part = plot_data.measured.between(stretch.start_s, stretch.end_s + 1e-6)

        def add_up(job: Job) -> Totals | None:
            if part.time_s.size < 2:
                return None
            log = replace(part.as_session(), time_s=part.time_s - part.time_s[0])
            return Totaliser(log, cells).totals()

        def done(totals: Totals | None) -> None:
            self._adding_up, self._run_totals = False, (stretch, totals)
            self._show_totals()

        self._adding_up = True
        self._open_log.workspace.jobs.start(add_up, done)
