"""The evidence behind one step of the flowchart. Each view is built when first asked for."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QWidget

from engine.core.arrays import IntArray
from engine.core.jobs import Job
from engine.core.notices import notice
from engine.diagnosis.result import Alarm, Diagnosis, Finding, Outcome, Step, Traces
from engine.diagnosis.signatures import signature_of
from engine.domain.faults import CATALOGUE
from engine.domain.session import Session
from engine.wording.diagnosis import basis_sentence, unused_sentence
from engine.wording.proofs import proof_of, proof_view
from gui.diagnosis.alarm_table import alarm_table
from gui.diagnosis.flowchart import step_title
from gui.diagnosis.matrices import Matrices
from gui.diagnosis.proof_plot import ProofGrid
from gui.diagnosis.zone_tests import ZoneTests
from gui.kit.dialogs import pick_save
from gui.kit.jobs import JobBar
from gui.kit.layout import STRETCH, clear, column, panel, row
from gui.kit.status import Remark
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Disclosure, Label
from gui.shared.curves import TwinComparison, load_plot
from gui.shared.residuals import ResidualGrid
from gui.workspace import Workspace
from i18n import tr

if TYPE_CHECKING:
    from engine.diagnosis.isolation import Matrix


class Evidence(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.views: dict[Step, QWidget] = {}
        self._title, self._purpose = Label(role="heading"), Label(role="muted")
        self.export_button = Button(notice("evidence.export.action"), self._export, "quiet", "save")
        self.bar = JobBar(workspace.jobs, self.export_button)
        self._stack = column()
        heading = row()
        heading.addLayout(column(self._title, self._purpose, gap=2), 1)
        heading.addWidget(self.export_button)
        column(heading, self.bar, self._stack, STRETCH, gap=10, on=self)

    def show_diagnosis(self, session: Session, diagnosis: Diagnosis, step: Step) -> None:
        self._session, self._diagnosis = session, diagnosis
        # A live verdict is renewed under the reader's eyes, and the page must not scroll back.
        held_height = self.height() if self.views and self._workspace.live else 0
        clear(self._stack)
        self.views.clear()
        self.bar.dismiss()
        self.export_button.setVisible(diagnosis.traces is not None)
        self.show_step(step)
        self.setMinimumHeight(held_height)

    def show_step(self, step: Step) -> None:
        self.setMinimumHeight(0)
        self._title.set(partial(step_title, step))
        has_no_twin = step is Step.RESIDUALS and self._diagnosis.traces is None
        self._purpose.set(notice(f"evidence.purpose.{'no_twin' if has_no_twin else step}"))
        if step not in self.views:
            self.views[step] = panel(*self._remarks(step), *self._figures(step), gap=8)
            self._stack.addWidget(self.views[step])
        for each, view in self.views.items():
            view.setVisible(each is step)

    def _remarks(self, step: Step) -> Iterator[QWidget]:
        result = next(result for result in self._diagnosis.steps if result.step is step)
        if result.outcome is Outcome.SKIPPED:
            why = "not_possible"
            if step is Step.SIGNATURES and basis_sentence(self._diagnosis):
                why = "no_calibration" if self._diagnosis.traces is None else "not_needed"
            yield Remark(Tone.NEUTRAL, notice(f"evidence.skipped.{why}"))
        for line in result.evidence:
            is_outside = line.values.get("side") == notice("diagnosis.evidence.beyond")
            yield Remark(Tone.WARNING if is_outside else Tone.INFO, line)
        if step is Step.DATA:
            yield from (Remark(Tone.WARNING, line) for line in self._session.warnings)
            if self._session.unused:
                yield Remark(Tone.NEUTRAL, unused_sentence(self._session))

    def _figures(self, step: Step) -> Iterator[QWidget]:
        diagnosis, traces = self._diagnosis, self._diagnosis.traces
        started_at = self._session.started_at
        if proofs := _proofs_at(step, diagnosis):
            yield ProofGrid([proof_view(diagnosis, name) for name in proofs], started_at)
        if step is Step.ALARMS:
            yield alarm_table(self._workspace.profile, self._session, diagnosis)
        elif traces is None:
            return
        elif step is Step.DATA:
            yield load_plot(traces, started_at)
        elif step is Step.RESIDUALS:
            yield self._comparison(traces)
            yield (grid := ResidualGrid(started_at))
            grid.show_residuals(traces.time_s, traces.residuals)
        elif step is Step.DETECTION:
            yield self._zone_tests(traces)
        elif step is Step.SIGNATURES:
            yield self._matrices(traces)

    def _comparison(self, traces: Traces) -> QWidget:
        first = next(iter(self._diagnosis.faults), None)
        onset_s = first.onset_s if first else self._diagnosis.abnormal_since_s
        kind = CATALOGUE.get(first.id) if first else None
        channel = kind.witnesses[0] if kind and kind.subsystem in ("fuel", "air") else ""
        return TwinComparison(traces, onset_s, self._session.started_at, first=channel)

    def _zone_tests(self, traces: Traces) -> Disclosure:
        layout = column()
        folded = Disclosure(notice("evidence.tests.title"), layout)

        def build() -> None:
            if not layout.count():
                layout.addWidget(ZoneTests(self._workspace.jobs, traces.residuals, _zones(traces)))

        folded.button.clicked.connect(build)
        return folded

    def _matrices(self, traces: Traces) -> QWidget:
        workspace, found = self._workspace, self._diagnosis.signatures
        calibration, records = workspace.calibration, workspace.records
        assert calibration is not None  # there are no traces without one
        bar, layout = JobBar(workspace.jobs), column()

        def generate(_: Job) -> tuple["Matrix", dict[str, str]]:
            from engine.diagnosis.matrix import unit_matrix

            learned = records.learned.all()
            return unit_matrix(calibration.twin, learned), {each.id: each.name for each in learned}

        def draw(generated: tuple["Matrix", dict[str, str]]) -> None:
            observed = found.observed if found else signature_of(traces.residuals, _zones(traces))
            layout.addWidget(Matrices(observed, *generated))

        view = panel(bar, layout)
        bar.run(notice("evidence.matrix.working"), generate, draw)
        return view

    def _export(self) -> None:
        traces, name = self._diagnosis.traces, tr("evidence.export.name")
        path = pick_save(self, notice("evidence.export.action"), name, ".csv", ".xlsx")
        if path is None or traces is None:
            return

        def write(_: Job) -> None:
            from engine.reports.tables import export_table
            from engine.wording.traces import traces_table

            export_table(path, *traces_table(traces), local_style=True)

        saved = notice("evidence.export.saved", path=str(path))
        self.bar.save(notice("evidence.export.working"), write, saved)


def _proofs_at(step: Step, diagnosis: Diagnosis) -> list[str]:
    proofs = diagnosis.proofs
    if step is Step.CONFIRMATION:
        return [name for name, proof in proofs.items() if proof.explained is not None]
    claims: list[Finding | Alarm] = [found for found in diagnosis.faults if found.sensor]
    of_sensors = {proof_of(diagnosis, claim) for claim in (*claims, *diagnosis.alarms)}
    return [
        name for name in proofs if step is (Step.ALARMS if name in of_sensors else Step.DETECTION)
    ]


def _zones(traces: Traces) -> IntArray:
    return np.where(traces.judged, traces.zone, 0)
