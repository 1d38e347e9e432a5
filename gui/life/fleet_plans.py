"""The strategies side by side, and the schedule of the chosen one."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.core.notices import notice
from engine.life.fleet.model import Demand, Plan, Stack, area_bound_h
from gui.kit.layout import Columns, panel
from gui.kit.plot import Axis, Plot
from gui.kit.table import Column, Table
from gui.kit.widgets import Card, Disclosure, Label

_TIME = Axis(notice("common.channel.time"), "h")
_STACK = notice("fleet.stacks.stack")
_LANE_FILL, _LANE_PIXELS, _INKS = 0.85, 18, 8
_LONGEST_NAME = 12
_STRATEGY_COLUMNS = (
    Column(notice("fleet.plan.strategy")),
    Column(notice("fleet.plan.service"), "h", ",.0f"),
    Column(notice("fleet.plan.gained"), "h", "+,.0f"),
    Column(notice("fleet.plan.of_bound"), "%", ".0f"),
    Column(notice("fleet.plan.surplus"), "%", ".1f"),
)


class PlansCard(Card):
    def __init__(self) -> None:
        title, schedule = notice("fleet.plan.strategies"), notice("fleet.plan.schedule")
        self.table, self.schedule = Table(_STRATEGY_COLUMNS, title), Table([], schedule)
        self.ending, self.scale = Label(role="muted"), Label(role="caption")
        self.total = Plot(
            _TIME, Axis(notice("fleet.demand.power"), "W"), notice("fleet.plan.total")
        )
        self.lanes = Plot(_TIME, Axis(_STACK), notice("fleet.plan.each"))
        plots = Columns(self.total, panel(self.lanes, self.scale, gap=2))
        self.details = panel(plots, Disclosure(schedule, self.schedule))
        self.about = Label(role="muted")
        super().__init__(title, self.about, self.table, self.ending, self.details)
        self.table.selected.connect(self._show_plan)

    def fill(self, stacks: Sequence[Stack], demand: Demand, plans: Mapping[str, Plan]) -> None:
        self._stacks = stacks
        self._plans = sorted(plans.values(), key=lambda plan: plan.horizon_h)[::-1]
        nominal_h, bound_h = plans["nominal"].horizon_h, area_bound_h(stacks, demand)
        self.about.set(notice("fleet.plan.about", hours=bound_h))
        rows = [
            (
                notice(f"fleet.strategy.{plan.strategy}"),
                plan.horizon_h,
                plan.horizon_h - nominal_h,
                100 * plan.horizon_h / bound_h,
                100 * plan.surplus_share,
            )
            for plan in self._plans
        ]
        self.table.set_rows(rows)
        self.table.select_row(0)

    def _show_plan(self, index: int) -> None:
        plan = self._plans[index]
        name = notice(f"fleet.strategy.{plan.strategy}")
        self.ending.set(notice("fleet.plan.chosen", strategy=name, ending=plan.ending))
        self.details.setVisible(bool(plan.schedule))
        if plan.schedule:
            edges_h = np.cumsum([0, *(period.hours for period in plan.schedule)]).tolist()
            self._draw(plan, edges_h)
            self._list(plan, edges_h)

    def _draw(self, plan: Plan, edges_h: Sequence[int]) -> None:
        hours = np.repeat(edges_h, 2)[1:-1]
        power_w = np.repeat([period.power_w for period in plan.schedule], 2, axis=0).T
        first_to_last = np.argsort((power_w > 0).argmax(axis=1), kind="stable")
        full_w, below_w = max(stack.pmax_w for stack in self._stacks), np.zeros(hours.size)
        self.total.clear()
        self.lanes.clear()
        for lane, index in enumerate(first_to_last):
            name, ink, floor = str(lane), lane % _INKS, lane - _LANE_FILL / 2
            self.total.band(name, hours, below_w, below_w + power_w[index], "", ink, 0.75)
            top = floor + _LANE_FILL * power_w[index] / full_w
            self.lanes.band(name, hours, floor, top, "", ink, 0.75)
            below_w = below_w + power_w[index]
        demand_w = np.repeat([period.demand_w for period in plan.schedule], 2)
        self.total.curve("demand", hours, demand_w, notice("fleet.demand.title"), "text", "dashed")
        names = [self._stacks[index].name[:_LONGEST_NAME] for index in first_to_last]
        self.lanes.set_axes(_TIME, Axis(_STACK, categories=names))
        self.lanes.canvas.setMinimumHeight(min(max(240, _LANE_PIXELS * len(names)), 700))
        self.scale.set(notice("fleet.plan.lanes", power=full_w))

    def _list(self, plan: Plan, edges_h: Sequence[int]) -> None:
        columns = [
            Column(notice("fleet.plan.from"), "h", ",.0f"),
            Column(notice("fleet.plan.to"), "h", ",.0f"),
            Column(notice("fleet.demand.title"), "W", ",.0f"),
            *(Column(stack.name, "W", ",.0f") for stack in self._stacks),
        ]
        rows = [
            (start_h, start_h + period.hours, period.demand_w, *period.power_w)
            for start_h, period in zip(edges_h, plan.schedule, strict=False)
        ]
        self.schedule.set_rows(rows, columns)
