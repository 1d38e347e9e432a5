"""`stackscout fleet`: share a load among stacks for the longest service."""

import argparse
from pathlib import Path

from engine.commands.output import Output, native_output_to_stderr, terminal_job, warn
from engine.commands.parser import SEED, option_adder, real_number, whole_number
from engine.core.notices import notice
from engine.life.fleet import model
from engine.life.fleet.planning import STRATEGIES, plan_fleet
from engine.life.fleet.sources import parse_demand
from engine.life.fleet.stack_table import read_stacks
from i18n import say, tr


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "fleet.option")
    fleet = option_adder(parser.add_mutually_exclusive_group(), "fleet.option")
    demand = option_adder(parser.add_mutually_exclusive_group(), "fleet.option")
    fleet("--stacks", "N", type=whole_number(1, model.MOST_STACKS), default=20)
    fleet("--table", "FILE", type=Path)
    demand("--load", "FRACTION", type=real_number(0.01, 5), default=0.5)
    demand("--demand", "W[:HOURS,…]")
    add("--seed", "N", type=SEED, default=0)
    add("--strategy", choices=STRATEGIES, default="best")


def run(arguments: argparse.Namespace) -> Output:
    if arguments.table:
        stacks = read_stacks(arguments.table)
    else:
        stacks = model.generated_fleet(arguments.stacks, arguments.seed)
    if arguments.demand is not None:
        demand = parse_demand(arguments.demand)
    else:
        demand = model.constant_demand(arguments.load * model.nominal_total_w(stacks))
    with native_output_to_stderr():
        plan = plan_fleet(stacks, demand, arguments.strategy, terminal_job())
    if arguments.json and not plan.schedule:
        warn(plan.ending)
    paper_h, area_h = model.paper_bound_h(stacks, demand), model.area_bound_h(stacks, demand)
    document = {
        "horizon_h": plan.horizon_h,
        "surplus": plan.surplus_share,
        "area_bound_h": area_h,
        "paper_bound_h": paper_h,
        "stacks": [vars(stack) for stack in stacks],
        "demand_w": demand.mean_w,
        "schedule": [vars(period) for period in plan.schedule],
    }
    strategy = notice(f"fleet.strategy.{plan.strategy}")
    lines = [
        tr("fleet.text.horizon", strategy=strategy, hours=plan.horizon_h, demand=demand.mean_w),
        *[tr("fleet.text.surplus", percent=100 * plan.surplus_share)] * bool(plan.schedule),
        tr("fleet.text.bounds", paper=paper_h, area=area_h),
        say(plan.ending),
        *_period_lines(stacks, plan),
    ]
    return Output(document, "\n".join(lines))


def _period_lines(stacks: tuple[model.Stack, ...], plan: model.Plan) -> list[str]:
    lines, hour = [], 0
    for period in plan.schedule:
        outputs = tuple(
            notice("fleet.text.output", name=stack.name, power=power_w)
            for stack, power_w in zip(stacks, period.power_w, strict=True)
            if power_w
        )
        lines.append(tr("fleet.text.period", start=hour, end=hour + period.hours, outputs=outputs))
        hour += period.hours
    return lines
