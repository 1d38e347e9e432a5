"""Every strategy on the paper's generated fleets: `python -m tests.studies.fleet [INSTANCES]`."""

import sys

import numpy as np

from engine.life.fleet import model
from engine.life.fleet.planning import STRATEGIES, plan_fleet

LOADS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


def shares(load, seed, swing=0.0):
    """In per cent, by strategy: hours over the area bound, surplus, hours over the paper's."""
    stacks = model.generated_fleet(20, seed)
    mean_w = load * model.nominal_total_w(stacks)
    demand = model.constant_demand(mean_w)
    bound_h = model.paper_bound_h(stacks, demand)
    if swing:
        steps = (model.DemandStep(mean_w * (1 + way * swing), bound_h // 10) for way in (1, -1))
        demand = model.Demand(tuple(steps))
    plans = [plan_fleet(stacks, demand, strategy) for strategy in STRATEGIES]
    hours = np.array([plan.horizon_h for plan in plans])
    surplus = [plan.surplus_share for plan in plans]
    return 100 * np.array([hours / model.area_bound_h(stacks, demand), surplus, hours / bound_h])


def show(title, rows):
    of_area, surplus, of_paper = np.mean(rows, axis=0)
    cells = [f"{share:.1f} ({lost:.0f})" for share, lost in zip(of_area, surplus, strict=True)]
    print(f"| {title} | {' | '.join(cells)} | {of_paper.round(1)} |", flush=True)


def main(instances):
    print(f"| load | {' | '.join(STRATEGIES)} | each, of the paper's bound |")
    everything = []
    for load in LOADS:
        rows = [shares(load, seed) for seed in range(instances)]
        show(f"{load:.0%}", rows)
        everything += rows
    show("all", everything)
    for swing in (-0.3, 0.3):
        title = f"50% ± 30%, {'high' if swing > 0 else 'low'} first"
        show(title, [shares(0.5, seed, swing) for seed in range(instances)])


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10)
