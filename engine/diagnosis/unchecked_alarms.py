"""The alarms that a log could not have raised, each with its reason."""

import numpy as np

from engine.diagnosis.case import Case
from engine.diagnosis.result import DANGERS_TO_PEOPLE
from engine.logs.module_codes import FAILURE_ALARMS
from engine.logs.readings import Readings, first_run
from engine.notices import Notice, notice
from engine.twin.profile import AlarmLimit, StackProfile

_LONGEST_HOLE_S = 120
_NO_SENSOR = {"fuel_leak": "no_leak_sensor", "oxygen_low": "no_oxygen_sensor"}


def unchecked_alarms(readings: Readings, profile: StackProfile, case: Case) -> dict[str, Notice]:
    """A limit needs its own channel: the module's codes do not show that its sensor is alive."""
    reasons = {limit.id: _reason(limit, readings, case) for limit in profile.limits}
    if profile.model == "nexa" and not readings.has("failure_code"):
        reasons |= {name: "no_codes" for name in FAILURE_ALARMS.values() if name not in reasons}
    raised = {alarm.id for alarm in case.alarms}
    return {
        alarm_id: notice(f"diagnosis.unchecked.{reason}")
        for alarm_id, reason in reasons.items()
        if reason and alarm_id not in raised
    }


def _reason(limit: AlarmLimit, readings: Readings, case: Case) -> str | None:
    if limit.warning is None and limit.failure is None:
        return "no_limit" if limit.id in DANGERS_TO_PEOPLE else None
    if not readings.has(limit.channel):
        return _NO_SENSOR.get(limit.id, "no_reading")
    if case.limits_judged is not None and limit.id not in case.limits_judged:
        return "not_judged"
    if any(sensor.channel == limit.channel for sensor in case.sensors):
        return "sensor_failed"
    if first_run(np.isnan(readings.bridged(limit.channel)), _LONGEST_HOLE_S):
        return "in_part"
    return None
