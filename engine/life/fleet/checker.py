"""Replays a schedule against the paper's constraints.

It shares no arithmetic with the planners, on purpose: it works in the paper's own terms
(Pmin, Popt, α, β and the wear X), so that a slip in one is not repeated in the other.
"""

from collections.abc import Iterator, Sequence

from engine.core.notices import Notice, notice
from engine.life.fleet.model import Demand, Period, Stack

_TOLERANCE = 1e-9  # relative


def violations(
    stacks: Sequence[Stack], demand: Demand, schedule: Sequence[Period], *, may_retire: bool = False
) -> tuple[Notice, ...]:
    """Every broken constraint. `may_retire` lets a stack stop for good before it is worn out."""
    found = list(_unmet_demand(demand, schedule))
    for index, stack in enumerate(stacks):
        outputs = [(period.hours, period.power_w[index]) for period in schedule]
        found += _misuse(stack, outputs, may_retire)
    return tuple(found)


def _unmet_demand(demand: Demand, schedule: Sequence[Period]) -> Iterator[Notice]:
    hour, position, step_end_h = 0, 0, demand.steps[0].hours
    for period in schedule:
        end_h = hour + period.hours
        asked_w = demand.steps[position].power_w
        while len(demand.steps) > 1 and step_end_h <= end_h:
            position = (position + 1) % len(demand.steps)
            if step_end_h < end_h:
                asked_w = max(asked_w, demand.steps[position].power_w)
            step_end_h += demand.steps[position].hours
        if sum(period.power_w) < asked_w * (1 - _TOLERANCE):
            yield notice("fleet.violation.demand", hour=hour)
        hour = end_h


def _misuse(stack: Stack, outputs: list[tuple[int, float]], may_retire: bool) -> Iterator[Notice]:
    p_min, p_opt = 0.15 * stack.pmax_w, 0.6 * stack.pmax_w
    beta = -1.1 * p_opt
    alpha = (0.9 * p_opt - beta) / stack.rul_opt_h
    hour, wear, stopped = 0, 0.0, False
    for hours, power_w in outputs:
        if power_w != 0:
            wear += hours / min(stack.rul_opt_h, (max(power_w, 0) - beta) / alpha)
            p_max = stack.pmax_w + (p_opt - stack.pmax_w) * wear
            broken = {
                "restart": stopped,
                "too_low": power_w < p_min * (1 - _TOLERANCE),
                "too_high": power_w > p_max * (1 + _TOLERANCE),
                "overrun": wear > 1 + _TOLERANCE,
            }
        else:
            hours_left = (1 - wear) * stack.rul_opt_h
            stops_now = wear > 0 and not stopped
            broken = {"stopped": stops_now and not may_retire and hours_left > 1 + _TOLERANCE}
            stopped = wear > 0
        for rule in (rule for rule, is_broken in broken.items() if is_broken):
            yield notice(f"fleet.violation.{rule}", name=stack.name, hour=hour)
        hour += hours
