"""The predictor tool: a table, a column of it, and how well four models foresee its next step."""

from pathlib import Path
from typing import TYPE_CHECKING

from engine.core.jobs import Job
from engine.core.notices import notice
from gui.kit.dialogs import pick_file, pick_save
from gui.kit.forms import Choice, Form
from gui.kit.jobs import JobBar
from gui.kit.layout import STRETCH, add, panel
from gui.kit.plot import Axis, Plot
from gui.kit.plot_picture import mark_if_simulated
from gui.kit.status import Badge, EmptyState, Remarks
from gui.kit.table import Table
from gui.kit.text import words
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label
from gui.shared.page import Page
from gui.workspace import Workspace

if TYPE_CHECKING:
    from engine.lab.predictor.dataset import Dataset, Variable
    from engine.lab.predictor.forecast import Forecast

_STEP = Axis(notice("predictor.heading.step"))


class PredictorTool(Page):
    def __init__(self, workspace: Workspace) -> None:
        title = notice("predictor.tool.title")
        super().__init__(workspace, title, notice("predictor.tool.summary"))
        self.dataset: Dataset | None = None
        self.forecasts: dict[Variable, Forecast] = {}
        self.run_button = Button(notice("predictor.tool.run"), self._train, "primary", "play")
        self.export_button = Button(notice("predictor.tool.export"), self._export, "quiet", "save")
        self.bar = JobBar(workspace.jobs, self.run_button, self.export_button)
        self._empty = EmptyState(
            "lab", notice("predictor.tool.empty"), notice("predictor.tool.empty_hint")
        )
        self.plot = Plot(_STEP, Axis(""), notice("predictor.tool.test"), 260)
        self.scores = Table((), notice("predictor.tool.scores"))
        self.scores.footer.addWidget(self.export_button)
        self._summary = Label(role="muted")
        self.results = panel(
            Card("", self.plot), Card(notice("predictor.tool.scores"), self._summary, self.scores)
        )
        self.header.addWidget(self.run_button)
        self.add(self._data_card(), self.bar, self._empty, self.results, STRETCH)
        self.form.changed.connect(self._show)
        self.bar.running_changed.connect(lambda _: self._show_state())
        self._load(None)

    def _data_card(self) -> Card:
        self.form = Form([Choice("target", notice("predictor.tool.column"), {})])
        self.badge = Badge(Tone.INFO, notice("predictor.text.simulated"))
        mark_if_simulated(self, lambda: not self.badge.isHidden())
        self.open_button = Button(notice("predictor.tool.open"), self._open, icon="open")
        self.example_button = Button(
            notice("predictor.tool.use_example"), lambda: self._load(None), "quiet"
        )
        self._warnings = Remarks(Tone.WARNING)
        hint = Label(notice("predictor.tool.hint"), "muted")
        self._card = Card(notice("predictor.tool.example"), hint, self.form, self._warnings)
        add(self._card.header, self.badge, self.example_button, self.open_button)
        self.example_button.hide()
        return self._card

    def _open(self) -> None:
        if path := pick_file(self, notice("predictor.tool.open")):
            self._load(path)

    def _load(self, path: Path | None) -> None:
        def work(job: Job) -> "Dataset":
            from engine.lab.predictor.dataset import load_dataset

            return load_dataset(path, job)

        self.bar.run(notice("predictor.tool.opening"), work, self._take)

    def _take(self, dataset: "Dataset") -> None:
        """Train at once on a microgrid's table. For any other, wait until a column is chosen."""
        self.dataset, self.forecasts = dataset, {}
        self._card.title.set(dataset.source or notice("predictor.tool.example"))
        self.badge.setVisible(dataset.simulated)
        self.example_button.setVisible(bool(dataset.source))
        self._warnings.set(dataset.warnings)
        usual = dataset.usual_targets()
        options = {each: each.title for each in (*usual, *dataset.variables)}
        self.form.editors["target"].set_options(options)
        self._show()
        if usual:
            self._train()

    def _train(self) -> None:
        dataset, target = self.dataset, self.form.values()["target"]
        if dataset is None:  # the example was cancelled while it loaded
            self._load(None)
            return

        def work(job: Job) -> "Forecast":
            from engine.lab.predictor.forecast import forecast_columns

            return forecast_columns(dataset, [target], 0, job)[0]

        self.bar.run(notice("predictor.tool.training"), work, self._keep)

    def _keep(self, forecast: "Forecast") -> None:
        self.forecasts[forecast.target] = forecast
        self._show()

    def _show_state(self) -> None:
        is_trained = self.form.values()["target"] in self.forecasts
        self.results.setVisible(is_trained)
        self._empty.setVisible(not is_trained and not self.bar.running)

    def _show(self) -> None:
        self._show_state()
        forecast = self.forecasts.get(self.form.values()["target"])
        if forecast is None:
            return
        from engine.wording.predictor import model_name, score_table, summary

        headings, rows = score_table(forecast)
        self.scores.set_rows(rows, headings)
        self._summary.set(summary(forecast))
        steps, actual = forecast.rows + 1, notice("predictor.heading.actual")
        self.plot.clear()
        self.plot.set_axes(_STEP, Axis(forecast.target.title, forecast.target.unit))
        self.plot.curve("actual", steps, forecast.actual, actual)
        hybrid = forecast.predicted["hybrid"]
        self.plot.curve("hybrid", steps, hybrid, model_name("hybrid"), "twin", "dashed")

    def _export(self) -> None:
        from engine.reports.predictions import export_forecasts

        dataset, forecasts = self.dataset, list(self.forecasts.values())
        name = words(notice("predictor.tool.title"))
        path = pick_save(self, notice("predictor.tool.export"), name, ".xlsx", ".csv")
        if path is not None and dataset is not None:
            self.bar.save(
                notice("predictor.tool.exporting"),
                lambda _: export_forecasts(path, dataset, forecasts, local_style=True),
                notice("predictor.tool.exported", name=path.name),
            )
