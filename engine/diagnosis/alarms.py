"""The limit table and the module's own codes."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.diagnosis.result import Alarm
from engine.domain.channels import cell_channel, cell_number
from engine.domain.module_codes import FAILURE_ALARMS, WARNING_ALARMS, ModuleState
from engine.domain.profile import AlarmLimit, StackProfile, is_restartable
from engine.domain.readings import Readings, first_run, runs_of
from engine.domain.stops import stopped_rows
from engine.twin.sensors import FailedSensor, powered_rows
from engine.twin.stack_run import OPEN_CIRCUIT_SHARE, unsettled_rows

_SUSTAINED_S = 3
_ONLY_WHILE_RUNNING = ("voltage_low", "fuel_pressure_low", "purge_voltage_low", "cell_voltage_low")
_BEFORE_RUNNING_S = 30
ABOUT_THE_ROOM = ("fuel_leak", "oxygen_low", "ambient_cold")


def find_alarms(
    readings: Readings,
    profile: StackProfile,
    sensors: Sequence[FailedSensor],
    is_this_stack: bool = True,
) -> tuple[Alarm, ...]:
    """One alarm an id, the gravest first. `readings` has its failed sensors blanked."""
    limits = [limit for limit in profile.limits if is_this_stack or limit.id in ABOUT_THE_ROOM]
    merged: dict[str, Alarm] = {}
    for alarm in (*_limit_alarms(readings, profile, limits), *_module_alarms(readings)):
        merged[alarm.id] = _merged(merged[alarm.id], alarm) if alarm.id in merged else alarm
    dead = [
        Alarm("sensor_dead", False, sensor.onset_s, True, sensor.channel, sensor.reading)
        for sensor in sensors
        if sensor.fault_id is None
    ]
    return tuple(
        sorted(
            [*merged.values(), *dead],
            key=lambda alarm: (alarm.id != "fuel_leak", not alarm.is_failure, alarm.onset_s),
        )
    )


def limit_readings(readings: Readings, limit: AlarmLimit) -> FloatArray:
    """The limit's channel. Single cells stand in for a missing cell pair, by their weakest two."""
    if limit.channel != "cell_pair_voltage" or readings.has(limit.channel):
        return readings.bridged(limit.channel)
    weakest_v = np.full(len(readings.time_s), np.nan)
    for name in readings.channels:
        if (number := cell_number(name)) and readings.has(neighbour := cell_channel(number + 1)):
            weakest_v = np.fmin(weakest_v, readings.bridged(name) + readings.bridged(neighbour))
    return weakest_v


def starting_rows(readings: Readings, cells: int) -> BoolArray:
    """Where the module says that it is starting, or else just before its voltage comes up."""
    starting = readings.bridged("state_code") == ModuleState.STARTING
    if not starting.any():
        for stop in runs_of(stopped_rows(readings, cells)):
            if stop.stop < len(starting):
                starting[max(stop.start, stop.stop - _BEFORE_RUNNING_S) : stop.stop] = True
    return starting


def _limit_alarms(
    readings: Readings, profile: StackProfile, limits: Sequence[AlarmLimit]
) -> Iterator[Alarm]:
    stopped, powered = stopped_rows(readings, profile.cells), powered_rows(readings)
    current_a = readings.bridged("current")
    loaded = current_a > OPEN_CIRCUIT_SHARE * profile.rated_current_a
    # Low readings are normal on the way up and down, unless the stack is carrying a real load.
    strained = current_a > 0.1 * profile.rated_current_a
    running = loaded & (strained | ~unsettled_rows(stopped))
    running &= ~np.isin(
        readings.get("state_code"), (ModuleState.STARTING, ModuleState.NORMAL_SHUTDOWN)
    )
    for limit in limits:
        watched = running if limit.id in _ONLY_WHILE_RUNNING else powered
        if limit.id == "battery_low" and readings.has(limit.channel):
            watched = powered & starting_rows(readings, profile.cells)
        if alarm := _crossing(readings, limit, watched):
            yield alarm


def _crossing(readings: Readings, limit: AlarmLimit, watched: BoolArray) -> Alarm | None:
    sign = 1.0 if limit.above else -1.0
    values = np.where(watched, sign * limit_readings(readings, limit), np.nan)
    crossed = [
        (is_failure, level, run)
        for is_failure, level in ((False, limit.warning), (True, limit.failure))
        if level is not None and (run := first_run(values > sign * level, _SUSTAINED_S))
    ]
    if not crossed:
        return None
    is_failure, level, _ = crossed[-1]
    onset_s = float(readings.time_s[min(run.start for _, _, run in crossed)])
    restartable = not is_failure or is_restartable(limit.id)
    worst = sign * float(np.nanmax(values))
    return Alarm(limit.id, is_failure, onset_s, restartable, limit.channel, worst, level)


def _module_alarms(readings: Readings) -> Iterator[Alarm]:
    def reported(
        alarm_id: str, is_failure: bool, rows: BoolArray, code: float | None = None
    ) -> Alarm:
        restartable = not is_failure or is_restartable(alarm_id)
        if is_failure and (states[rows] == ModuleState.NOT_RESTARTABLE).any():
            restartable = False
        onset_s = float(readings.time_s[rows.argmax()])
        return Alarm(alarm_id, is_failure, onset_s, restartable, value=code, from_module=True)

    states, failures, warnings = (
        np.nan_to_num(readings.get(f"{name}_code")).astype(np.int64)
        for name in ("state", "failure", "warning")
    )
    for code in np.unique(failures[failures > 0]).tolist():
        known = FAILURE_ALARMS.get(code)
        yield reported(known or "module_code", True, failures == code, None if known else code)
    warnings = np.maximum(warnings, 0)
    for bit, alarm_id in enumerate(WARNING_ALARMS):
        if (raised := (warnings >> bit) & 1 > 0).any():
            yield reported(alarm_id, False, raised)
    if (strange := warnings >> len(WARNING_ALARMS) > 0).any():
        yield reported("module_code", False, strange, float(warnings[strange][0]))
    tripped = np.isin(states, (ModuleState.FAILURE_SHUTDOWN, ModuleState.NOT_RESTARTABLE))
    if tripped.any() and not failures.any():
        yield reported("module_code", True, tripped, float(states[tripped][0]))
    elif (warned := states == ModuleState.WARNING).any() and not warnings.any():
        yield reported("module_code", False, warned, float(ModuleState.WARNING))


def _merged(first: Alarm, second: Alarm) -> Alarm:
    return Alarm(
        first.id,
        first.is_failure or second.is_failure,
        min(first.onset_s, second.onset_s),
        first.restartable and second.restartable,
        first.channel,
        first.value,
        first.limit,
        first.from_module or second.from_module,
    )
