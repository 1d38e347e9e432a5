"""The slowest calculations of the Life and Lab pages."""

from dataclasses import replace

from engine.core.jobs import Job
from engine.lab.microgrid.dispatch import dispatch
from engine.lab.microgrid.scenario_file import example_scenario
from engine.life.fleet.model import constant_demand, generated_fleet, nominal_total_w
from engine.life.fleet.planning import plan_fleet
from tests.benchmarks.timing import timed


def measure():
    stacks = generated_fleet(20, seed=0)
    demands = [constant_demand(tenths / 10 * nominal_total_w(stacks)) for tenths in range(3, 10)]
    best_s, milp_s = (
        max(timed(plan_fleet, stacks, demand, strategy).wall for demand in demands)
        for strategy in ("best", "milp")
    )
    yield "Fleet of 20, slowest of 7 loads: `best`; `milp`", f"{best_s:.1f} s; {milp_s:.1f} s"

    example = example_scenario()
    dispatch(replace(example, days=1), 0, Job())  # compiles
    slowest_s = dispatch(example, 0, Job()).schedules["evolutionary"].day_seconds.max()
    yield "Microgrid, slowest day's plan of the example", f"{slowest_s:.2f} s"
