"""The table of docs/microgrid.md: python -m tests.studies.microgrid [RYE.csv]"""

import sys
from dataclasses import replace

from engine.core.jobs import Job
from engine.lab.microgrid.dispatch import dispatch, load_series, with_optimum
from engine.lab.microgrid.evolution import evolutionary_controller
from engine.lab.microgrid.plant import BATTERY_LIMIT_KW
from engine.lab.microgrid.scenario import SeriesColumn, SeriesSource
from engine.lab.microgrid.scenario_file import example_scenario
from engine.lab.microgrid.schedule import carry_out
from tests.shared_data import SHARED_DATA

RYE = SHARED_DATA / "microgrid" / "rye.csv"
JUNE_13 = 164  # of the Rye series, whose first whole day is 2 January 2020
EURO_PER_KRONE = 0.093


def rye_scenario(example, path):
    """Rye's powers, all scaled alike so that its mean load is that of the example."""
    measured = replace(example, first_day=JUNE_13, series=SeriesSource(str(path), ()))
    ours, theirs = (load_series(each, Job()).household_kw.mean() for each in (example, measured))
    columns = (
        SeriesColumn("load", "consumption", ours / theirs),
        SeriesColumn("pv", "pv_production", example.households * ours / theirs),
        SeriesColumn("wind", "wind_production", example.households * ours / theirs),
        SeriesColumn("price", "spot_market_price", EURO_PER_KRONE),
    )
    return replace(measured, series=SeriesSource(str(path), columns))


def cost_with_battery_by_rule(site):
    """The evolutionary controller's commands, less the one that the thesis's does not give."""
    controller = evolutionary_controller(site, 0)

    def decide(*situation):
        command = controller(*situation)
        command.powers[BATTERY_LIMIT_KW] = site.plant.battery_kw
        return command

    return carry_out(site, decide, Job()).cost


def report(name, scenario):
    result = with_optimum(dispatch(scenario, 0, Job()), Job())
    rules, timer, evolved, optimal = (schedule.cost for schedule in result.schedules.values())
    costs = [f"{cost / result.days:.2f}" for cost in (rules, timer, evolved, optimal)]
    percents = [
        *(f"{100 * (1 - evolved / reference):.1f} %" for reference in (timer, rules)),
        f"{100 * (1 - cost_with_battery_by_rule(result.site) / rules):.1f} %",
        f"{100 * (evolved / result.lower_bound - 1):.2f} %",
    ]
    print("|", " | ".join([name, *costs, *percents]), "|", flush=True)


if __name__ == "__main__":
    print("| case | rules | timer | evolved | MILP | on timer | on rules | by rule | over bound |")
    week = example_scenario()
    for households in (3, 5, 7):
        report(f"{households} households", replace(week, households=households))
    report("Rye", rye_scenario(week, sys.argv[1] if sys.argv[1:] else RYE))
