"""The four strategies behind one function, which returns only schedules that pass the checker."""

from collections.abc import Sequence

from engine.core.jobs import Job
from engine.core.notices import InputError, Notice, notice
from engine.life.fleet import relay
from engine.life.fleet.checker import violations
from engine.life.fleet.model import MOST_STACKS, Demand, Plan, Stack, area_bound_h

STRATEGIES = ("nominal", "optimal-band", "milp", "best")
_DUTIES = {
    "nominal": relay.nominal_duty,
    "optimal-band": relay.band_duty,
    "milp": relay.full_duty,
    "best": relay.full_duty,
}
_MOST_DEMAND_CHANGES = 5000


def plan_fleet(
    stacks: Sequence[Stack], demand: Demand, strategy: str = "best", job: Job | None = None
) -> Plan:
    job = job or Job()
    _check_size(stacks, demand)
    duties = [_DUTIES[strategy](stack) for stack in stacks]
    if strategy == "milp":
        from engine.life.fleet.milp import successive_milp  # SciPy is slow to import

        schedule = successive_milp(stacks, demand, job)
    elif strategy == "best":
        schedule = relay.relay(duties, relay.best_order(duties, demand, job), demand)
    else:
        schedule = relay.relay(duties, relay.longest_first(duties), demand)
    # At nominal power a stack is spent, for that strategy, long before it is worn out.
    if broken := violations(stacks, demand, schedule, may_retire=strategy == "nominal"):
        raise InputError("fleet.error.failed_check", cause=broken[0])
    horizon_h = sum(period.hours for period in schedule)
    return Plan(strategy, schedule, _ending(duties, demand, horizon_h))


def compare_strategies(stacks: Sequence[Stack], demand: Demand, job: Job) -> dict[str, Plan]:
    return {
        strategy: plan_fleet(stacks, demand, strategy, part)
        for strategy, part in job.each(STRATEGIES)
    }


def _check_size(stacks: Sequence[Stack], demand: Demand) -> None:
    if not 1 <= len(stacks) <= MOST_STACKS:
        raise InputError("fleet.error.count", most=MOST_STACKS)
    longest_h = min(area_bound_h(stacks, demand), sum(stack.rul_opt_h for stack in stacks))
    changes = longest_h / demand.cycle_h * len(demand.steps)
    if len(demand.steps) > 1 and changes > _MOST_DEMAND_CHANGES:
        raise InputError("fleet.error.restless", changes=round(changes), most=_MOST_DEMAND_CHANGES)


def _ending(duties: Sequence[relay.Duty], demand: Demand, horizon_h: int) -> Notice:
    demand_w, _ = demand.at(horizon_h)
    most_w = sum(duty.first_w - duty.decline_w_per_h for duty in duties if duty.life_h)
    if demand_w > most_w:
        return notice("fleet.ending.unreachable", hour=horizon_h, demand=demand_w, most=most_w)
    return notice("fleet.ending.worn", hour=horizon_h, demand=demand_w)
