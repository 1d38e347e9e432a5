"""What the plots and tiles show, whether it comes from a log or from a run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from engine.analysis.run import AnalysedRun
from engine.analysis.series import Series, deviations, series_of
from engine.analysis.totals import cells_if_they_fit
from engine.core.notices import Notice, notice
from engine.domain.profile import AlarmLimit, StackProfile
from engine.domain.session import Session
from engine.live.history import Samples
from engine.live.run import Run
from engine.wording.clock import Clock
from engine.wording.events import Event, finding_events, in_time_order, state_events
from gui.kit.plot_picture import log_name

MAIN_CHANNELS = ("current", "voltage", "stack_temp")
CELLS = "cells"  # all the single cells, which share one plot
OVERLAY_INKS = (2, 3, 6)  # as many runs as can be overlaid


@dataclass(frozen=True, eq=False)
class PlotData:
    measured: Samples
    series: Mapping[str, Series]
    end_s: float
    limits: tuple[AlarmLimit, ...]
    clock: Clock
    twin: Samples | None = None
    zones: Samples | None = None
    events: tuple[Event, ...] = ()
    overlays: Sequence[AnalysedRun] = ()

    @property
    def start_s(self) -> float:
        return float(self.measured.time_s[0]) if self.measured.time_s.size else 0.0

    @property
    def last_s(self) -> float:
        """Of this run or of any that is overlaid."""
        return max([self.end_s, *(run.log.duration_s for run in self.overlays)])

    @property
    def cells(self) -> dict[str, Series]:
        return {name: each for name, each in self.series.items() if each.kind == "cell"}

    def can_plot(self, name: str) -> bool:
        return name in self.series or (name == CELLS and bool(self.cells))

    def limit(self, channel: str) -> AlarmLimit | None:
        return next((limit for limit in self.limits if limit.channel == channel), None)

    def with_twin(self, twin: Samples) -> "PlotData":
        series = {**self.series, **deviations(self.series, twin.time_s, twin.channels)}
        return replace(self, twin=twin, series=series)


def overlay_name(position: int, run: AnalysedRun) -> Notice:
    """The open log is run 1."""
    return notice("workbench.compare.numbered", number=position + 2, log=log_name(run.log))


def log_plot_data(log: Session, profile: StackProfile) -> PlotData:
    measured = Samples(log.time_s, log.channels)
    series = series_of(log.time_s, log.channels, _cells(measured, profile), log.extra)
    return PlotData(measured, series, log.duration_s, profile.limits, Clock(log.started_at))


def run_plot_data(run: Run) -> PlotData:
    live_twin, baseline = run.watch.live_twin.history.samples(), run.watch.baseline
    modelled = ("voltage", "stack_temp") if baseline.calibration else ()
    measured = run.source.history.samples()
    notes = run.connection.notes if run.connection else ()
    plot_data = PlotData(
        measured=measured,
        series=series_of(measured.time_s, measured.channels, baseline.profile.cells),
        end_s=run.source.now_s,
        limits=baseline.profile.limits,
        clock=Clock(run.source.started_at),
        zones=live_twin,
        events=in_time_order(
            finding_events(run.latched.diagnosis if run.latched else None),
            (Event(time_s, "note", text) for time_s, text in notes),
            state_events(measured),
        ),
    )
    twin = {name: live_twin.channels[name] for name in modelled}
    return plot_data.with_twin(Samples(live_twin.time_s, twin))


def _cells(measured: Samples, profile: StackProfile) -> int | None:
    return cells_if_they_fit(measured.channels.get("voltage"), profile.cells)
