"""Daily usage profiles, the date that they give the remaining life, and three forecasters."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from engine.app.recorded_life import Logs
from engine.core.jobs import Job
from engine.core.notices import notice
from engine.life.examples import example_days
from engine.life.usage.analysis import Usage, analyse_usage
from engine.life.usage.days import Days
from engine.life.usage.profiles import DEFAULT_CLASSES, MOST_CLASSES
from engine.wording import life as wording
from gui.kit.dialogs import pick_file
from gui.kit.forms import Choice, Form, Number
from gui.kit.layout import STRETCH, panel
from gui.kit.plot_picture import mark_if_simulated
from gui.kit.status import Message, Remarks
from gui.kit.text import Text
from gui.kit.theme import Tone
from gui.kit.widgets import Button
from gui.life.sources import EXAMPLE, Source, SourceBar, outlook_of
from gui.life.usage_cards import ClassesCard, ForecastersCard
from gui.shared.page import Page
from gui.workspace import Workspace

if TYPE_CHECKING:
    from engine.tables.table import Table

_Cut = Callable[[int], Days]  # cuts a source into days, given the number of the chosen column


class UsageTool(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, notice("life.tool.usage"), notice("life.summary.usage"))
        self.sources = SourceBar(workspace, self._use_example)
        mark_if_simulated(self, lambda: self.sources.source.simulated)
        self.records_button, self.files_button = self.sources.log_buttons(self._use_logs)
        self.table_button = Button(notice("usage.source.table"), self._use_table, icon="file")
        self.sources.card.header.addWidget(self.table_button)
        classes = Number(
            "classes", notice("usage.source.classes"), DEFAULT_CLASSES, 1, MOST_CLASSES
        )
        self.form = Form([Choice("column", notice("usage.source.column"), {}), classes])
        self.answer, self.warnings = Message(large=True), Remarks(Tone.WARNING, gap=4)
        self.classes, self.forecasters = ClassesCard(), ForecastersCard()
        self.results = panel(self.answer, self.warnings, self.classes, self.forecasters)
        self.sources.card.add(self.form)
        self.header.addWidget(self.records_button)
        self.add(self.sources, self.results, STRETCH)
        self._usage: Usage | None = None
        self.form.changed.connect(self._analyse)
        outlook_of(workspace).changed.connect(self._show_date)
        self._use_example()

    def _use_example(self) -> None:
        self._use(EXAMPLE, lambda _: example_days())

    def _use_logs(self, source: Source, logs: Logs) -> None:
        self._use(source, lambda _: _days_of_logs(logs))

    def _use_table(self) -> None:
        if path := pick_file(self, notice("usage.source.pick")):
            reading = notice("importing.reading", log=path.name)
            self.sources.bar.run(reading, lambda job: _read_series(path, job), self._table_read)

    def _table_read(self, read: tuple["Table", dict[int, str]]) -> None:
        table, columns = read
        self._use(Source(table.source), lambda number: _days_of_table(table, number), columns)

    def _use(self, source: Source, cut: _Cut, columns: Mapping[int, Text] | None = None) -> None:
        self._cut = cut
        self.sources.show_source(source)
        self.form.editors["column"].set_options(columns or {0: notice("usage.series.power")})
        self.form.editors["column"].setEnabled(bool(columns))
        self.results.hide()
        self._analyse()

    def _analyse(self) -> None:
        cut, values = self._cut, self.form.values()

        def work(job: Job) -> Usage:
            return analyse_usage(cut(values["column"]), values["classes"], job)

        self.sources.run(notice("usage.source.working"), work, self._show, self.results)

    def _show(self, usage: Usage) -> None:
        self._usage = usage
        self.warnings.set(usage.days.warnings)
        self.classes.fill(usage)
        self.forecasters.fill(usage)
        self._show_date()

    def _show_date(self) -> None:
        if self._usage is None:
            return
        outlook, mix = outlook_of(self.workspace), wording.mix_sentence(self._usage)
        # Never combine real data with an example: the date would look real and mean nothing.
        source = self.sources.source
        mixed = (outlook.source is EXAMPLE) != (source is EXAMPLE)
        if outlook.remaining_h is None or mixed:
            self.answer.set(Tone.NEUTRAL, source.marked(mix), notice("usage.date.no_forecast"))
        else:
            hours = self._usage.running_h_per_day
            dates = wording.dates_sentence(outlook.remaining_h, hours, date.today())
            basis = notice("usage.date.basis", mix=mix, source=outlook.source.name)
            self.answer.set(Tone.INFO, source.marked(dates), basis)


# The three below run in a job, which is where pandas gets imported.


def _read_series(path: Path, job: Job) -> tuple["Table", dict[int, str]]:
    from engine.life.usage.sources import series_columns
    from engine.tables.table import read_table

    table = read_table(path, job)
    return table, {each.position: each.name or each.label for each in series_columns(table)}


def _days_of_table(table: "Table", number: int) -> Days:
    from engine.life.usage.sources import days_of_column

    return days_of_column(table, table.find(number))


def _days_of_logs(logs: Logs) -> Days:
    from engine.life.usage.sources import days_of_sessions

    days = days_of_sessions(logs.sessions)
    return replace(days, warnings=(*logs.warnings, *days.warnings))
