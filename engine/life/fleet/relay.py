"""Plans in which stacks take over from one another, each started as late as the demand allows.

In or above its optimal band a stack wears by the clock, whatever it delivers. A later start then
leaves it more power at every later hour, so the latest start is the best one, and the only choice
left is the order. The two baselines fix that order; `best_order` searches it.
"""

import math
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from engine.core.jobs import Job
from engine.life.fleet.model import (
    BAND_BOTTOM_SHARE,
    NOMINAL_SHARE,
    OPTIMAL_SHARE,
    Demand,
    Period,
    Stack,
)

_ROUNDING = 1e-12  # relative; keeps a sum that equals the demand from falling short of it
_SEARCH_SHIFTS = 250_000  # the search's effort, counted in shifts so that it repeats exactly
_FIRST_TOLERANCE = 0.01  # share of the horizon that the search may give up early on


class Duty(NamedTuple):
    """How a strategy lets one stack run."""

    first_w: float
    decline_w_per_h: float
    least_w: float
    life_h: int


class _Shift(NamedTuple):
    start_h: int
    hours: int
    demand_w: float
    started_h: dict[int, int]  # of each running stack


def nominal_duty(stack: Stack) -> Duty:
    power_w = NOMINAL_SHARE * stack.pmax_w
    life_h = stack.rul_opt_h * (1 - NOMINAL_SHARE) / (1 - OPTIMAL_SHARE)
    return Duty(power_w, 0.0, power_w, int(life_h))


def band_duty(stack: Stack) -> Duty:
    return full_duty(stack)._replace(first_w=OPTIMAL_SHARE * stack.pmax_w, decline_w_per_h=0.0)


def full_duty(stack: Stack) -> Duty:
    least_w = BAND_BOTTOM_SHARE * stack.pmax_w
    return Duty(stack.pmax_w, stack.decline_w_per_h, least_w, int(stack.rul_opt_h))


def longest_first(duties: Sequence[Duty]) -> list[int]:
    return sorted(range(len(duties)), key=lambda index: -duties[index].life_h)


def relay(duties: Sequence[Duty], order: Sequence[int], demand: Demand) -> tuple[Period, ...]:
    return tuple(_share_out(duties, shift) for shift in _shifts(duties, order, demand))


def best_order(duties: Sequence[Duty], demand: Demand, job: Job) -> list[int]:
    """Simulated annealing over the starting order, by swapping two stacks."""
    draw = random.Random(0)
    order = best = longest_first(duties)
    horizon_h, effort = _try_order(duties, order, demand)
    best_h = horizon_h
    while len(order) > 1 and effort < _SEARCH_SHIFTS:
        done = effort / _SEARCH_SHIFTS
        job.report(done)
        trial = order.copy()
        first, second = draw.sample(range(len(order)), 2)
        trial[first], trial[second] = trial[second], trial[first]
        trial_h, cost = _try_order(duties, trial, demand)
        effort += cost
        tolerance_h = _FIRST_TOLERANCE * best_h * (1 - done) ** 2
        if trial_h >= horizon_h - tolerance_h * draw.expovariate(1):
            order, horizon_h = trial, trial_h
        if horizon_h > best_h:
            best, best_h = order, horizon_h
    return best


def _try_order(duties: Sequence[Duty], order: Sequence[int], demand: Demand) -> tuple[int, int]:
    """The horizon of an order, and the effort of finding it."""
    lengths_h = [shift.hours for shift in _shifts(duties, order, demand)]
    return sum(lengths_h), len(lengths_h) + len(order)


def _shifts(duties: Sequence[Duty], order: Sequence[int], demand: Demand) -> Iterator[_Shift]:
    """Stretches with the same running stacks and demand, until the demand cannot be met."""
    waiting = (index for index in order if duties[index].life_h > 0)
    started_h: dict[int, int] = {}
    ends_h: dict[int, int] = {}
    hour, capacity_w, decline_w_per_h = 0, 0.0, 0.0
    while True:
        demand_w, steady_h = demand.at(hour)
        needed_w = demand_w * (1 - _ROUNDING)
        while capacity_w - decline_w_per_h < needed_w:
            index = next(waiting, None)
            if index is None:
                return
            started_h[index], ends_h[index] = hour, hour + duties[index].life_h
            capacity_w += duties[index].first_w
            decline_w_per_h += duties[index].decline_w_per_h
        enough_h = (capacity_w - needed_w) / decline_w_per_h if decline_w_per_h > 0 else math.inf
        first_end_h = min(ends_h.values())
        hours = max(1, int(min(steady_h, enough_h, first_end_h - hour)))
        yield _Shift(hour, hours, demand_w, started_h.copy())
        hour += hours
        capacity_w -= decline_w_per_h * hours
        if hour == first_end_h:
            for index in [index for index, end_h in ends_h.items() if end_h == hour]:
                duty = duties[index]
                capacity_w -= duty.first_w - duty.decline_w_per_h * duty.life_h
                decline_w_per_h -= duty.decline_w_per_h
                del started_h[index], ends_h[index]


def _share_out(duties: Sequence[Duty], shift: _Shift) -> Period:
    """Every running stack goes the same part of the way from its least to its greatest output."""
    end_h = shift.start_h + shift.hours
    room_w = {
        index: duty.first_w - duty.decline_w_per_h * (end_h - shift.started_h[index]) - duty.least_w
        for index, duty in enumerate(duties)
        if index in shift.started_h
    }
    missing_w = shift.demand_w - sum(duties[index].least_w for index in room_w)
    all_room_w = sum(room_w.values())
    part = min(max(missing_w / all_room_w, 0.0), 1.0) if all_room_w > 0 else 0.0
    power_w = tuple(
        duty.least_w + part * room_w[index] if index in room_w else 0.0
        for index, duty in enumerate(duties)
    )
    return Period(shift.hours, shift.demand_w, power_w)
