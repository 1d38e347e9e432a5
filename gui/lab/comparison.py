"""The optimisers side by side, on a calibration or on the thesis's four test problems."""

import numpy as np

from engine.core.notices import notice
from engine.lab.devices import DEVICES
from engine.lab.optimiser_comparison import FUEL_CELL, compare_on
from engine.optimise.algorithms import ALGORITHMS, algorithm_name
from engine.optimise.problem import SearchOptions
from engine.optimise.search import MAX_ITERATIONS, MAX_POPULATION, MIN_POPULATION
from engine.optimise.standings import MAX_SEEDS, THESIS_ITERATIONS, THESIS_POPULATION, Standing
from engine.wording import optimisers as wording
from gui.kit.forms import Flag, Number, Select
from gui.kit.jobs import JobBar
from gui.kit.layout import STRETCH, panel
from gui.kit.plot import Axis, Plot
from gui.kit.plot_parts import STROKES
from gui.kit.plot_picture import mark_if_simulated
from gui.kit.status import EmptyState, Message
from gui.kit.table import Table
from gui.kit.text import words
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.lab.convergence_study import StudyView
from gui.lab.device_data import DeviceData
from gui.shared.page import Page
from gui.workspace import Workspace

_SUBJECTS = {name: notice(f"devices.name.{name}") for name in (FUEL_CELL, *DEVICES)}
_BUDGET = (
    Number("seeds", notice("optimisers.tool.seeds"), 3, 1, MAX_SEEDS),
    Number(
        "population",
        notice("optimisers.tool.population"),
        THESIS_POPULATION,
        MIN_POPULATION,
        MAX_POPULATION,
        step=10,
    ),
    Number(
        "iterations",
        notice("optimisers.tool.iterations"),
        THESIS_ITERATIONS,
        1,
        MAX_ITERATIONS,
        step=10,
    ),
    Flag("polish", notice("optimisers.tool.polish"), tip=notice("optimisers.tool.polish_tip")),
)


class ComparisonTool(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace, notice("optimisers.tool.title"), notice("optimisers.tool.summary")
        )
        self.subject = Select(_SUBJECTS, notice("optimisers.tool.device"), letters=20)
        self.run_button = Button(notice("optimisers.tool.run"), self._compare, "primary", "play")
        self.bar = JobBar(workspace.jobs, self.run_button, self.subject)
        self.data = DeviceData(self.bar, FUEL_CELL, _BUDGET)
        mark_if_simulated(self, lambda: self.data.simulated)
        self.winner, self._notes = Message(), Label(role="muted")
        self.plot = Plot(
            Axis(notice("optimisers.column.iteration"), ""),
            Axis(notice("optimisers.column.error"), "%", logarithmic=True),
            notice("optimisers.tool.curves"),
        )
        title = notice("optimisers.tool.standings")
        self.table = Table(wording.STANDING_HEADINGS, title)
        self._results = panel(
            self.winner, Card("", self.plot), Card(title, self._notes, self.table)
        )
        self._empty = EmptyState(
            "lab", notice("optimisers.tool.empty"), notice("optimisers.tool.empty_hint")
        )
        self.study = StudyView(workspace.jobs)
        self.header.addWidget(self.subject)
        self.header.addWidget(self.run_button)
        self.add(self.data, self.bar, self._empty, self._results, self.study, STRETCH)
        self.subject.changed.connect(lambda: self.data.set_device(self.subject.value()))
        self.data.changed.connect(self._forget)
        self._forget()

    def _forget(self) -> None:
        self.bar.cancel()
        self._results.hide()
        self._empty.show()

    def _compare(self) -> None:
        device, size, sessions = self.subject.value(), self.data.device_size(), self.data.sessions
        values = self.data.form.values()
        budget = SearchOptions(
            population=values["population"],
            iterations=values["iterations"],
            polish=values["polish"],
        )
        self.bar.run(
            notice("optimisers.tool.running"),
            lambda job: compare_on(
                device, size, sessions, list(ALGORITHMS), values["seeds"], budget, job
            ),
            self._show,
        )

    def _show(self, standings: list[Standing]) -> None:
        self.winner.set(Tone.INFO, wording.winner(standings))
        notes = wording.standing_notes(standings, simulated=self.data.simulated)
        self._notes.set(lambda: " ".join(map(words, notes)))
        headings, rows = wording.standing_table(standings)
        self.table.set_rows(rows, headings)
        self.plot.clear()
        for standing in standings:
            name, ink = standing.algorithm, list(ALGORITHMS).index(standing.algorithm)
            iterations = np.arange(1, standing.curve.size + 1)
            stroke = STROKES[ink % len(STROKES)]
            self.plot.curve(name, iterations, standing.curve, algorithm_name(name), ink, stroke)
        self._empty.hide()
        self._results.show()
