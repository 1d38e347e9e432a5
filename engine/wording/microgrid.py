"""A microgrid plan in words, for the window and the terminal."""

import numpy as np

from engine.core.notices import Notice, notice
from engine.lab.microgrid.dispatch import Dispatch
from engine.lab.microgrid.scenario import REFERENCES, ShiftableLoad
from engine.wording.tables import Column, Rows

_APPLIANCES = ("dishwasher", "car_charger", "pool_plant", "water_pump")


def planner_name(planner: str) -> Notice:
    return notice(f"microgrid.planner.{planner}")


def load_name(load: ShiftableLoad) -> Notice:
    """The example's appliances are translated; any other name is the user's own text."""
    name = notice(f"microgrid.appliance.{load.name}") if load.name in _APPLIANCES else load.name
    if not load.household:
        return notice("microgrid.text.communal", name=name)
    return notice("microgrid.text.of_household", name=name, household=load.household)


def cost_table(result: Dispatch) -> tuple[list[Column], Rows]:
    currency = result.scenario.currency
    headings = [
        Column(notice("microgrid.heading.planner")),
        Column(notice("microgrid.heading.cost"), currency, ".2f"),
        Column(notice("microgrid.heading.daily"), currency, ".2f"),
        Column(notice("microgrid.heading.unit_cost"), f"{currency}/kWh", ".4f"),
        *(Column(notice(f"microgrid.saving_on.{name}"), "%", ".1f") for name in REFERENCES),
    ]
    rows = [
        (
            planner_name(planner),
            schedule.cost,
            schedule.cost / result.days,
            result.cost_per_kwh(planner),
            *map(result.savings_pct(planner).get, REFERENCES),
        )
        for planner, schedule in result.schedules.items()
    ]
    return headings, rows


def savings_note(result: Dispatch, planner: str) -> Notice:
    """The saving on the timer comes first, because it is the one that optimising earns."""
    savings = result.savings_pct(planner)
    if not savings or None in savings.values():
        return notice("microgrid.tool.whole_period")
    key = "savings" if "timer" in savings else "saving"
    return notice(f"microgrid.tool.{key}", rules=savings["rules"], timer=savings.get("timer"))


def cost_remarks(result: Dispatch) -> list[Notice]:
    remarks = [notice("microgrid.text.references")]
    if "milp" in result.schedules and (gap := result.gap_pct) is not None:
        remarks.append(notice("microgrid.text.gap", gap=round(gap, 2) + 0.0))
    if result.lower_bound is not None:
        bound = np.floor(result.lower_bound * 100) / 100
        remarks.append(notice("microgrid.text.bound", cost=bound, unit=result.scenario.currency))
    return remarks
