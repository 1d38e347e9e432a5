"""The open log as the Monitor page holds it: analysed in the background, with its overlays."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from engine.analysis.run import AnalysedRun, analyse
from engine.app.comparing import OtherRun, analyse_other
from engine.core.jobs import Job
from engine.core.notices import notice, reported_to
from engine.domain.profile import StackProfile
from engine.domain.session import Session
from engine.live.history import Samples
from engine.live.live_twin import LiveTwin
from engine.live.recorder import read_notes
from engine.records.sessions import LogIdentity
from engine.wording.events import Event, finding_events, in_time_order, state_events
from gui.importing.opening import read_logs
from gui.kit.jobs import JobBar
from gui.monitor.plot_data import OVERLAY_INKS, PlotData, log_plot_data
from gui.workspace import Workspace


class OpenLog(QObject):
    changed = Signal()  # there is more, or less, to show of the same log

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.workspace = workspace
        # Its own: the workspace's bar would cancel a running diagnosis.
        self.bar = JobBar(workspace.jobs)
        self.log: Session | None = None
        self.analysed: AnalysedRun | None = None
        self.overlays: list[AnalysedRun] = []
        self._plain: PlotData | None = None  # without what the diagnosis adds
        self._noted: list[Event] = []

    def plot_data(self) -> PlotData | None:
        if (plain := self._plain) is None:
            return None
        diagnosis = self.workspace.diagnosis
        events = in_time_order(finding_events(diagnosis), self._noted, plain.events)
        plot_data = replace(plain, events=events, overlays=tuple(self.overlays))
        traces = diagnosis.traces if diagnosis else None
        return plot_data.with_twin(Samples(traces.time_s, traces.healthy)) if traces else plot_data

    def load(self) -> None:
        """Take up the workspace's log. Overlays stay, to compare with one log after another."""
        workspace = self.workspace
        log, path, profile = workspace.session, workspace.session_path, workspace.profile
        twin = workspace.calibration.twin if workspace.calibration else None
        self.log, self.analysed = log, None
        plain = self._plain = log_plot_data(log, profile) if log else None
        self.overlays = [run for run in self.overlays if log and not _same(run.log, log)]
        self._read_notes()
        if log is None or plain is None:
            return

        def work(job: Job) -> tuple[AnalysedRun, PlotData]:
            return analyse(log, profile.cells, twin), _annotated(plain, log, path, profile)

        def done(result: tuple[AnalysedRun, PlotData]) -> None:
            if self._plain is plain:
                self.analysed, self._plain = result[0], replace(result[1], series=result[0].series)
                self.changed.emit()

        workspace.jobs.start(work, done)

    def overlay(self, others: Sequence[OtherRun], *, alone: bool = False) -> None:
        """Add overlays, dropping the oldest to make room, or with `alone` all earlier ones."""
        others = others[-len(OVERLAY_INKS) :]

        def add(runs: list[AnalysedRun]) -> None:
            new = [run for run in runs if self.log and not _same(run.log, self.log)]
            kept = [old for old in self.overlays if not any(_same(old.log, run.log) for run in new)]
            self.overlays = (new if alone else kept + new)[-len(OVERLAY_INKS) :]
            self.changed.emit()

        def prepare(logs: list[Session]) -> None:
            def work(job: Job) -> list[AnalysedRun]:
                return list(map(analyse_other, others, logs))

            self.bar.run(notice("workbench.compare.preparing"), work, add)

        read_logs(self.bar, [other.path for other in others], prepare)

    def remove_overlay(self, run: AnalysedRun) -> None:
        self.overlays = [each for each in self.overlays if each is not run]
        self.changed.emit()

    def add_note(self, time_s: float, text: str) -> None:
        assert self.log is not None
        sha256, technician = LogIdentity.of(self.log).sha256, self.workspace.settings.technician
        self.workspace.records.notes.add(sha256, time_s, text, technician)
        self._read_notes()
        self.changed.emit()

    def remove_note(self, note_id: int) -> None:
        self.workspace.records.notes.remove(note_id)
        self._read_notes()
        self.changed.emit()

    def _read_notes(self) -> None:
        self._noted = []
        if self.log is not None:
            with reported_to(self.bar.show_problem):
                notes = self.workspace.records.notes.of_log(LogIdentity.of(self.log).sha256)
                self._noted = [Event(note.time_s, "note", note.text, note.id) for note in notes]


def _same(one: Session, other: Session) -> bool:
    return (one.sha256, one.clock_origin_s, one.duration_s) == (
        other.sha256,
        other.clock_origin_s,
        other.duration_s,
    )


def _annotated(plain: PlotData, log: Session, path: Path | None, profile: StackProfile) -> PlotData:
    """With the zones, the states and the notes in its file, which is slow for a long log."""
    live_twin = LiveTwin(profile, None)
    live_twin.update(plain.measured)
    written = read_notes(path) if path else []
    notes = (Event(time_s - log.clock_origin_s, "note", text) for time_s, text in written)
    events = in_time_order(notes, state_events(plain.measured))
    return replace(plain, zones=live_twin.history.samples(), events=events)
