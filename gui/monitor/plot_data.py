"""What the plots and tiles show, whether it comes from a log or from a run."""

from dataclasses import dataclass, replace
from pathlib import Path

from engine.diagnosis.result import Diagnosis
from engine.domain.profile import AlarmLimit, StackProfile
from engine.domain.session import Session
from engine.live.history import Samples
from engine.live.live_twin import LiveTwin
from engine.live.recorder import read_notes
from engine.live.run import Run

MAIN_CHANNELS = ("current", "voltage", "stack_temp")


@dataclass(frozen=True, eq=False)
class PlotData:
    measured: Samples
    end_s: float
    limits: tuple[AlarmLimit, ...]
    twin: Samples | None = None
    zones: Samples | None = None
    notes: tuple[tuple[float, str], ...] = ()

    @property
    def start_s(self) -> float:
        return float(self.measured.time_s[0]) if self.measured.time_s.size else 0.0

    @property
    def further_channels(self) -> list[str]:
        names = self.measured.channels
        return [name for name in names if name not in MAIN_CHANNELS and not name.endswith("_code")]

    def limit(self, channel: str) -> AlarmLimit | None:
        return next((limit for limit in self.limits if limit.channel == channel), None)


def log_plot_data(session: Session, profile: StackProfile) -> PlotData:
    return PlotData(Samples(session.time_s, session.channels), session.duration_s, profile.limits)


def annotated(session: Session, path: Path | None, profile: StackProfile) -> PlotData:
    """With the zones and the operator's notes, which is slow for a long log."""
    plot_data, live_twin = log_plot_data(session, profile), LiveTwin(profile, None)
    live_twin.update(plot_data.measured)
    notes = (
        [(time_s - session.clock_origin_s, text) for time_s, text in read_notes(path)]
        if path
        else []
    )
    return replace(plot_data, zones=live_twin.history.samples(), notes=tuple(notes))


def with_twin(plot_data: PlotData, diagnosis: Diagnosis | None) -> PlotData:
    traces = diagnosis.traces if diagnosis else None
    return replace(plot_data, twin=Samples(traces.time_s, traces.healthy)) if traces else plot_data


def run_plot_data(run: Run) -> PlotData:
    live_twin, baseline = run.watch.live_twin.history.samples(), run.watch.baseline
    modelled = ("voltage", "stack_temp") if baseline.calibration else ()
    return PlotData(
        measured=run.source.history.samples(),
        end_s=run.source.now_s,
        limits=baseline.profile.limits,
        twin=Samples(live_twin.time_s, {name: live_twin.channels[name] for name in modelled}),
        zones=live_twin,
        notes=run.connection.notes if run.connection else (),
    )
