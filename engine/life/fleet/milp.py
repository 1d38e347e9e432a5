"""The paper's strategy: one mixed-integer program after another (its eq. 9 and algorithm 1)."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from engine.core.arrays import BoolArray, FloatArray
from engine.core.jobs import Job
from engine.life.fleet.model import (
    LEAST_SHARE,
    LOW_OFFSET_SHARE,
    LOW_SPAN_SHARE,
    OPTIMAL_SHARE,
    Demand,
    Period,
    Stack,
    area_bound_h,
)

_SURPLUS_H_PER_W = 2.0  # the paper's λ
_TIE_BREAK_H = 0.01  # a stack; among equally long periods, take the one with the fewest running
_SOLVER_SLACK = 1e-6
_MOST_NODES = 2000  # a limit in nodes, unlike one in seconds, gives the same plan everywhere


class _Fleet:
    """The stacks as arrays, with the wear that the programs so far have left."""

    def __init__(self, stacks: Sequence[Stack]) -> None:
        self.pmax_w = np.array([stack.pmax_w for stack in stacks], dtype=float)
        self.decline_w_per_h = np.array([stack.decline_w_per_h for stack in stacks])
        self.left_h = np.array([stack.rul_opt_h for stack in stacks], dtype=float)
        self.started = np.zeros(len(stacks), dtype=bool)

    @property
    def alive(self) -> BoolArray:
        return self.left_h >= 1

    @property
    def greatest_w(self) -> FloatArray:
        return OPTIMAL_SHARE * self.pmax_w + self.decline_w_per_h * self.left_h

    def limits_w(self, hours: int) -> tuple[FloatArray, FloatArray]:
        """The least and greatest output that each stack can hold for this long."""
        lasting_share = LOW_SPAN_SHARE * hours / np.maximum(self.left_h, 1) - LOW_OFFSET_SHARE
        least_w = np.maximum(LEAST_SHARE, lasting_share) * self.pmax_w
        return least_w, self.greatest_w - self.decline_w_per_h * hours

    def run(self, power_w: FloatArray, hours: int) -> None:
        pace = np.maximum(1, LOW_SPAN_SHARE / (power_w / self.pmax_w + LOW_OFFSET_SHARE))
        self.left_h -= np.where(power_w > 0, hours * pace, 0)
        self.started |= power_w > 0


def successive_milp(stacks: Sequence[Stack], demand: Demand, job: Job) -> tuple[Period, ...]:
    fleet = _Fleet(stacks)
    schedule: list[Period] = []
    hour = 0
    while True:
        job.report(min(hour / area_bound_h(stacks, demand), 1.0))
        demand_w, steady_h = demand.at(hour)
        solution = _solve(fleet, demand_w, steady_h)
        period = _exact_period(fleet, demand_w, *solution) if solution else None
        if period is None:
            return tuple(schedule)
        fleet.run(np.array(period.power_w), period.hours)
        schedule.append(period)
        hour += period.hours


def _solve(fleet: _Fleet, demand_w: float, steady_h: float) -> tuple[int, FloatArray] | None:
    """The hours and outputs of the best next period. Variables: H, every e, every x.

    The paper's P and RUL variables are substituted out, which leaves the same program.
    """
    count = fleet.pmax_w.size
    longest_h = min(steady_h, float(fleet.left_h.max()))
    if longest_h < 1:
        return None
    on_bounds = (fleet.started & fleet.alive, fleet.alive)
    result = milp(
        np.r_[-1.0, np.full(count, _SURPLUS_H_PER_W), np.full(count, _TIE_BREAK_H)],
        constraints=_constraints(fleet, demand_w, longest_h),
        integrality=np.r_[np.zeros(1 + count), np.ones(count)],
        bounds=Bounds(
            np.r_[1.0, np.zeros(count), on_bounds[0]], np.r_[longest_h, fleet.pmax_w, on_bounds[1]]
        ),
        options={"node_limit": _MOST_NODES, "mip_rel_gap": 1e-6},
    )
    if result.x is None:
        return None
    horizon_h, power_w, running = np.split(result.x, [1, 1 + count])
    return int(horizon_h[0] + _SOLVER_SLACK), np.where(running > 0.5, power_w, 0.0)


def _constraints(fleet: _Fleet, demand_w: float, longest_h: float) -> list[LinearConstraint]:
    count = fleet.pmax_w.size
    zeros, ones = np.zeros(count), np.ones(count)

    def at_most(limit: float, h: FloatArray, e: FloatArray, x: FloatArray) -> LinearConstraint:
        return LinearConstraint(np.column_stack([h, np.diag(e), np.diag(x)]), ub=limit)

    def lasts(h_per_w: FloatArray, offset_h: FloatArray) -> LinearConstraint:
        """H ≤ h_per_w · e + offset_h, for the stacks that run."""
        return at_most(longest_h, ones, -h_per_w, longest_h - offset_h)

    low_h = fleet.left_h / LOW_SPAN_SHARE
    return [
        LinearConstraint(np.r_[0.0, ones, zeros], lb=demand_w),  # 9d
        at_most(0.0, zeros, ones, -fleet.greatest_w),  # 9e
        at_most(0.0, zeros, -ones, LEAST_SHARE * fleet.pmax_w),  # 9l
        lasts(-1 / fleet.decline_w_per_h, fleet.greatest_w / fleet.decline_w_per_h),  # 9i
        lasts(zeros, fleet.left_h),  # 9j
        lasts(low_h / fleet.pmax_w, low_h * LOW_OFFSET_SHARE),  # 9k
    ]


def _exact_period(fleet: _Fleet, demand_w: float, hours: int, asked_w: FloatArray) -> Period | None:
    """The solver's answer without its tolerances, an hour shorter if it leaned on them."""
    running = asked_w > 0
    for length_h in range(min(hours, int(fleet.left_h[running].min())), 0, -1):
        least_w, greatest_w = (np.where(running, limit, 0.0) for limit in fleet.limits_w(length_h))
        if greatest_w.sum() < demand_w:
            continue
        power_w = np.clip(asked_w, least_w, greatest_w)
        if (missing_w := demand_w - power_w.sum()) > 0:
            room_w = greatest_w - power_w
            power_w += room_w * missing_w / room_w.sum()
        return Period(length_h, demand_w, tuple(power_w.tolist()))
    return None
