"""The microgrid tool: a scenario, the cost of its plans, and each plan hour by hour."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt

from engine.core.jobs import Job
from engine.core.notices import notice, reported_to
from engine.lab.microgrid.scenario import MAX_DAYS, MAX_FIRST_DAY, MAX_HOUSEHOLDS, Scenario
from engine.lab.microgrid.scenario_file import example_scenario, load_scenario, with_series
from gui.kit.dialogs import pick_file, pick_save
from gui.kit.forms import Form, Number
from gui.kit.jobs import JobBar
from gui.kit.layout import STRETCH, add, row
from gui.kit.plot_picture import mark_if_simulated
from gui.kit.status import Badge, EmptyState
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.shared.page import Page
from gui.workspace import Workspace

if TYPE_CHECKING:
    from engine.lab.microgrid.dispatch import Dispatch
    from gui.lab.microgrid_plan import PlanView

_FIELDS = (
    Number("households", notice("microgrid.tool.households"), 1, 1, MAX_HOUSEHOLDS),
    Number("first_day", notice("microgrid.tool.first_day"), 1, 1, MAX_FIRST_DAY),
    Number("days", notice("microgrid.tool.days"), 1, 1, MAX_DAYS),
)


class MicrogridTool(Page):
    def __init__(self, workspace: Workspace) -> None:
        title = notice("microgrid.tool.title")
        super().__init__(workspace, title, notice("microgrid.tool.summary"))
        self.view: PlanView | None = None  # built with the first result, once the engine is loaded
        self.run_button = Button(notice("microgrid.tool.run"), self._plan, "primary", "play")
        self.bar = JobBar(workspace.jobs, self.run_button)
        self.file_bar = JobBar(workspace.jobs)  # so that saving does not cancel the solver
        self._empty = EmptyState(
            "lab", notice("microgrid.tool.empty"), notice("microgrid.tool.empty_hint")
        )
        self.header.addWidget(self.run_button)
        self.add(self._scenario_card(), self.bar, self.file_bar, self._empty, STRETCH)
        self.bar.running_changed.connect(self._show_state)
        self._use_example()

    def _scenario_card(self) -> Card:
        self.form = Form(_FIELDS, cell_width=140)
        self._series_label = Label(role="muted")
        self.badge = Badge(Tone.INFO, notice("microgrid.text.simulated"))
        mark_if_simulated(self, lambda: not self.badge.isHidden())
        self.scenario_button = Button(
            notice("microgrid.tool.open_scenario"), self._open_scenario, icon="open"
        )
        self.series_button = Button(
            notice("microgrid.tool.open_series"), self._open_series, icon="open"
        )
        self.save_button = Button(
            notice("microgrid.tool.save_example"), self._save_example, "quiet", "save"
        )
        self.example_button = Button(
            notice("microgrid.tool.use_example"), self._use_example, "quiet"
        )
        self._card = Card(notice("microgrid.tool.example"), self._series_label)
        add(self._card.header, self.badge, self.scenario_button, self.series_button)
        settings = row(gap=12)
        settings.addWidget(self.form, 1)
        for button in (self.save_button, self.example_button):
            settings.addWidget(button, alignment=Qt.AlignmentFlag.AlignBottom)
        self._card.add(settings)
        return self._card

    def _use_example(self) -> None:
        self._take(example_scenario(), None)
        self._plan()

    def _open_scenario(self) -> None:
        if path := pick_file(self, notice("microgrid.tool.open_scenario"), "*.json"):
            with reported_to(self.file_bar.show_problem):
                self._take(load_scenario(path), path)
                self._plan()

    def _open_series(self) -> None:
        if path := pick_file(self, notice("microgrid.tool.open_series")):
            self._take(with_series(self._edited(), path), self._path)
            self._plan()

    def _take(self, scenario: Scenario, path: Path | None) -> None:
        self._scenario, self._path = scenario, path
        table = Path(scenario.series.file).name
        self.form.set_values(**{field.name: getattr(scenario, field.name) for field in _FIELDS})
        self._card.title.set(path.name if path else notice("microgrid.tool.example"))
        self._series_label.set(
            notice("microgrid.tool.series", name=table)
            if table
            else notice("microgrid.tool.simulated_summer")
        )
        self.badge.setVisible(not table)
        self.example_button.setVisible(bool(path or table))
        self.save_button.setVisible(not (path or table))
        self.file_bar.dismiss()

    def _edited(self) -> Scenario:
        return replace(self._scenario, **self.form.values())

    def _plan(self) -> None:
        scenario = self._edited()

        def work(job: Job) -> "Dispatch":
            from engine.lab.microgrid.dispatch import dispatch

            return dispatch(scenario, 0, job)

        if self.view is not None:
            self.view.hide()
        self.bar.run(notice("microgrid.tool.planning"), work, self._show_then_solve)

    def _show_then_solve(self, result: "Dispatch") -> None:
        from engine.lab.microgrid.dispatch import with_optimum
        from gui.lab.microgrid_plan import PlanView

        if self.view is None:
            self.view = PlanView(self.workspace.jobs)
            self.body.insertWidget(self.body.indexOf(self._empty), self.view)
        self.view.show_result(result)
        self.view.show()
        self.badge.setVisible(result.series.simulated)
        solving = notice("microgrid.tool.solving")
        self.bar.run(solving, lambda job: with_optimum(result, job), self.view.show_result)

    def _show_state(self, running: bool) -> None:
        self._empty.setVisible(not running and (self.view is None or self.view.isHidden()))

    def _save_example(self) -> None:
        path = pick_save(self, notice("microgrid.tool.save_example"), "microgrid", ".json")
        if path is None:
            return

        def work(_job: Job) -> Path:
            from engine.reports.microgrid_files import save_example

            return save_example(path)

        def tell(table: Path) -> None:
            saved = notice("microgrid.text.saved", scenario=path.name, series=table.name)
            self.file_bar.say(Tone.GOOD, saved)

        self.file_bar.run(notice("microgrid.tool.exporting"), work, tell)
