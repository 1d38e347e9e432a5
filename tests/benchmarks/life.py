import time

from engine.life.assessment import LifeOptions, assess
from engine.life.examples import example_sessions
from engine.life.fleet.model import constant_demand, generated_fleet, nominal_total_w
from engine.life.fleet.planning import plan_fleet
from engine.life.history import build_history


def seconds(function, *arguments):
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def measure():
    stacks = generated_fleet(20, seed=0)
    demands = [constant_demand(tenths / 10 * nominal_total_w(stacks)) for tenths in range(3, 10)]
    for strategy, target in (("best", "under 5 s"), ("milp", "the paper takes up to 60 s")):
        slowest_s = max(seconds(plan_fleet, stacks, demand, strategy) for demand in demands)
        yield (
            f"Fleet plan `{strategy}`, 20 stacks, slowest of 7 loads",
            f"{slowest_s:.1f} s",
            target,
        )
    elapsed_s = seconds(assess, build_history(example_sessions()), LifeOptions())
    yield "Health trend and remaining life, 30 simulated logs", f"{elapsed_s:.1f} s", "none"
