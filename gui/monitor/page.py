"""The Monitor page."""

from dataclasses import replace

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QApplication, QWidget

from engine.core.notices import notice
from engine.guided.permission import Request
from engine.live.latch import is_abnormal
from engine.live.run import Run
from engine.wording.guided import banner_line
from engine.wording.live import status_items
from gui.kit.layout import clear, column, row
from gui.kit.plot_picture import caption_pictures, log_caption
from gui.kit.status import EmptyState
from gui.kit.text import Text
from gui.kit.theme import Tone
from gui.kit.widgets import Button
from gui.monitor.connect_dialog import ConnectDialog
from gui.monitor.control import Control
from gui.monitor.guide import Guide
from gui.monitor.guided_panel import GuidedPanel
from gui.monitor.header import Header
from gui.monitor.live_status import LiveStatusView, banner_status, without_repeats
from gui.monitor.open_log import OpenLog
from gui.monitor.plot_data import PlotData, run_plot_data
from gui.monitor.plots import Plots
from gui.monitor.side_panel import SidePanel
from gui.monitor.views import Views
from gui.monitor.virtual_panel import VirtualPanel
from gui.shared.guided import GuidedButton
from gui.shared.page import MARGIN, Page
from gui.workspace import Workspace

_COMPACT_BELOW = 1000
_HEADER_HEIGHT, _VIRTUAL_PANEL_HEIGHT = 66, 54  # with their margins


class MonitorPage(Page):
    """`handle` takes "connect", a guided run's Request, or a second of the log to show."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, notice("monitor.page.title"))
        self.control = Control(workspace, self)
        self.bar, self.live_status = Header(self.control), LiveStatusView(self.control)
        self.open_log, self.plots = OpenLog(workspace, self), Plots(workspace.switch_clock)
        self.views, self.side = (
            Views(self.open_log, self.plots),
            SidePanel(self.open_log, self.plots),
        )
        self.tiles = self.side.tiles
        self.guide = Guide(self.control)
        self.guided_panel, self.guided_offer = GuidedPanel(self.guide), GuidedButton(workspace)
        self.side.for_runs.addWidget(self.guided_panel)
        self.side.for_runs.addWidget(self.live_status.buttons)
        self._bench = QWidget()
        row(self.views, self.side, on=self._bench).setStretch(0, 1)
        self.virtual_panel: VirtualPanel | None = None
        self.empty = EmptyState(
            "monitor",
            notice("monitor.page.empty"),
            notice("monitor.page.hint"),
            Button(notice("monitor.connect.title"), self._ask_port, "primary", "connect"),
            Button(notice("window.action.open"), workspace.ask_for_logs, icon="open"),
        )
        self._leaking = False
        self._virtual_place = column()
        self.header.setStretch(0, 0)
        self.header.setSpacing(14)
        self.header.addWidget(self.views.tabs)
        self.header.addWidget(self.bar, 1)
        self.header.addWidget(self.guided_offer)
        self._above = column(self.live_status, self._virtual_place, self.open_log.bar, gap=8)
        self.add(self._above, self._bench, self.empty)
        self.body.setStretchFactor(self._bench, 1)
        self.body.setSpacing(8)
        self.body.setContentsMargins(20, 8, 0, 10)
        for above in (self.header, self._above):
            above.setContentsMargins(0, 0, MARGIN, 0)  # the side panel scrolls in this margin
        self._wire()
        self._log_changed()

    def handle(self, request: object) -> None:
        if isinstance(request, float):
            self._redraw()
            self.plots.show_moment(request)
            return
        run = self.control.run
        if isinstance(request, Request) and not self.guide.ask_for(request):
            return
        if run is None or run.connection is None:
            self._ask_port()
        elif isinstance(request, Request):  # what was recorded before it must not count
            self.control.begin_afresh()

    def shut_down(self) -> None:
        self.control.shut_down()

    def refresh(self) -> None:
        self._tick()
        self._show_comparisons()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_window()
        super().resizeEvent(event)

    def _fit_window(self) -> None:
        self.bar.set_compact(self.width() < _COMPACT_BELOW)
        above = _HEADER_HEIGHT + _VIRTUAL_PANEL_HEIGHT * (self.virtual_panel is not None)
        self.plots.fit_height(self.height() - above)

    def _wire(self) -> None:
        control, workspace = self.control, self.workspace
        control.started.connect(self._show_source)
        control.stopped.connect(self._log_changed)
        control.ticked.connect(self._tick)
        self.guide.curve_wanted.connect(self._show_curve)
        self.guide.changed.connect(self._offer_guide)
        self.views.tabs.currentChanged.connect(lambda tab: self.side.set_beside_time(tab == 0))
        self.open_log.changed.connect(self._redraw)
        self.open_log.changed.connect(self._show_comparisons)
        workspace.session_changed.connect(self._log_changed)
        workspace.diagnosis_changed.connect(self._diagnosis_changed)
        workspace.unit_changed.connect(self._log_changed)
        workspace.calibration_changed.connect(self._calibration_changed)

    def _offer_guide(self) -> None:
        """Not during a replay or a guided run, nor while the module shows a fault."""
        run = self.control.run
        is_faulty = run and run.latched and is_abnormal(run.latched.diagnosis)
        self.guided_offer.setHidden(bool(self.guide.guided or is_faulty or (run and run.replay)))

    def _ask_port(self) -> None:
        dialog = ConnectDialog(self, self.control)
        dialog.rejected.connect(self.guide.forget_request)
        dialog.open()

    def _show_curve(self) -> None:
        self.workspace.go_to("monitor")
        self.views.show_polarization()

    def _show_source(self) -> None:
        run, port = self.control.run, self.control.virtual
        plot_data = self._current_plot_data()
        clear(self._virtual_place)
        self.virtual_panel = VirtualPanel(port) if run and port else None
        if self.virtual_panel is not None:
            self._virtual_place.addWidget(self.virtual_panel)
            if self.guide.guided is not None:
                self.virtual_panel.set_by_hand()
        self.bar.arrange()
        self._fit_window()
        self._offer_guide()
        if run is None:
            self.live_status.hide()
            self.live_status.buttons.hide()
        self.empty.setVisible(plot_data is None)
        self._bench.setVisible(plot_data is not None)
        self.views.offer_tabs(plot_data is not None and run is None)
        caption_pictures(self, _caption(run, self.workspace))
        if plot_data is not None:
            self.plots.begin(plot_data, running=run is not None)
            self._redraw()

    def _current_plot_data(self) -> PlotData | None:
        run = self.control.run
        return self.open_log.plot_data() if run is None else run_plot_data(run)

    def _log_changed(self) -> None:
        if self.control.run is None:
            self.open_log.load()
            self._show_source()
            self._show_comparisons()

    def _calibration_changed(self) -> None:
        if self.control.run is None:
            self.open_log.load()  # the virtual sensors depend on the calibration

    def _show_comparisons(self) -> None:
        if self.control.run is None:
            self.side.compare.refresh()

    def _diagnosis_changed(self) -> None:
        if self.control.run is None and not self.control.busy:
            self._redraw()

    def _tick(self) -> None:
        if (run := self.control.run) is not None:
            self._announce(run)
            if self.isVisible():
                self._redraw()

    def _announce(self, run: Run) -> None:
        may_run = self.workspace.may_run
        items = without_repeats(run, status_items(run, may_run=may_run))
        status, guided = banner_status(run, items), self.guide.guided
        # The verdict's own advice could name another load.
        if guided and status.tone not in (Tone.BAD, Tone.WARNING):
            status = replace(status, detail=banner_line(guided))
        self.workspace.set_live(status, connected=run.connection is not None)
        self.live_status.show_items(run, items)
        self._offer_guide()
        if run.connection is not None:
            self.bar.show_link(run.connection)
        if self.virtual_panel is not None:
            self.virtual_panel.refresh(may_run)
        was_leaking, self._leaking = self._leaking, items[0].kind == "leak"
        if self._leaking and not was_leaking and run.connection is not None:
            self.workspace.go_to("monitor")
            self.verticalScrollBar().setValue(0)
            QApplication.alert(self.window())
            QApplication.beep()

    def _redraw(self) -> None:
        if (plot_data := self._current_plot_data()) is not None:
            self.views.show_data(plot_data)
            self.side.show_data(plot_data, running=self.control.run is not None)


def _caption(run: Run | None, workspace: Workspace) -> Text:
    if run is None or run.connection is None:
        return log_caption(workspace.session) if workspace.session else ""
    source = "simulated" if run.connection.simulated else "live"
    name = notice(f"monitor.banner.{source}", word=workspace.unit.name)
    return notice("kit.plot.caption", log=name, date=run.connection.started_at)
