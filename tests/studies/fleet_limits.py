"""What holds the fleet plans back: `python -m tests.studies.fleet_limits`."""

from unittest.mock import patch

import numpy as np
from scipy.optimize import linprog

from engine.core.jobs import Job
from engine.life.fleet import milp, model, relay
from engine.life.fleet.planning import plan_fleet
from tests.studies.fleet import LOADS

TARGET = 0.92  # of the paper's bound
STEP_H = 10
GENTLE_LOSS = 0.3  # of the first greatest power: the paper's 0.08 to 0.13 W/h


class GentleFleet(milp._Fleet):
    def __init__(self, stacks):
        super().__init__(stacks)
        self.decline_w_per_h = GENTLE_LOSS * self.pmax_w / self.left_h

    @property
    def greatest_w(self):
        return (1 - GENTLE_LOSS) * self.pmax_w + self.decline_w_per_h * self.left_h


def instances(load, count):
    for seed in range(count):
        stacks = model.generated_fleet(20, seed)
        demand = model.constant_demand(load * model.nominal_total_w(stacks))
        yield stacks, demand, model.paper_bound_h(stacks, demand)


def ceiling_w(stacks, hours):
    """No plan holds more power for this long.

    A linear program that only errs upwards: each stack may be split into parts that start in
    different steps, wears no faster than the clock, and counts as new to the end of its first step.
    """
    steps = np.arange(int(hours // STEP_H))
    age_h = STEP_H * (steps[:, None] - steps)
    power_w = np.hstack(
        [
            (stack.pmax_w - stack.decline_w_per_h * age_h)
            * ((age_h >= 0) & (age_h <= stack.rul_opt_h))
            for stack in stacks
        ]
    )
    held = np.c_[np.ones(steps.size), -power_w]
    started_once = np.c_[np.zeros(len(stacks)), np.kron(np.eye(len(stacks)), np.ones(steps.size))]
    limits = np.r_[np.zeros(steps.size), np.ones(len(stacks))]
    return -linprog(-np.eye(1, held.shape[1])[0], np.r_[held, started_once], limits).fun


def out_of_reach(load):
    shares = [
        ceiling_w(stacks, TARGET * bound_h) / demand.mean_w
        for stacks, demand, bound_h in instances(load, 20)
    ]
    print(f"{load:.0%}: no plan reaches {TARGET:.0%} in {np.less(shares, 1).sum()} of 20 instances")


def longer_search(load):
    for stacks, demand, bound_h in instances(load, 3):
        usual_h = plan_fleet(stacks, demand).horizon_h
        with patch.object(relay, "_SEARCH_SHIFTS", 10 * relay._SEARCH_SHIFTS):
            longer_h = plan_fleet(stacks, demand).horizon_h
        print(
            f"{load:.0%}: best {usual_h / bound_h:.1%}, at tenfold effort {longer_h / bound_h:.1%}"
        )


def gentle_milp(load):
    with patch.object(milp, "_Fleet", GentleFleet):
        shares = [
            sum(period.hours for period in milp.successive_milp(stacks, demand, Job())) / bound_h
            for stacks, demand, bound_h in instances(load, 20)
        ]
    return 100 * np.mean(shares)


if __name__ == "__main__":
    for weak_load in (0.6, 0.7):
        out_of_reach(weak_load)
        longer_search(weak_load)
    by_load = [gentle_milp(load) for load in LOADS]
    print(f"MILP with the quoted declines: {np.round(by_load, 1)}, mean {np.mean(by_load):.1f} %")
