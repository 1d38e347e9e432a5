"""Tells from a stack's logs whether a thermostat holds its temperature."""

from collections.abc import Sequence

import numpy as np

from engine.core.moving import moving_mean
from engine.domain.profile import StackProfile, stack_profile
from engine.domain.readings import readings_of
from engine.domain.session import Session
from engine.domain.stack_kinds import THERMOSTATED

_STEADY_K = 3.5
_LEAST_K_PER_LOAD = 15.0  # from idle to its rated current, an air-cooled stack warms by more
_WARMING_S = 120


def inferred_profile(sessions: Sequence[Session], sized: StackProfile) -> StackProfile:
    if sized.kind.has_fixed_size:
        return sized
    stack_c, current_a = [], []
    for readings in map(readings_of, sessions):
        celsius, amps = readings.bridged("stack_temp"), readings.bridged("current")
        loaded = np.isfinite(celsius) & (amps > 0)
        stack_c.append(celsius[loaded])
        current_a.append(moving_mean(amps[loaded], _WARMING_S))
    if not sum(map(len, stack_c)):
        return sized
    span_k, span_a = (np.ptp(np.percentile(np.hstack(x), [2, 98])) for x in (stack_c, current_a))
    if span_k > max(_STEADY_K, _LEAST_K_PER_LOAD * min(span_a / sized.rated_current_a, 0.6)):
        return sized
    return stack_profile(sized.cells, sized.area_cm2, THERMOSTATED)
