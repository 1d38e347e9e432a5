"""The stack of plots, which share one time axis and one crosshair."""

import math

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QMenu, QWidget

from engine.core.notices import notice
from engine.domain.channels import channel_name
from gui.kit.forms import Select
from gui.kit.layout import Flow, column, row
from gui.kit.plot_parts import LegendKey
from gui.kit.text import bind, set_tip, words
from gui.kit.widgets import Button, Card
from gui.monitor.channel_plot import ChannelPlot
from gui.monitor.plot_data import MAIN_CHANNELS, PlotData
from gui.shared.curves import ZONE_ALPHA, ZONE_INKS

_SPANS_S = {"minutes_2": 120.0, "minutes_10": 600.0, "hour": 3600.0, "all": math.inf}
_SHORTEST_SPAN_S = 5.0
_PAN_KEYS = {Qt.Key.Key_Left: -0.1, Qt.Key.Key_Right: 0.1}  # of the span
_ZOOM_KEYS = {Qt.Key.Key_Plus: 0.5, Qt.Key.Key_Equal: 0.5, Qt.Key.Key_Minus: 2.0}


class Plots(Card):
    """While a run goes on they follow its end, until the user pauses or drags them."""

    pointed = Signal(object)  # the time under the crosshair, or None

    def __init__(self) -> None:
        super().__init__()
        self.plots: dict[str, ChannelPlot] = {}
        self.view_s = (0.0, 1.0)
        self.following = True
        self._plot_data: PlotData | None = None
        self._span_s = math.inf
        self.span = Select({s: notice(f"monitor.span.{name}") for name, s in _SPANS_S.items()})
        self.span.setMinimumContentsLength(7)
        self.span.activated.connect(lambda: self._choose_span(self.span.value()))
        bind(self.span.setAccessibleName, notice("monitor.span.name"))
        bind(self.span.setPlaceholderText, notice("monitor.span.other"))
        self.pause_button = Button("", lambda: self._follow(not self.following))
        self.channels_button = Button(
            notice("monitor.plots.channels"), self._ask_channel, icon="add"
        )
        set_tip(self.span, notice("monitor.plots.hint"))
        self._zone_keys = _zone_keys()
        self._stack = column(gap=0)
        tools = row(self.pause_button, self.span, self.channels_button)
        tools.addWidget(self._zone_keys, 1)
        self.add(tools, self._stack)
        self.body.setContentsMargins(12, 10, 12, 6)
        self.body.setSpacing(4)
        self.body.setStretchFactor(self._stack, 1)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def begin(self, plot_data: PlotData, *, running: bool) -> None:
        """Show something new: the whole of a log, or the last minutes of a run."""
        self._plot_data = None
        further = [name for name in self.plots if name in plot_data.further_channels]
        wanted = [name for name in MAIN_CHANNELS if name in plot_data.measured.channels] + further
        if wanted != list(self.plots):
            for channel in (*self.plots, *wanted):  # all off, then on in their order
                self.toggle_channel(channel)
        self._plot_data = plot_data
        self.channels_button.setVisible(bool(plot_data.further_channels))
        self.pause_button.setVisible(running)
        self._span_s = _SPANS_S["minutes_10" if running else "all"]
        self.span.set_value(self._span_s)
        self._follow(True)

    def update_plot_data(self, plot_data: PlotData) -> None:
        self._plot_data = plot_data
        self._draw()

    def look_at(self, start_s: float, end_s: float) -> None:
        """Stop following, and show this stretch, or the nearest that the data allow."""
        if self._plot_data is not None:
            first_s, last_s = self._plot_data.start_s, self._plot_data.end_s
            self._span_s = max(_SHORTEST_SPAN_S, min(end_s - start_s, last_s - first_s))
            start_s = max(first_s, min(start_s, last_s - self._span_s))
            self.view_s = (start_s, start_s + self._span_s)
            self.span.setCurrentIndex(-1)
            self.span.set_value(round(self._span_s, 3))
            self._follow(False)

    def toggle_channel(self, channel: str) -> None:
        if channel in self.plots:
            plot = self.plots.pop(channel)
            self._stack.removeWidget(plot)
            plot.hide()
            plot.deleteLater()
        else:
            plot = self.plots[channel] = ChannelPlot(channel)
            view = plot.item.getViewBox()
            view.sigRangeChangedManually.connect(lambda: self.look_at(*view.viewRange()[0]))
            plot.canvas.viewport().installEventFilter(self)
            self._stack.addWidget(plot, 1)
        for position, each in enumerate(self.plots.values(), 1):
            each.show_time_axis(position == len(self.plots))
        self._draw()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonDblClick:
            self._choose_span(math.inf)
            return True
        if event.type() == QEvent.Type.MouseButtonPress:
            self.setFocus()
        elif event.type() == QEvent.Type.Leave:
            self._point(None)
        elif event.type() == QEvent.Type.MouseMove and isinstance(event, QMouseEvent):
            plot = self.plots[MAIN_CHANNELS[0]]  # they all line up
            place = plot.canvas.mapToScene(event.position().toPoint())
            time_s = plot.item.getViewBox().mapSceneToView(place).x()
            inside = self.view_s[0] <= time_s <= self.view_s[1] and not event.buttons()
            self._point(time_s if inside else None)
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, (start_s, end_s) = Qt.Key(event.key()), self.view_s
        if key not in _PAN_KEYS and key not in _ZOOM_KEYS:
            super().keyPressEvent(event)
            return
        middle_s = (start_s + end_s) / 2 + (end_s - start_s) * _PAN_KEYS.get(key, 0.0)
        half_s = (end_s - start_s) / 2 * _ZOOM_KEYS.get(key, 1.0)
        self.look_at(middle_s - half_s, middle_s + half_s)
        self._point(sum(self.view_s) / 2)

    def _ask_channel(self) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for channel in self._plot_data.further_channels if self._plot_data else ():
            action = menu.addAction(words(channel_name(channel)))
            action.setCheckable(True)
            action.setChecked(channel in self.plots)
            action.triggered.connect(lambda *_, name=channel: self.toggle_channel(name))
        menu.popup(self.channels_button.mapToGlobal(self.channels_button.rect().bottomLeft()))

    def _choose_span(self, span_s: float) -> None:
        self.span.set_value(span_s)
        if self.following or math.isinf(span_s):
            self._span_s = span_s
            self._follow(True)
        else:
            middle_s = sum(self.view_s) / 2
            self.look_at(middle_s - span_s / 2, middle_s + span_s / 2)

    def _follow(self, following: bool) -> None:
        if following != self.following or not self.pause_button.text():
            self.pause_button.set(notice(f"monitor.plots.{'pause' if following else 'resume'}"))
            self.pause_button.set_icon("pause" if following else "play")
        self.following = following
        self._point(None)
        self._draw()

    def _draw(self) -> None:
        if (plot_data := self._plot_data) is None:
            return
        if self.following:
            start_s = max(plot_data.start_s, plot_data.end_s - self._span_s)
            least_s = _SHORTEST_SPAN_S if math.isinf(self._span_s) else self._span_s
            self.view_s = (start_s, max(plot_data.end_s, start_s + least_s))
        self._zone_keys.setVisible(plot_data.zones is not None)
        for plot in self.plots.values():
            plot.draw(plot_data, *self.view_s)
        self.plots[MAIN_CHANNELS[0]].draw_notes(plot_data.notes)

    def _point(self, time_s: float | None) -> None:
        for plot in self.plots.values():
            plot.crosshair.setVisible(time_s is not None)
            plot.crosshair.setValue(time_s or 0.0)
        self.pointed.emit(time_s)


def _zone_keys() -> QWidget:
    keys = [
        LegendKey(notice(f"signatures.zone.z{zone}"), ink, "area", 3 * ZONE_ALPHA)
        for zone, ink in ZONE_INKS.items()
    ]
    holder = QWidget()
    column(None, Flow(*keys, gap=4), None, gap=0, on=holder).setContentsMargins(8, 0, 0, 0)
    policy = holder.sizePolicy()
    policy.setRetainSizeWhenHidden(True)
    holder.setSizePolicy(policy)
    return holder
