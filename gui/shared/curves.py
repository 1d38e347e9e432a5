"""A log's curves: its load by zone, and its readings against the twin."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from PySide6.QtWidgets import QWidget

from engine.core.arrays import BoolArray, FloatArray, IntArray
from engine.core.notices import notice
from engine.diagnosis.result import Traces
from engine.domain.channels import channel_name, channel_of
from engine.domain.readings import runs_of
from engine.domain.zones import Zone
from engine.wording.clock import Clock, Moment
from gui.kit.forms import Select
from gui.kit.layout import STRETCH, Columns, column, row
from gui.kit.plot import Axis, Plot, time_axis
from gui.kit.text import bind
from gui.kit.widgets import Label

ZONE_ALPHA = 0.08  # any stronger, and a tint reads as a warning
ZONE_INKS = {Zone.IDLE: 6, Zone.RAMP_UP: 2, Zone.LOAD_CHANGES: 1, Zone.RAMP_DOWN: 4}
PLOT_HEIGHT = 216  # the longest axis title needs it
_MOST_LEFT_OUT = 40  # stretches that are shaded: each is a graphics item, and slow to make


def channel_axis(channel: str) -> Axis:
    return Axis(channel_name(channel), channel_of(channel).unit)


def shade_zones(plot: Plot, x: FloatArray, zones: IntArray, current_a: FloatArray) -> None:
    """One stepped band a zone, as tall as the load, since a day's log has hundreds of spans."""
    top = 1.05 * np.nanmax(current_a, initial=0.0)
    for zone, ink in ZONE_INKS.items():
        if spans := _spans(x, zones == zone):
            label, steps = notice(f"signatures.zone.z{zone}"), np.tile([0, top, top, 0], len(spans))
            plot.band(f"zone{zone}", np.repeat(spans, 2), 0.0, steps, label, ink, ZONE_ALPHA)


def mark_onset(plot: Plot, onset_s: float | None, started_at: datetime | None = None) -> None:
    if onset_s:
        label = notice("evidence.curves.onset_at", time=Moment(onset_s, Clock(started_at)))
        plot.level("onset", onset_s, label, "text", vertical=True)


def load_plot(traces: Traces, started_at: datetime | None) -> Plot:
    plot = Plot(
        time_axis(Clock(started_at)), channel_axis("current"), notice("evidence.curves.load")
    )
    time_s, zones = _broken_at_gaps(traces, np.where(traces.judged, traces.zone, 0.0))
    shade_zones(plot, time_s, np.nan_to_num(zones).astype(int), traces.current_a)
    _shade_left_out(plot, traces)
    plot.curve("current", *_broken_at_gaps(traces, traces.current_a))
    return plot


class TwinComparison(QWidget):
    """Two channels at a time against the twin."""

    def __init__(
        self,
        traces: Traces,
        onset_s: float | None,
        started_at: datetime | None,
        *,
        first: str = "",
    ) -> None:
        super().__init__()
        self._traces = traces
        self._onset_s, self._started_at = onset_s, started_at
        self._time_axis = time_axis(Clock(started_at))
        self.plots = [
            Plot(self._time_axis, channel_axis("voltage"), height=PLOT_HEIGHT) for _ in range(2)
        ]
        self.plots[1].link_x(self.plots[0])
        others = [name for name in traces.healthy if name != "voltage" and name in traces.measured]
        self.channel = Select({name: channel_name(name) for name in others})
        self.channel.setMinimumContentsLength(22)
        self.channel.set_value(first)
        self.channel.changed.connect(self._draw)
        caption = notice("evidence.curves.second")
        bind(self.channel.setAccessibleName, caption)
        chooser = row(STRETCH, Label(caption, "caption", wrap=False), self.channel)
        column(chooser, Columns(*self.plots, narrow=740), gap=3, on=self)
        self.channel.setEnabled(bool(others))
        self._draw()

    def _draw(self) -> None:
        channels: Sequence[str] = ("voltage", self.channel.value())
        for plot, channel in zip(self.plots, channels, strict=True):
            plot.clear()
            plot.setVisible(channel in self._traces.healthy)
            if channel in self._traces.healthy:
                self._draw_readings(plot, channel)
                _shade_left_out(plot, self._traces)
                mark_onset(plot, self._onset_s, self._started_at)

    def _draw_readings(self, plot: Plot, channel: str) -> None:
        traces = self._traces
        plot.set_axes(self._time_axis, channel_axis(channel))
        sets = {"measured": traces.measured, "twin": traces.healthy, "faulty": traces.faulty}
        for ink, curves in sets.items():
            if channel in curves:
                x, y = _broken_at_gaps(traces, curves[channel])
                label = notice(f"evidence.curves.{ink}")
                plot.curve(ink, x, y, label, ink, "solid" if ink == "measured" else "dashed")


def _shade_left_out(plot: Plot, traces: Traces) -> None:
    spans = _spans(traces.time_s, ~traces.judged)
    longest = sorted(spans, key=lambda span: span[0] - span[1])[:_MOST_LEFT_OUT]
    plot.shade("left_out", longest, notice("evidence.curves.left_out"), "neutral", 0.25)


def _broken_at_gaps(traces: Traces, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Times and values, so that no line is drawn across a pause in the log."""
    time_s = traces.time_s
    pauses = np.flatnonzero(np.diff(traces.time_s) > 1.5) + 1
    return np.insert(time_s, pauses, time_s[pauses - 1]), np.insert(values, pauses, np.nan)


def _spans(x: FloatArray, flags: BoolArray) -> list[tuple[float, float]]:
    return [(float(x[run.start]), float(x[min(run.stop, x.size - 1)])) for run in runs_of(flags)]
