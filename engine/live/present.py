"""The alarms in the newest message, which are shown without waiting for a diagnosis."""

import math
from collections.abc import Mapping

from engine.domain.module_codes import FAILURE_ALARMS, WARNING_ALARMS
from engine.domain.profile import AlarmLimit, StackProfile

LEAK = "fuel_leak"
UNLISTED = "module_code"


def present_alarms(readings: Mapping[str, float], profile: StackProfile) -> dict[str, bool]:
    """Alarm ids, each with whether it is a failure: the module's own, and a leak by its reading."""
    bits, failure = (_code(readings, name) for name in ("warning_code", "failure_code"))
    alarms = {alarm: False for bit, alarm in enumerate(WARNING_ALARMS) if bits >> bit & 1}
    if bits >> len(WARNING_ALARMS):
        alarms[UNLISTED] = False
    for limit in profile.limits:
        reading = readings.get(limit.channel, math.nan)
        if limit.id == LEAK and is_beyond(reading, limit, limit.warning or limit.failure):
            alarms[LEAK] = False
    if failure:
        alarms[FAILURE_ALARMS.get(failure, UNLISTED)] = True
    return alarms


def is_beyond(reading: float, limit: AlarmLimit, level: float | None) -> bool:
    return level is not None and (reading > level if limit.above else reading < level)


def _code(readings: Mapping[str, float], name: str) -> int:
    value = readings.get(name, 0.0)
    return int(value) if math.isfinite(value) else 0
