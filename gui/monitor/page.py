"""The Monitor page."""

from PySide6.QtWidgets import QApplication

from engine.core.notices import Notice, notice
from engine.live.run import Run
from engine.maintenance.verification import load_plan
from engine.wording.live import status_items
from gui.kit.layout import clear, column
from gui.kit.status import EmptyState, Message
from gui.kit.theme import Tone
from gui.kit.widgets import Button
from gui.monitor.connect_dialog import ConnectDialog
from gui.monitor.control import Control
from gui.monitor.header import Header
from gui.monitor.live_status import LiveStatusView, banner_status
from gui.monitor.plot_data import PlotData, annotated, log_plot_data, run_plot_data, with_twin
from gui.monitor.plots import Plots
from gui.monitor.tiles import Tiles
from gui.monitor.virtual_panel import VirtualPanel
from gui.shared.page import Page
from gui.workspace import Workspace


class MonitorPage(Page):
    """Requests: "connect", and "verify", which ends back on the Maintenance page."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, notice("monitor.page.title"))
        self.control = Control(workspace, self)
        self.bar, self.live_status = Header(self.control), LiveStatusView(self.control)
        self.tiles, self.plots = Tiles(), Plots()
        self.load_plan = Message()
        self.virtual_panel: VirtualPanel | None = None
        self.empty = EmptyState(
            "monitor",
            notice("monitor.page.empty"),
            notice("monitor.page.hint"),
            Button(notice("monitor.connect.title"), self._ask_port, "primary", "connect"),
            Button(notice("window.action.open"), workspace.ask_for_logs, icon="open"),
        )
        self._plot_data: PlotData | None = None
        self._log: PlotData | None = None  # the open log's, without its twin
        self._pointed_s: float | None = None
        self._leaking = self._verifying = False
        self._virtual_place = column()
        self.header.setStretch(0, 0)
        self.header.setSpacing(14)
        self.header.addWidget(self.bar, 1)
        self.add(self.live_status, self.load_plan, self._virtual_place)
        self.add(self.tiles, self.plots, self.empty)
        self.body.setStretchFactor(self.plots, 1)
        self.body.setSpacing(8)
        self.body.setContentsMargins(20, 12, 20, 12)
        self._wire()
        self._log_changed()

    def handle(self, request: object) -> None:
        if isinstance(request, float):
            self.plots.look_at(request - 300, request + 300)
            return
        run = self.control.run
        self._verifying = self._verifying or request == "verify"
        if run is None or run.connection is None:
            self._ask_port()
        elif request == "verify":  # what was recorded before the repair must not count
            self.control.begin_afresh()

    def shut_down(self) -> None:
        self.control.shut_down()

    def refresh(self) -> None:
        self._tick()

    def _wire(self) -> None:
        control, workspace = self.control, self.workspace
        control.started.connect(self._show_source)
        control.stopped.connect(self._log_changed)
        control.ticked.connect(self._tick)
        self.plots.pointed.connect(self._point)
        workspace.session_changed.connect(self._log_changed)
        workspace.diagnosis_changed.connect(self._diagnosis_changed)
        workspace.unit_changed.connect(self._log_changed)

    def _ask_port(self) -> None:
        dialog = ConnectDialog(self, self.control)
        dialog.rejected.connect(self._forget_verifying)
        dialog.open()

    def _forget_verifying(self) -> None:
        self._verifying = self._verifying and self.control.run is not None

    def _show_source(self) -> None:
        run, port = self.control.run, self.control.virtual
        self._plot_data = self._current_plot_data()
        clear(self._virtual_place)
        self.virtual_panel = VirtualPanel(port) if run and port else None
        if self.virtual_panel is not None:
            self._virtual_place.addWidget(self.virtual_panel)
        self.bar.arrange()
        self.live_status.setVisible(run is not None)
        self.load_plan.set(Tone.INFO, _plan(self.workspace) if run and self._verifying else "")
        self.empty.setVisible(self._plot_data is None)
        for widget in (self.tiles, self.plots):
            widget.setVisible(self._plot_data is not None)
        if self._plot_data is not None:
            self.plots.begin(self._plot_data, running=run is not None)

    def _current_plot_data(self) -> PlotData | None:
        if self.control.run is not None:
            return run_plot_data(self.control.run)
        return self._log and with_twin(self._log, self.workspace.diagnosis)

    def _log_changed(self) -> None:
        if self.control.run is not None:
            return
        workspace = self.workspace
        session, path, profile = workspace.session, workspace.session_path, workspace.profile
        plain = self._log = log_plot_data(session, profile) if session else None
        self._show_source()

        def show(plot_data: PlotData) -> None:
            if self._log is plain:
                self._log = plot_data
                self._redraw()

        if session is not None:
            workspace.jobs.start(lambda job: annotated(session, path, profile), show)

    def _diagnosis_changed(self) -> None:
        if self.control.run is not None or self.control.busy:
            return
        self._redraw()
        if self._verifying and self.workspace.diagnosis_entry is not None:
            self._verifying = False
            self.workspace.go_to("maintenance", "verify_open_log")

    def _tick(self) -> None:
        if (run := self.control.run) is not None:
            self._announce(run)
            if self.isVisible():
                self._redraw()

    def _announce(self, run: Run) -> None:
        may_run = self.workspace.may_run
        items = status_items(run, may_run=may_run)
        self.workspace.set_live(banner_status(run, items), connected=run.connection is not None)
        self.live_status.show_items(run, items)
        # Nobody must be told to apply a load while an alarm stands.
        self.load_plan.setVisible(self._verifying and may_run and items[0].grade != "bad")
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
        self._plot_data = self._current_plot_data()
        if self._plot_data is not None:
            self.plots.update_plot_data(self._plot_data)
            self._point(self._pointed_s)

    def _point(self, time_s: float | None) -> None:
        self._pointed_s = time_s
        if self._plot_data is not None:
            self.tiles.show_moment(self._plot_data, time_s)


def _plan(workspace: Workspace) -> Notice:
    stages = tuple(
        notice("monitor.verify.stage", current=stage.current_a, minutes=stage.minutes)
        for stage in load_plan(workspace.profile, workspace.calibration)
    )
    return notice("monitor.verify.plan", stages=stages)
