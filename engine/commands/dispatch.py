"""`stackscout dispatch`: plan the microgrid by its rules, a timer, evolution and a MILP."""

import argparse
from dataclasses import replace
from pathlib import Path

from engine.commands.output import Output, terminal_job, warn
from engine.commands.parser import SEED, option_adder, whole_number
from engine.commands.paths import check_output
from engine.lab.microgrid.scenario import MAX_DAYS, MAX_HOUSEHOLDS, PLANNERS, Scenario
from engine.lab.microgrid.scenario_file import example_scenario, load_scenario, with_series
from engine.reports.tables import check_table_name
from engine.wording.tables import text_table
from i18n import say, tr


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "microgrid.option")
    add("scenario", "SCENARIO", nargs="?", type=Path)
    add("--series", "TABLE", type=Path)
    add("--households", "N", type=whole_number(1, MAX_HOUSEHOLDS))
    add("--days", "N", type=whole_number(1, MAX_DAYS))
    add("--seed", "N", type=SEED, default=0)
    add("--out", "FILE", type=Path)
    add("--plan", choices=PLANNERS, default="evolutionary")
    add("--save-example", "FILE.json", "microgrid.option.example", type=Path)


def run(arguments: argparse.Namespace) -> Output:
    from engine.lab.microgrid.dispatch import dispatch, with_optimum
    from engine.reports.microgrid_files import export_plan, save_example
    from engine.wording.microgrid import cost_remarks, cost_table

    if path := arguments.save_example:
        files = {"scenario": str(path), "series": str(save_example(path))}
        return Output(files, tr("microgrid.text.saved", **files))
    scenario, job = _scenario(arguments), terminal_job()
    if arguments.out:
        check_table_name(arguments.out)
        check_output(arguments.out, arguments.scenario, scenario.series.file)
    result = dispatch(scenario, arguments.seed, job.part(0, 0.5))
    warn(*result.series.warnings)
    result = with_optimum(result, job.part(0.5, 1))
    if arguments.out:
        export_plan(arguments.out, result, arguments.plan)
    document = {
        "cost": {planner: schedule.cost for planner, schedule in result.schedules.items()},
        "saving_pct": {planner: result.savings_pct(planner) for planner in PLANNERS[1:]},
        "lower_bound": result.lower_bound,
        "days": result.days,
    }
    facts = {"days": result.days, "households": result.scenario.households}
    lines = [
        tr("microgrid.text.heading", **facts),
        *[tr("microgrid.text.simulated_series")] * result.series.simulated,
        text_table(*cost_table(result)),
        *map(say, cost_remarks(result)),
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
