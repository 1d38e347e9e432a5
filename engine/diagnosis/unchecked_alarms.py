"""The alarms that a log could not have raised, each with its reason."""

import numpy as np

from engine.core.notices import Notice, notice
from engine.diagnosis.alarms import limit_readings, starting_rows
from engine.diagnosis.prepared import ScreenedLog
from engine.diagnosis.result import DANGERS_TO_PEOPLE
from engine.domain.module_codes import FAILURE_ALARMS
from engine.domain.profile import AlarmLimit, StackProfile
from engine.domain.readings import Readings, first_run
from engine.domain.stack_kinds import Part

_LONGEST_HOLE_S = 120
_USUALLY_BY_CODE = ("cell_voltage_low", "battery_low")  # the module does not send their readings
_NO_SENSOR = {"fuel_leak": "no_leak_sensor", "oxygen_low": "no_oxygen_sensor"}


def unchecked_alarms(log: ScreenedLog) -> dict[str, Notice]:
    """A limit needs its own channel: the module's codes do not show that its sensor is alive."""
    readings, profile = log.logged, log.profile
    reasons = {
        limit.id: _reason(limit, log)
        for limit in profile.limits
        if limit.id not in _USUALLY_BY_CODE or _can_judge(limit, readings, profile)
    }
    if profile.kind.has(Part.CONTROLLER) and not readings.has("failure_code"):
        reasons |= {name: "no_codes" for name in FAILURE_ALARMS.values() if name not in reasons}
    raised = {alarm.id for alarm in log.alarms}
    return {
        alarm_id: notice(f"diagnosis.unchecked.{reason}")
        for alarm_id, reason in reasons.items()
        if reason and alarm_id not in raised
    }


def _can_judge(limit: AlarmLimit, readings: Readings, profile: StackProfile) -> bool:
    if limit.id == "battery_low" and not starting_rows(readings, profile.cells).any():
        return False
    return bool(np.isfinite(limit_readings(readings, limit)).any())


def _reason(limit: AlarmLimit, log: ScreenedLog) -> str | None:
    if limit.warning is None and limit.failure is None:
        return "no_limit" if limit.id in DANGERS_TO_PEOPLE else None
    is_missing = np.isnan(limit_readings(log.logged, limit))
    if is_missing.all():
        return _NO_SENSOR.get(limit.id, "no_reading")
    if log.limits_judged is not None and limit.id not in log.limits_judged:
        return "not_judged"
    if any(sensor.channel == limit.channel for sensor in log.sensors):
        return "sensor_failed"
    if first_run(is_missing, _LONGEST_HOLE_S):
        return "in_part"
    return None
