"""The health trend and the remaining life of one stack."""

from engine.app.recorded_life import Logs
from engine.core.jobs import Job
from engine.core.notices import notice
from engine.life.assessment import (
    DATA_SHEET_CURRENT_A,
    DEFAULT_LOSS_PCT,
    Assessment,
    LifeOptions,
    assess,
)
from engine.life.backtest import BackTest, back_tests
from engine.life.examples import example_sessions
from engine.life.history import build_history
from engine.wording import life as wording
from gui.kit.forms import Choice, Field, Form, Number
from gui.kit.layout import STRETCH, panel
from gui.kit.plot_picture import mark_if_simulated
from gui.kit.status import Message, Remarks
from gui.kit.theme import Tone
from gui.life.ageing_cards import BackTestCard, CurvesCard, ForecastCard, TrendCard
from gui.life.sources import EXAMPLE, Source, SourceBar, outlook_of
from gui.shared.page import Page
from gui.workspace import Workspace

_SOON_H = 100.0  # a life that may be shorter than this is shown as a warning
_ENDS = {"loss": notice("life.form.by_loss"), "data_sheet": notice("life.form.by_data_sheet")}
_LOADS = {"usual": notice("life.form.usual"), "chosen": notice("life.form.chosen")}
_FIELDS: tuple[Field, ...] = (
    Choice("end", notice("life.form.end"), _ENDS),
    Number("loss", notice("life.form.loss"), DEFAULT_LOSS_PCT, 0.1, 90, "%", 1, 1.0),
    Choice("load", notice("life.form.load"), _LOADS),
    Number(
        "current",
        notice("common.channel.current"),
        DATA_SHEET_CURRENT_A / 2,
        0.1,
        5000,
        "A",
        1,
        1.0,
    ),
)


class AgeingTool(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, notice("life.tool.ageing"), notice("life.summary.ageing"))
        self.sources = SourceBar(workspace, self._use_example)
        mark_if_simulated(self, lambda: self.sources.source.simulated)
        self.records_button, self.files_button = self.sources.log_buttons(self._use)
        self.form = Form(_FIELDS)
        self.sources.card.add(self.form)
        self.header.addWidget(self.records_button)
        self.answer, self.warnings = Message(large=True), Remarks(Tone.WARNING, gap=4)
        self.forecast, self.trend = ForecastCard(), TrendCard()
        self.curves, self.back_test = CurvesCard(), BackTestCard()
        self.results = panel(
            self.answer, self.warnings, self.forecast, self.trend, self.curves, self.back_test
        )
        self.add(self.sources, self.results, STRETCH)
        self.form.changed.connect(self._assess)
        self._use_example()

    def _use_example(self) -> None:
        self._use(EXAMPLE, Logs(tuple(example_sessions())))

    def _use(self, source: Source, logs: Logs) -> None:
        self._logs = logs
        self.sources.show_source(source)
        self.results.hide()
        self._assess()

    def _assess(self) -> None:
        logs, options = self._logs, self._options()

        def work(job: Job) -> tuple[Assessment, tuple[BackTest, ...]]:
            history = build_history(logs.sessions, logs.earlier_h)
            assessment = assess(history, options, job.part(0, 0.3))
            return assessment, back_tests(history, assessment.health, options, job.part(0.3, 1))

        outlook_of(self.workspace).set(self.sources.source, None)
        self.sources.run(notice("life.remaining.working"), work, self._show, self.results)

    def _options(self) -> LifeOptions:
        values = self.form.values()
        by_loss, chosen = values["end"] == "loss", values["load"] == "chosen"
        self.form.show_field("loss", by_loss)
        self.form.show_field("current", chosen)
        return LifeOptions(values["loss"], not by_loss, values["current"] if chosen else None)

    def _show(self, result: tuple[Assessment, tuple[BackTest, ...]]) -> None:
        assessment, tests = result
        forecast, end = assessment.forecast, wording.end_sentence(assessment)
        remaining_h = forecast.remaining_h if forecast else None
        answer = self.sources.source.marked(wording.remaining_sentence(assessment))
        self.answer.set(_tone(remaining_h), answer, end)
        self.warnings.set((*self._logs.warnings, *assessment.warnings))
        maintained_h = map(assessment.history.hour_at, self._logs.maintained_at)
        self.trend.fill(assessment, [hour for hour in maintained_h if hour is not None])
        self.forecast.fill(assessment)
        self.curves.fill(assessment.curves)
        self.back_test.fill(tests)
        outlook_of(self.workspace).set(self.sources.source, remaining_h)


def _tone(remaining_h: tuple[float, float, float] | None) -> Tone:
    if remaining_h is None:
        return Tone.NEUTRAL
    soon_h, _, late_h = remaining_h
    return Tone.BAD if late_h < 1 else Tone.WARNING if soon_h < _SOON_H else Tone.INFO
