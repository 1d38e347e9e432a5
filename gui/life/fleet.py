"""The fleet plan: which stack gives how much, and when."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSignalBlocker

from engine.app.recorded_life import lab_stacks
from engine.core.jobs import Job
from engine.core.notices import Notice, notice
from engine.life.fleet import model
from engine.life.fleet.planning import compare_strategies
from engine.life.fleet.stack_table import read_stacks
from gui.kit.dialogs import pick_file
from gui.kit.forms import Choice, Field, Form, Number
from gui.kit.layout import STRETCH, Columns, panel
from gui.kit.plot_picture import mark_if_simulated
from gui.kit.status import Message, Remarks
from gui.kit.theme import Tone
from gui.kit.widgets import Button
from gui.life.fleet_plans import PlansCard
from gui.life.fleet_stacks import StacksTable
from gui.life.sources import EXAMPLE, Source, SourceBar
from gui.shared.page import Page
from gui.workspace import Workspace

_EXAMPLE_STACKS, _USUAL_LOAD = 8, 0.4
_KINDS = {"constant": notice("fleet.demand.constant"), "steps": notice("fleet.demand.steps")}
_MOST_W, _MOST_H = model.GREATEST_POWER_W, model.LONGEST_LIFE_H
_FIELDS: tuple[Field, ...] = (
    Number("power", notice("fleet.demand.power"), 1000, 1, _MOST_W, "W", step=50),
    Number("hours", notice("fleet.demand.hours"), 300, 1, _MOST_H, "h", step=10),
    Number("second_power", notice("fleet.demand.second_power"), 1000, 1, _MOST_W, "W", step=50),
    Number("second_hours", notice("fleet.demand.second_hours"), 300, 1, _MOST_H, "h", step=10),
)


class FleetTool(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, notice("life.tool.fleet"), notice("life.summary.fleet"))
        self.units_button = Button(notice("fleet.stacks.units"), self._use_units, "primary", "unit")
        self.table_button = Button(notice("fleet.stacks.table"), self._use_table, icon="open")
        self.sources = SourceBar(workspace, self._use_example, self.table_button)
        mark_if_simulated(self, lambda: self.sources.source.simulated)
        self.stacks, self.remarks = StacksTable(), Remarks(Tone.INFO, gap=4)
        self.kind = Form([Choice("kind", notice("fleet.demand.kind"), _KINDS)])
        self.form = Form(_FIELDS, cell_width=170)
        self.answer, self.plans = Message(large=True), PlansCard()
        self.results = panel(self.answer, self.plans)
        demand = panel(self.kind, self.form, STRETCH)
        stacks = panel(self.stacks, self.remarks, STRETCH)
        self.sources.card.add(Columns(stacks, demand, weights=(3, 2), narrow=760))
        self.header.addWidget(self.units_button)
        self.add(self.sources, self.results, STRETCH)
        self.stacks.edited.connect(self._edited)
        self.kind.changed.connect(self._plan)
        self.form.changed.connect(self._plan)
        self._use_example()

    def _use_example(self) -> None:
        self._use(EXAMPLE, model.generated_fleet(_EXAMPLE_STACKS, seed=0))

    def _use_units(self) -> None:
        records = self.workspace.records

        def deliver(found: tuple[list[model.Stack], list[Notice]]) -> None:
            self._use(Source(notice("fleet.stacks.of_units", count=len(found[0]))), *found)

        reading = notice("life.source.reading")
        self.sources.bar.run(reading, lambda job: lab_stacks(records, job), deliver)

    def _use_table(self) -> None:
        if path := pick_file(self, notice("fleet.stacks.pick")):
            self._read_table(path)

    def _read_table(self, path: Path) -> None:
        self.sources.bar.run(
            notice("importing.reading", log=path.name),
            lambda _: read_stacks(path),
            lambda stacks: self._use(Source(path.name), stacks),
        )

    def _use(
        self, source: Source, stacks: Sequence[model.Stack], remarks: Sequence[Notice] = ()
    ) -> None:
        self._source = source
        self.sources.show_source(source)
        self.stacks.fill(stacks)
        self.remarks.set(remarks)
        usual_w = float(f"{_USUAL_LOAD * model.nominal_total_w(stacks):.2g}")
        with QSignalBlocker(self.form):
            self.form.set_values(power=usual_w, second_power=usual_w / 2)
        self.results.hide()
        self._plan()

    def _edited(self) -> None:
        name = notice("fleet.stacks.edited", source=self._source.name)
        self.sources.show_source(Source(name, self._source.simulated))
        self._plan()

    def _plan(self) -> None:
        stacks, demand = self.stacks.stacks, self._demand()

        def work(job: Job) -> dict[str, model.Plan]:
            return compare_strategies(stacks, demand, job)

        def show(plans: dict[str, model.Plan]) -> None:
            self._show_answer(plans)
            self.plans.fill(stacks, demand, plans)

        self.sources.run(notice("fleet.plan.working"), work, show, self.results)

    def _demand(self) -> model.Demand:
        values = self.form.values()
        in_steps = self.kind.values()["kind"] == "steps"
        for name in ("hours", "second_power", "second_hours"):
            self.form.show_field(name, in_steps)
        first = model.DemandStep(values["power"], values["hours"])
        second = model.DemandStep(values["second_power"], values["second_hours"])
        return model.Demand((first, second) if in_steps else (first,))

    def _show_answer(self, plans: dict[str, model.Plan]) -> None:
        best = max(plans.values(), key=lambda plan: plan.horizon_h)
        self.plans.setVisible(bool(best.schedule))
        if not best.schedule:
            self.answer.set(Tone.WARNING, notice("fleet.text.impossible"), plans["best"].ending)
            return
        gain_h = best.horizon_h - plans["nominal"].horizon_h
        key = "fleet.text.gain" if gain_h else "fleet.text.no_gain"
        surplus = notice("fleet.text.surplus", percent=100 * best.surplus_share)
        detail = notice("fleet.text.checked", surplus=surplus, ending=best.ending)
        answer = notice(key, hours=best.horizon_h, gain=gain_h)
        self.answer.set(Tone.INFO, self.sources.source.marked(answer), detail)
