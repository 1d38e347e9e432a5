"""The costs of the microgrid's plans, and one of them stacked hour by hour."""

import numpy as np
from PySide6.QtWidgets import QWidget

from engine.core.arrays import FloatArray
from engine.core.notices import notice
from engine.lab.microgrid.dispatch import Dispatch
from engine.lab.microgrid.hourly import hourly_columns
from engine.lab.microgrid.scenario import HOURS, PLANNERS
from engine.reports.microgrid_files import export_plan
from engine.wording.microgrid import cost_remarks, cost_table, load_name, planner_name, savings_note
from gui.kit.dialogs import pick_save
from gui.kit.forms import Choice, Form
from gui.kit.jobs import JobBar, Jobs
from gui.kit.layout import STRETCH, Columns, Flow, column, row
from gui.kit.plot import Axis, Plot
from gui.kit.plot_parts import Ink
from gui.kit.status import Remarks, Tile
from gui.kit.table import Column, Table
from gui.kit.text import words
from gui.kit.theme import Tone
from gui.kit.widgets import Button, Card, Label

_INKS: dict[str, Ink] = {
    "pv": 1,
    "wind": 4,
    "gasifier": 2,
    "P_H2": 3,
    "battery": 6,
    "grid": "outline",
}
_ALL_DAYS = -1
_TIMETABLE = (
    Column(notice("microgrid.heading.load")),
    Column(notice("microgrid.heading.hours")),
    Column(notice("microgrid.heading.day"), spec="d"),
    Column(notice("microgrid.heading.power"), "kW", ".2f"),
)


class PlanView(QWidget):
    result: Dispatch

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self.costs = Table((), notice("microgrid.tool.costs"))
        self._remarks, self._warnings = Remarks(Tone.INFO), Remarks(Tone.WARNING)
        self.tiles = {name: Tile(planner_name(name)) for name in PLANNERS}
        self.choice = Form(
            [
                Choice("planner", notice("microgrid.tool.shown"), {}),
                Choice("day", notice("microgrid.tool.period"), {}),
            ]
        )
        self.export_button = Button(notice("microgrid.tool.export"), self._export, "quiet", "save")
        self.bar = JobBar(jobs, self.export_button)
        time = Axis(notice("microgrid.tool.hours"), "h")
        power, level = notice("microgrid.heading.power"), notice("microgrid.heading.level")
        self.powers = Plot(time, Axis(power, "kW"), notice("microgrid.tool.hourly"), 220)
        self.levels = Plot(time, Axis(level, "%"), notice("microgrid.tool.storage"), 150)
        self.prices = Plot(time, Axis(""), notice("microgrid.column.price"), 150)
        self.timetable = Table(_TIMETABLE, notice("microgrid.tool.timetable"), max_rows=8)
        signs = row(Label(notice("microgrid.tool.signs"), "muted"), self.export_button)
        column(
            Flow(*self.tiles.values(), cell_width=180),
            self._warnings,
            Card("", self.powers, signs, self.choice, self.bar),
            Columns(Card("", self.levels), Card("", self.prices)),
            Card(notice("microgrid.tool.timetable"), self.timetable, STRETCH),
            Card(notice("microgrid.tool.costs"), self._remarks, self.costs),
            on=self,
        )
        self.choice.changed.connect(self._draw)

    def show_result(self, result: Dispatch) -> None:
        self.result = result
        self._show_costs(result)
        self._warnings.set(result.series.warnings)
        planners = sorted(result.schedules, key=lambda name: name != "evolutionary")
        self.choice.editors["planner"].set_options({name: planner_name(name) for name in planners})
        days = {day: notice("microgrid.tool.one_day", day=day + 1) for day in range(result.days)}
        self.choice.editors["day"].set_options(
            {**days, _ALL_DAYS: notice("microgrid.tool.all_days")}
        )
        self._draw()

    def _show_costs(self, result: Dispatch) -> None:
        for name, tile in self.tiles.items():
            if name not in result.schedules:
                tile.set(None)
                continue
            cost, note = result.schedules[name].cost, savings_note(result, name)
            tile.set(notice("microgrid.tool.money", cost=cost, unit=result.scenario.currency), note)
        headings, rows = cost_table(result)
        self.costs.set_rows(rows, headings)
        self._remarks.set(cost_remarks(result))

    def _draw(self) -> None:
        result, chosen = self.result, self.choice.values()
        schedule = result.schedules[chosen["planner"]]
        days = range(result.days) if chosen["day"] == _ALL_DAYS else [chosen["day"]]
        hours = slice(days[0] * HOURS, (days[-1] + 1) * HOURS)
        columns = hourly_columns(result.scenario, result.site, schedule)
        shown = {name: values[hours] for name, (_, values) in columns.items()}
        self._stack(shown)
        self._draw_levels(shown)
        self.prices.clear()
        price = Axis(notice("microgrid.heading.price"), columns["price"][0])
        self.prices.set_axes(Axis(notice("microgrid.tool.hours"), "h"), price)
        self.prices.curve("price", *_steps(shown["price"]))
        loads = list(zip(result.scenario.present_loads, result.site.loads.power_kw, strict=True))
        self.timetable.set_rows(
            [
                (load_name(load), _span(start, load.hours), day + 1, power_kw)
                for day in days
                for (load, power_kw), start in zip(loads, schedule.load_starts[day], strict=True)
            ]
        )

    def _stack(self, shown: dict[str, FloatArray]) -> None:
        """Stack sources above zero and sinks below.

        Each bar starts at zero, the longest drawn first.
        """
        self.powers.clear()
        powers = np.array([shown[name] for name in _INKS])
        piles = np.hstack([np.maximum(powers, 0), np.minimum(powers, 0)]).cumsum(axis=0)
        middles = np.tile(np.arange(shown["load"].size) + 0.5, 2)
        width = 0.88 if shown["load"].size == HOURS else 1.0
        for name, reach in reversed(list(zip(_INKS, piles, strict=True))):
            key = "microgrid.tool.hydrogen" if name == "P_H2" else f"microgrid.column.{name}"
            self.powers.bars(name, middles, reach, notice(key), _INKS[name], width)
        self.powers.curve("load", *_steps(shown["load"]), notice("microgrid.column.load"), "text")

    def _draw_levels(self, shown: dict[str, FloatArray]) -> None:
        ends = np.arange(shown["load"].size) + 1
        tank_pct = 100 * shown["HL_H2"] / (self.result.scenario.tank.capacity_nm3 or np.inf)
        battery, tank = notice("microgrid.column.battery"), notice("microgrid.tool.tank")
        self.levels.clear()
        self.levels.curve("battery", ends, shown["charge"], battery, _INKS["battery"])
        self.levels.curve("tank", ends, tank_pct, tank, _INKS["P_H2"], "dashed")
        self.levels.item.setYRange(0, 100)

    def _export(self) -> None:
        result, planner = self.result, self.choice.values()["planner"]
        name = words(notice("microgrid.tool.hourly"))
        if path := pick_save(self, notice("microgrid.tool.export"), name, ".xlsx", ".csv"):
            self.bar.save(
                notice("microgrid.tool.exporting"),
                lambda _: export_plan(path, result, planner, local_style=True),
                notice("microgrid.tool.exported", name=path.name),
            )


def _steps(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    return np.repeat(np.arange(values.size + 1, dtype=float), 2)[1:-1], np.repeat(values, 2)


def _span(start: int, hours: int) -> str:
    return f"{start:02d}:00 – {(start + hours - 1) % HOURS + 1:02d}:00"
