"""`stackscout dispatch`: plan the microgrid by its rules, by evolution and by a MILP."""

import argparse
from dataclasses import replace
from pathlib import Path

from engine.commands.output import Output, terminal_job, warn
from engine.commands.parser import SEED, whole_number
from engine.commands.paths import check_output
from engine.lab.microgrid.scenario import MAX_DAYS, MAX_HOUSEHOLDS, PLANNERS, Scenario
from engine.lab.microgrid.scenario_file import example_scenario, load_scenario, with_series
from engine.reports.tables import check_table_name
from engine.wording.tables import text_table
from i18n import say, tr


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", nargs="?", type=Path, metavar="SCENARIO", help=tr("microgrid.option.scenario"))
    add("--series", type=Path, metavar="TABLE", help=tr("microgrid.option.series"))
    households = whole_number(1, MAX_HOUSEHOLDS)
    add("--households", type=households, metavar="N", help=tr("microgrid.option.households"))
    add("--days", type=whole_number(1, MAX_DAYS), metavar="N", help=tr("microgrid.option.days"))
    add("--seed", type=SEED, default=0, metavar="N", help=tr("microgrid.option.seed"))
    add("--out", type=Path, metavar="FILE", help=tr("microgrid.option.out"))
    add("--plan", choices=PLANNERS, default="evolutionary", help=tr("microgrid.option.plan"))
    add("--save-example", type=Path, metavar="FILE.json", help=tr("microgrid.option.example"))


def run(arguments: argparse.Namespace) -> Output:
    from engine.lab.microgrid.dispatch import dispatch, with_optimum
    from engine.reports.microgrid_files import export_plan, save_example
    from engine.wording.microgrid import cost_table, optimum_remarks

    if path := arguments.save_example:
        files = {"scenario": str(path), "series": str(save_example(path))}
        return Output(files, tr("microgrid.text.saved", **files))
    scenario, job = _scenario(arguments), terminal_job()
    if arguments.out:
        check_table_name(arguments.out)
        check_output(arguments.out, arguments.scenario, scenario.series.file)
    result = dispatch(scenario, arguments.seed, job.part(0, 0.5))
    for warning in result.series.warnings:
        warn(warning)
    result = with_optimum(result, job.part(0.5, 1))
    if arguments.out:
        export_plan(arguments.out, result, arguments.plan)
    document = {
        "cost": {planner: schedule.cost for planner, schedule in result.schedules.items()},
        "lower_bound": result.lower_bound,
        "days": result.days,
    }
    facts = {"days": result.days, "households": result.scenario.households}
    lines = [
        tr("microgrid.text.heading", **facts),
        *[tr("microgrid.text.simulated_series")] * result.series.simulated,
        text_table(*cost_table(result)),
        *map(say, optimum_remarks(result)),
    ]
    return Output(document, "\n".join(lines))


def _scenario(arguments: argparse.Namespace) -> Scenario:
    scenario = load_scenario(arguments.scenario) if arguments.scenario else example_scenario()
    if arguments.series:
        scenario = with_series(scenario, arguments.series)
    return replace(
        scenario,
        households=arguments.households or scenario.households,
        days=arguments.days or scenario.days,
    )
