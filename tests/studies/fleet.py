"""Every strategy on the paper's generated fleets: `python -m tests.studies.fleet [INSTANCES]`."""

import sys

import numpy as np

from engine.life.fleet import model
from engine.life.fleet.planning import STRATEGIES, plan_fleet

LOADS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


def shares(load, seed, swing=0.0):
    """Each strategy's horizon in per cent of the paper's bound, then the best's of the area."""
    stacks = model.generated_fleet(20, seed)
    mean_w = load * model.nominal_total_w(stacks)
    demand = model.constant_demand(mean_w)
    bound_h = model.paper_bound_h(stacks, demand)
    if swing:
        steps = (model.DemandStep(mean_w * (1 + way * swing), bound_h // 10) for way in (1, -1))
        demand = model.Demand(tuple(steps))
    hours = [plan_fleet(stacks, demand, strategy).horizon_h for strategy in STRATEGIES]
    return 100 * np.r_[np.divide(hours, bound_h), hours[-1] / model.area_bound_h(stacks, demand)]


def show(title, rows):
    cells = " | ".join(f"{share:.1f}" for share in np.mean(rows, axis=0))
    print(f"| {title} | {cells} | {np.min(rows, axis=0)[-2]:.1f} |", flush=True)


def main(instances):
    print(f"| load | {' | '.join(STRATEGIES)} | best, of the area bound | best, worst instance |")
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
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20)
