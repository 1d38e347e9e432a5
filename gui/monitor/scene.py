"""What the plots and tiles show, whether it comes from a log or from a run."""

from dataclasses import dataclass, replace
from pathlib import Path

from engine.diagnosis.result import Diagnosis
from engine.live.history import Samples
from engine.live.recorder import read_notes
from engine.live.run import Run
from engine.live.shadow import Shadow
from engine.logs.session import Session
from engine.twin.profile import AlarmLimit, StackProfile

MAIN_CHANNELS = ("current", "voltage", "stack_temp")


@dataclass(frozen=True, eq=False)
class Scene:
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


def log_scene(session: Session, profile: StackProfile) -> Scene:
    return Scene(Samples(session.time_s, session.channels), session.duration_s, profile.limits)


def annotated(session: Session, path: Path | None, profile: StackProfile) -> Scene:
    """With the zones and the operator's notes, which is slow for a long log."""
    scene, shadow = log_scene(session, profile), Shadow(profile, None)
    shadow.update(scene.measured)
    notes = (
        [(time_s - session.clock_origin_s, text) for time_s, text in read_notes(path)]
        if path
        else []
    )
    return replace(scene, zones=shadow.history.samples(), notes=tuple(notes))


def with_twin(scene: Scene, diagnosis: Diagnosis | None) -> Scene:
    traces = diagnosis.traces if diagnosis else None
    return replace(scene, twin=Samples(traces.time_s, traces.healthy)) if traces else scene


def run_scene(run: Run) -> Scene:
    shadow, baseline = run.watch.shadow.history.samples(), run.watch.baseline
    modelled = ("voltage", "stack_temp") if baseline.calibration else ()
    return Scene(
        measured=run.source.history.samples(),
        end_s=run.source.now_s,
        limits=baseline.profile.limits,
        twin=Samples(shadow.time_s, {name: shadow.channels[name] for name in modelled}),
        zones=shadow,
        notes=run.connection.notes if run.connection else (),
    )
