"""The most that a unit's controller asks of its fan, whatever its law."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.moving import moving_max
from engine.habits.learned import FanHabit
from engine.habits.observation import Observation

_MEMORY_S = 600  # a controller's integral, or its hysteresis, outlasts the heat that caused it
_MARGIN_K = 4.0


def learn_fan(logs: Sequence[Observation]) -> FanHabit | None:
    driven = [log for log in logs if log.uses_fan]
    if not driven:
        return None
    stack_c = np.concatenate([log.stack_c for log in driven])
    duty_pct = np.concatenate([log.measured_inputs["fan"] for log in driven])
    knots_c = np.linspace(stack_c.min(), stack_c.max(), 16)
    most_pct = [round(float(np.percentile(duty_pct[stack_c <= c], 99.9)), 1) for c in knots_c]
    return FanHabit(tuple(knots_c.round(1).tolist()), tuple(most_pct))


def most_duty_pct(habit: FanHabit, observed: Observation) -> FloatArray:
    """For each row. Hotter or more loaded than it was ever seen, the unit may ask for anything."""
    recent_c = moving_max(observed.stack_c, _MEMORY_S + 1, origin=_MEMORY_S // 2)
    most_pct = np.interp(recent_c + _MARGIN_K, habit.celsius, habit.most_pct, right=100.0)
    warming = observed.load - observed.lag(observed.load, 200.0) > 0.15  # a law may follow the load
    beyond = observed.run.current_a > observed.coverage.highest_a
    return np.where(beyond | warming, 100.0, most_pct)
