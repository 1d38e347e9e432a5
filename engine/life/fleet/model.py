"""The wear model of Herr et al. (2017), and what a plan is made of.

A stack's wear runs from 0 to 1. Its greatest output falls in step with the wear, from `pmax_w` to
60 % of it. Wear grows by 1 / `rul_opt_h` an hour, and faster below the optimal band.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.notices import InputError, Notice

# Shares of a stack's first greatest output (section 3.1 of the paper).
LEAST_SHARE = 0.15
BAND_BOTTOM_SHARE = 0.54
OPTIMAL_SHARE = 0.60
NOMINAL_SHARE = 0.75
# Below the band, life is rul_opt_h * (share + 0.66) / 1.2: the paper's line with β = -1.1 Popt.
LOW_OFFSET_SHARE = 1.1 * OPTIMAL_SHARE
LOW_SPAN_SHARE = 2 * OPTIMAL_SHARE

MOST_STACKS = 200
LONGEST_LIFE_H = 100_000
GREATEST_POWER_W = 1e7


@dataclass(frozen=True)
class Stack:
    name: str
    pmax_w: float
    rul_opt_h: float

    def __post_init__(self) -> None:
        if not (0 < self.pmax_w <= GREATEST_POWER_W and 1 <= self.rul_opt_h <= LONGEST_LIFE_H):
            raise InputError(
                "fleet.error.stack", name=self.name, power=GREATEST_POWER_W, life=LONGEST_LIFE_H
            )

    @property
    def decline_w_per_h(self) -> float:
        return (1 - OPTIMAL_SHARE) * self.pmax_w / self.rul_opt_h


@dataclass(frozen=True)
class DemandStep:
    power_w: float
    hours: int

    def __post_init__(self) -> None:
        if not (0 < self.power_w < math.inf and self.hours >= 1):
            raise InputError("fleet.error.demand")


@dataclass(frozen=True)
class Demand:
    """Steps that repeat for ever. A single step is a constant demand."""

    steps: tuple[DemandStep, ...]

    def __post_init__(self) -> None:
        if not self.steps:
            raise InputError("fleet.error.demand")

    @property
    def cycle_h(self) -> int:
        return sum(step.hours for step in self.steps)

    @property
    def mean_w(self) -> float:
        return sum(step.power_w * step.hours for step in self.steps) / self.cycle_h

    def at(self, hour: int) -> tuple[float, float]:
        """The power asked for from this hour, and the hours until it changes."""
        if len(self.steps) == 1:
            return self.steps[0].power_w, math.inf
        into_step_h = hour % self.cycle_h
        for step in self.steps:
            if into_step_h < step.hours:
                break
            into_step_h -= step.hours
        return step.power_w, step.hours - into_step_h


@dataclass(frozen=True)
class Period:
    hours: int
    demand_w: float
    power_w: tuple[float, ...]  # one a stack; 0 while it is off


@dataclass(frozen=True)
class Plan:
    strategy: str
    schedule: tuple[Period, ...]
    ending: Notice  # why the demand cannot be met any longer, or at all

    @property
    def horizon_h(self) -> int:
        return sum(period.hours for period in self.schedule)

    @property
    def surplus_share(self) -> float:
        """Energy made beyond the demand, and lost, over the energy asked for."""
        asked_wh = sum(period.hours * period.demand_w for period in self.schedule)
        made_wh = sum(period.hours * sum(period.power_w) for period in self.schedule)
        return max(made_wh / asked_wh - 1, 0.0) if asked_wh else 0.0


def constant_demand(power_w: float) -> Demand:
    return Demand((DemandStep(power_w, 1),))


def generated_fleet(count: int, seed: int) -> tuple[Stack, ...]:
    """The paper's random stacks: 500 W ± 5 % and 1,500 h ± 20 %."""
    spreads = np.random.default_rng(seed).uniform(-1, 1, (count, 2)).tolist()
    return tuple(
        Stack(str(number), round(500 + 25 * power, 1), round(1500 + 300 * life))
        for number, (power, life) in enumerate(spreads, 1)
    )


def nominal_total_w(stacks: Sequence[Stack]) -> float:
    return NOMINAL_SHARE * sum(stack.pmax_w for stack in stacks)


def area_bound_h(stacks: Sequence[Stack], demand: Demand) -> float:
    """When the demand has used all the energy that the stacks can give. No plan lasts longer."""
    energy_wh = (1 + OPTIMAL_SHARE) / 2 * _rated_energy_wh(stacks)
    hours = np.cumsum([0, *(step.hours for step in demand.steps)])
    asked_wh = np.cumsum([0, *(step.power_w * step.hours for step in demand.steps)])
    cycles, left_wh = divmod(energy_wh, float(asked_wh[-1]))
    return cycles * demand.cycle_h + float(np.interp(left_wh, asked_wh, hours))


def paper_bound_h(stacks: Sequence[Stack], demand: Demand) -> int:
    """The paper's eq. 10. It leaves out the energy below the least output, so plans can pass it."""
    share = (1 + OPTIMAL_SHARE) / 2 - LEAST_SHARE
    return math.ceil(share * _rated_energy_wh(stacks) / demand.mean_w)


def _rated_energy_wh(stacks: Sequence[Stack]) -> float:
    return sum(stack.pmax_w * stack.rul_opt_h for stack in stacks)
