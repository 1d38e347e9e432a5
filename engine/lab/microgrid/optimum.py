"""The cheapest plan, by a mixed-integer programme that sees the whole period at once."""

import numpy as np

from engine.core.jobs import Job
from engine.lab.microgrid.formulation import Formulation
from engine.lab.microgrid.plant import Command, Site, Stores
from engine.lab.microgrid.schedule import Schedule, carry_out
from engine.lab.microgrid.solver import solve

_DAYS_AT_ONCE = 16  # a longer period is solved in pieces
_GAP = 0.001
_BASE_SECONDS, _SECONDS_A_DAY = 20.0, 4.0


def optimal_schedule(site: Site, job: Job) -> tuple[Schedule, float | None]:
    """The plan and, if the period was solved whole, a cost that no plan can undercut."""
    total_days = len(site.conditions)
    commands: list[Command] = []
    bounds: list[float] = []

    def decide(number: int, stores: Stores, _day_job: Job) -> Command:
        if number == len(commands):
            days = site.conditions[number : number + _DAYS_AT_ONCE]
            formulation = Formulation(site, days, stores)
            seconds = _BASE_SECONDS + _SECONDS_A_DAY * len(days)
            piece = job.part(number / total_days, (number + len(days)) / total_days)
            result = solve(formulation.programme.problem(), _GAP, seconds, piece)
            commands.extend(formulation.command(result.x, day) for day in range(len(days)))
            bounds.append(result.mip_dual_bound)
        return commands[number]

    schedule = carry_out(site, decide, Job(cancel=job.cancel))
    return schedule, bounds[0] if len(bounds) == 1 and np.isfinite(bounds[0]) else None
