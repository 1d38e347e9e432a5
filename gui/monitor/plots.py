"""The stack of time plots, which share one axis, one crosshair and two cursors."""

import math
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QScrollBar

from engine.core.notices import notice
from gui.kit.forms import Select
from gui.kit.layout import add, row
from gui.kit.plot_figure import Figure
from gui.kit.plot_parts import Key
from gui.kit.text import bind, set_tip
from gui.kit.widgets import Button, Label
from gui.monitor.channel_menu import channel_menu
from gui.monitor.channel_plot import ChannelPlot
from gui.monitor.cursors import Cursors
from gui.monitor.gestures import Gestures
from gui.monitor.plot_data import CELLS, MAIN_CHANNELS, OVERLAY_INKS, PlotData, overlay_name
from gui.shared.curves import ZONE_ALPHA, ZONE_INKS

_SPANS_S = {"minutes_2": 120.0, "minutes_10": 600.0, "hour": 3600.0, "all": math.inf}
_SHORTEST_SPAN_S = 5.0
_NARROWEST_FOR_ZONES = 620  # below it their key would take the plots' room
_FRAME_HEIGHT, _PLOT_HEIGHT = 115, 78  # the least that the tools and key, and each plot, take
_FEWEST_PLOTS = 2
_AROUND_A_MOMENT_S = 3600.0  # the widest view in which to show one moment


class Plots(Figure):
    """While a run goes on they follow its end, until the user pauses, pans or measures."""

    pointed = Signal()
    moment_shown = Signal()

    def __init__(self, switch_clock: Callable[[], object]) -> None:
        super().__init__(notice("monitor.page.title"))
        self.plots: dict[str, ChannelPlot] = {}
        self.cursors = Cursors(self)
        self.view_s = (0.0, 1.0)
        self.following = True
        self.marked_s: float | None = None
        self._pointed_s: float | None = None
        self._plot_data: PlotData | None = None
        self._span_s = math.inf
        self._running = False
        self._room: int | None = None  # how many plots fit
        self._added: list[str] = []
        self._is_chosen = False  # the user has picked the channels of this log
        self._gestures = Gestures(self, self)
        self._build_tools()
        self.clock_button = Button("", switch_clock, "quiet", "clock")
        set_tip(self.clock_button, notice("clock.name.switch"))
        self._undated = Label(notice("clock.name.elapsed"), "caption", wrap=False)
        set_tip(self._undated, notice("clock.name.undated"))
        add(self.footer, self.clock_button, self._undated)
        self.scroller = QScrollBar(Qt.Orientation.Horizontal)
        self.scroller.actionTriggered.connect(self._scroll)
        self.left_out.append(self.scroller)
        under_plots = row(self.scroller)
        under_plots.setContentsMargins(58, 0, 6, 0)
        self.stack.addLayout(under_plots)
        self.cursors.changed.connect(self._cursors_moved)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        bind(self.setAccessibleName, notice("workbench.tab.time"))
        bind(self.setAccessibleDescription, notice("monitor.plots.hint"))

    @property
    def moment_s(self) -> float | None:
        """The moment under the pointer, or else the marked one."""
        return self.marked_s if self._pointed_s is None else self._pointed_s

    def begin(self, plot_data: PlotData, *, running: bool) -> None:
        """Show something new: the whole of a log, or the last minutes of a run."""
        self._plot_data, self._running = None, running
        self.cursors.clear()
        self._plot_data, self._is_chosen = plot_data, False
        self._show_channels(self._usual_channels(plot_data))
        self.pause_button.setVisible(running)
        self.measure_button.setVisible(not running)
        self._span_s = _SPANS_S["minutes_10" if running else "all"]
        self.span.set_value(self._span_s)
        self.mark(None)
        self._follow(True)

    def fit_height(self, height: int) -> None:
        """Show as many of the usual plots as fit, unless the user has picked the channels."""
        self._room = max(_FEWEST_PLOTS, (height - _FRAME_HEIGHT) // _PLOT_HEIGHT)
        if self._plot_data is not None and not self._is_chosen:
            channels = self._usual_channels(self._plot_data)
            if channels != list(self.plots):
                self._show_channels(channels)
                self._draw()
                self._show_figures()

    def update_plot_data(self, plot_data: PlotData) -> None:
        before, self._plot_data = self._plot_data, plot_data
        if before is not None and before.clock != plot_data.clock:
            self._show_channels(list(self.plots))
        self._draw()
        if not self._running:
            self._show_figures()

    def look_at(self, start_s: float, end_s: float) -> None:
        """Stop following, and show this stretch, or the nearest that the data allow."""
        if self._plot_data is not None:
            first_s, last_s = self._plot_data.start_s, self._plot_data.last_s
            self._span_s = max(_SHORTEST_SPAN_S, min(end_s - start_s, last_s - first_s))
            start_s = max(first_s, min(start_s, last_s - self._span_s))
            self.view_s = (start_s, start_s + self._span_s)
            self.span.setCurrentIndex(-1)
            is_all = not self._running and self._span_s >= last_s - first_s
            self.span.set_value(math.inf if is_all else round(self._span_s, 3))
            self._follow(False)

    def show_all(self) -> None:
        self._choose_span(math.inf)

    def show_moment(self, time_s: float) -> None:
        start_s, end_s = self.view_s
        half_s = min(end_s - start_s, _AROUND_A_MOMENT_S) / 2
        self.look_at(time_s - half_s, time_s + half_s)
        self.mark(time_s)
        self.moment_shown.emit()

    def measure(self) -> None:
        """Put the cursors at the ends of the view."""
        self.cursors.place(*reversed(self.view_s))
        self.setFocus()

    def point(self, time_s: float | None) -> None:
        self._pointed_s = time_s
        for plot in self.plots.values():
            plot.marks.moments_s = [at_s for at_s in (time_s, self.marked_s) if at_s is not None]
            plot.marks.update()
        self.pointed.emit()

    def mark(self, time_s: float | None) -> None:
        """Mark a moment, which stays when the pointer leaves.

        Ignored while following a live run.
        """
        if time_s is not None and self._plot_data is not None:
            time_s = min(max(time_s, self._plot_data.start_s), self._plot_data.end_s)
        self.marked_s = None if self._running and self.following else time_s
        self.point(None)

    def toggle_channel(self, channel: str) -> None:
        others = [name for name in self.plots if name != channel]
        self._show_channels(others if channel in self.plots else [*others, channel])
        self._added = [name for name in self.plots if name in self._added or name == channel]
        self._is_chosen = True
        self._draw()
        self._show_figures()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self.plots or not self._gestures.press_key(event):
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._draw()

    def _build_tools(self) -> None:
        self.span = Select({s: notice(f"monitor.span.{name}") for name, s in _SPANS_S.items()})
        self.span.setMinimumContentsLength(7)
        self.span.activated.connect(lambda: self._choose_span(self.span.value()))
        bind(self.span.setAccessibleName, notice("monitor.span.name"))
        bind(self.span.setPlaceholderText, notice("monitor.span.other"))
        set_tip(self.span, notice("monitor.plots.hint"))
        self.pause_button = Button("", lambda: self._follow(not self.following))
        self.channels_button = Button(
            notice("monitor.plots.channels"), self._ask_channel, icon="add"
        )
        self.measure_button = Button(
            notice("workbench.stretch.measure"),
            self.measure,
            icon="measure",
            tip=notice("workbench.stretch.hint"),
        )
        for tool in (self.pause_button, self.span, self.channels_button, self.measure_button):
            self.tools.addWidget(tool)

    def _usual_channels(self, plot_data: PlotData) -> list[str]:
        """The main ones that fit, and those that the user has added to an earlier log."""
        main = [*MAIN_CHANNELS, *([CELLS] if len(plot_data.cells) > 1 else [])]
        main = [name for name in main if plot_data.can_plot(name)][: self._room]
        added = [name for name in self._added if plot_data.can_plot(name)]
        return list(dict.fromkeys([*main, *added])) or list(plot_data.series)[:1]

    def _show_channels(self, channels: list[str]) -> None:
        assert self._plot_data is not None
        clock, old = self._plot_data.clock, self.plots
        self.plots = {
            name: old.pop(name) if name in old else self._new_plot(name) for name in channels
        }
        for plot in old.values():
            plot.hide()
            plot.deleteLater()
        for position, plot in enumerate(self.plots.values()):
            is_bottom = position == len(channels) - 1
            self.stack.removeWidget(plot)
            self.stack.insertWidget(position, plot, 8 + is_bottom)  # room for the time axis
            plot.place(clock, is_top=position == 0, is_bottom=is_bottom)
        self.clock_button.set(clock.name)
        self.clock_button.setVisible(clock.started_at is not None)
        self._undated.setVisible(clock.started_at is None)

    def _new_plot(self, channel: str) -> ChannelPlot:
        assert self._plot_data is not None
        plot = ChannelPlot(channel, self._plot_data, self.cursors)
        view = plot.item.getViewBox()
        view.sigRangeChangedManually.connect(lambda: self.look_at(*view.viewRange()[0]))
        plot.canvas.viewport().installEventFilter(self._gestures)
        return plot

    def _ask_channel(self) -> None:
        if self._plot_data is not None:
            menu = channel_menu(self, self._plot_data, self.plots, self.toggle_channel)
            menu.popup(self.channels_button.mapToGlobal(self.channels_button.rect().bottomLeft()))

    def _choose_span(self, span_s: float) -> None:
        self.span.set_value(span_s)
        if (self.following and self._running) or math.isinf(span_s):
            self._span_s = span_s
            self._follow(True)
        else:
            middle_s = sum(self.view_s) / 2 if self.marked_s is None else self.marked_s
            self.look_at(middle_s - span_s / 2, middle_s + span_s / 2)

    def _scroll(self) -> None:
        start_s = self.scroller.sliderPosition()
        self.look_at(start_s, start_s + self.view_s[1] - self.view_s[0])

    def _follow(self, following: bool) -> None:
        if following != self.following or not self.pause_button.text():
            self.pause_button.set(notice(f"monitor.plots.{'pause' if following else 'resume'}"))
            self.pause_button.set_icon("pause" if following else "play")
        self.following = following
        if following and self._running:
            self.marked_s = None
            self.cursors.clear()
        if self._pointed_s is not None or following:
            self.point(None)
        self._draw()

    def _cursors_moved(self) -> None:
        if self.cursors.stretch and self._running and self.following:
            self.look_at(*self.view_s)  # a stretch cannot be dragged over plots that move
        self._show_figures()

    def _show_figures(self) -> None:
        for name, plot in self.plots.items():
            plot.show_figures(self._plot_data.series.get(name) if self._plot_data else None)

    def _draw(self) -> None:
        if (plot_data := self._plot_data) is None:
            return
        if self.following:
            start_s = max(plot_data.start_s, plot_data.last_s - self._span_s)
            least_s = _SHORTEST_SPAN_S if math.isinf(self._span_s) else self._span_s
            self.view_s = (start_s, max(plot_data.last_s, start_s + least_s))
        if plot_data.overlays or self.width() < _NARROWEST_FOR_ZONES:
            plot_data = replace(plot_data, zones=None)
        self.cursors.time_s = plot_data.measured.time_s
        for plot in self.plots.values():
            plot.draw(plot_data, *self.view_s)
        self.set_keys(self._keys(plot_data))
        span_s, bar = self.view_s[1] - self.view_s[0], self.scroller
        bar.setRange(int(plot_data.start_s), math.ceil(plot_data.last_s - span_s))
        bar.setPageStep(round(span_s))
        bar.setValue(round(self.view_s[0]))
        bar.setVisible(bar.maximum() > bar.minimum() and not self.following)

    def _keys(self, plot_data: PlotData) -> list[Key]:
        own = "workbench.compare.this" if plot_data.overlays else "monitor.curve.measured"
        keys: list[Key] = [(notice(own), "measured", "solid", 1.0)]
        if any("twin" in plot.lines for plot in self.plots.values()):
            keys.append((notice("monitor.curve.twin"), "twin", "dashed", 1.0))
        for position, run in enumerate(plot_data.overlays):
            keys.append((overlay_name(position, run), OVERLAY_INKS[position], "solid", 1.0))
        if plot_data.zones is not None:
            for zone, ink in ZONE_INKS.items():
                keys.append((notice(f"signatures.zone.z{zone}"), ink, "area", 3 * ZONE_ALPHA))
        return keys
