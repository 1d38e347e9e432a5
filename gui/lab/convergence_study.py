"""The four test problems of the thesis, beside its table 23."""

from engine.core.notices import notice
from engine.optimise.algorithms import ALGORITHMS, algorithm_name
from engine.optimise.convergence_study import BENCHMARKS, RUNS, Outcome, study_convergence
from engine.wording.optimisers import OUTCOME_HEADINGS, outcome_rows, problem_name
from gui.kit.forms import Select
from gui.kit.jobs import JobBar, Jobs
from gui.kit.layout import panel
from gui.kit.plot import Axis, Plot
from gui.kit.plot_parts import Shape
from gui.kit.table import Table
from gui.kit.text import bind
from gui.kit.widgets import Button, Card, Label

_SYMBOLS: tuple[Shape, ...] = ("s", "t", "o")


class StudyView(Card):
    def __init__(self, jobs: Jobs) -> None:
        title = notice("optimisers.tool.study")
        super().__init__(title)
        self._outcomes: list[Outcome] = []
        self.run_button = Button(notice("optimisers.tool.solve"), self._solve, icon="play")
        self.bar = JobBar(jobs, self.run_button)
        self.table = Table(OUTCOME_HEADINGS, title, max_rows=12)
        self.problem = Select({entry.name: problem_name(entry.name) for entry in BENCHMARKS})
        self.problem.setMinimumContentsLength(16)
        bind(self.problem.setAccessibleName, notice("optimisers.column.problem"))
        self.plot = Plot(
            Axis(notice("optimisers.tool.first_objective"), ""),
            Axis(notice("optimisers.tool.second_objective"), ""),
            notice("optimisers.tool.endings"),
        )
        self.plot.header.insertWidget(1, self.problem)
        self._results = panel(self.table, self.plot)
        self.header.addWidget(self.run_button)
        note = Label(notice("optimisers.compare.study_note", runs=RUNS), "muted")
        self.add(note, self.bar, self._results)
        self._results.hide()
        self.problem.changed.connect(self._draw)

    def _solve(self) -> None:
        running = notice("optimisers.tool.running")
        self.bar.run(running, lambda job: study_convergence(job=job), self._show)

    def _show(self, outcomes: list[Outcome]) -> None:
        self._outcomes = outcomes
        self.table.set_rows(outcome_rows(outcomes))
        self._draw()
        self._results.show()

    def _draw(self) -> None:
        self.plot.clear()
        shown = [each for each in self._outcomes if each.benchmark.name == self.problem.value()]
        for outcome, symbol in zip(shown, _SYMBOLS, strict=True):
            name, (first, second) = outcome.algorithm, outcome.objectives.T
            ink = list(ALGORITHMS).index(name)
            self.plot.points(name, first, second, algorithm_name(name), ink, symbol)
