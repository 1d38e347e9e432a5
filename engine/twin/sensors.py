"""Finds sensors whose readings no working stack could give. It needs no calibration."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.core.moving import moving_max, moving_mean, moving_min
from engine.domain import faults
from engine.domain.profile import StackProfile
from engine.domain.readings import Readings, first_run, runs_of
from engine.domain.stack_kinds import Part
from engine.domain.stops import stopped_rows
from engine.twin.stack_run import OPEN_CIRCUIT_SHARE, stack_run_of
from engine.twin.tracking import free_run
from engine.twin.twin import Twin

_SUSTAINED_S = 8  # longer than a stack lives on the gas left in its channels
_FROZEN_S = 300
_STILL_AND_MOVED = {"stack_temp": (0.6, 5.0), "voltage": (0.3, 2.0)}  # in the channel's unit
_AIR_SETTLING_S = 60
_TOO_LOW, _TOO_HIGH = faults.TEMPERATURE_READS_LOW.id, faults.TEMPERATURE_READS_HIGH.id
_JUMP_K, _JUMP_S = 10.0, 4
_FREEZING_C, _HOTTEST_ROOM_C, _BOILING_C = 1.5, 55.0, 105.0


@dataclass(frozen=True)
class FailedSensor:
    channel: str
    fault_id: str | None  # None for a sensor that the catalogue lacks
    onset_s: float
    reading: float


def failed_sensors(readings: Readings, twin: Twin) -> tuple[FailedSensor, ...]:
    """At most one entry a channel: its earliest."""
    found: dict[str, FailedSensor] = {}
    for channel, fault_id, wrong, least_s in _symptoms(readings, twin):
        run = first_run(wrong, max(least_s, 2.5 * readings.period_s))
        if run is not None:
            reading = float(np.nanmedian(readings.bridged(channel)[run]))
            failed = FailedSensor(channel, fault_id, float(readings.time_s[run.start]), reading)
            if channel not in found or failed.onset_s < found[channel].onset_s:
                found[channel] = failed
    return tuple(found.values())


def without_failed(readings: Readings, sensors: Sequence[FailedSensor]) -> Readings:
    """The readings less all that each failed sensor gave from its failure on."""
    for sensor in sensors:
        since = readings.time_s >= sensor.onset_s - _JUMP_S
        if not np.isfinite(readings.get(sensor.channel)[~since & powered_rows(readings)]).any():
            since[:] = True
        readings = readings.blanked(sensor.channel, since)
    return readings


def _symptoms(readings: Readings, twin: Twin) -> Iterator[tuple[str, str | None, BoolArray, int]]:
    """(channel, fault, the rows that look wrong, for how many seconds they must)."""
    profile = twin.profile
    current_a, cell_v = readings.bridged("current"), readings.bridged("voltage") / profile.cells
    running = ~stopped_rows(readings, profile.cells)
    producing = running & (current_a > 0.01 * profile.rated_current_a) & (cell_v > 0.45)
    powered = powered_rows(readings)

    yield from _temperature_symptoms(readings, powered, producing, running)
    oxygen = readings.bridged("oxygen")
    impossible = powered & ((oxygen < 5.0) | (oxygen > 30.0))
    yield "oxygen", faults.OXYGEN_SENSOR_FAILED.id, impossible, _SUSTAINED_S
    if profile.limit("fuel_pressure_low").failure is not None:
        fuel_barg = readings.bridged("fuel_pressure")
        impossible = producing & ((fuel_barg < 0.15) | (fuel_barg > 30))
        yield "fuel_pressure", faults.PRESSURE_SENSOR_FAILED.id, impossible, _SUSTAINED_S

    air_slpm, loaded = readings.bridged("air_flow"), current_a > 0.1 * profile.rated_current_a
    airless = air_slpm < 0.15 * profile.supply.air_flow(current_a)
    yield "voltage", None, loaded & (cell_v < 0.02) & ~airless, _SUSTAINED_S
    if profile.kind.has(Part.COMPRESSOR):
        yield "air_flow", None, producing & airless, 2 * _SUSTAINED_S
    if profile.kind.has(Part.CONTROLLER):  # which always draws some current
        yield "current", None, _loaded_without_current(running, current_a, cell_v, profile), 60
        for channel in _STILL_AND_MOVED:
            frozen = _frozen(readings, channel, twin) & running
            yield channel, _frozen_fault(readings, channel, frozen), frozen, _FROZEN_S


def powered_rows(readings: Readings) -> BoolArray:
    """A logger that has lost its module writes zeros in every column."""
    names = ("voltage", "stack_temp", "ambient_temp", "oxygen")
    return np.any([np.abs(readings.bridged(name)) > 1.0 for name in names], axis=0)


def _temperature_symptoms(
    readings: Readings, powered: BoolArray, producing: BoolArray, running: BoolArray
) -> Iterator[tuple[str, str | None, BoolArray, int]]:
    room_c, stack_c = (
        np.where(powered, readings.bridged(name), np.nan) for name in ("ambient_temp", "stack_temp")
    )
    # A truly cold room shows in the stack too, before it warms up.
    cold_day = bool((stack_c < room_c + 8.0).any() and (stack_c < 12.0).any())
    room_low = (room_c < -40.0) | ((room_c < _FREEZING_C) & (not cold_day))
    stack_too_cool = stack_c < room_c - 15.0
    room_high = (room_c > _HOTTEST_ROOM_C) | (stack_too_cool & (room_c > 42.0) & producing)
    stack_low = (stack_c < -40.0) | (stack_too_cool & (room_c <= 42.0) & producing)
    stack_low |= (stack_c < _FREEZING_C) & (room_c > 10.0) & (room_c <= 42.0)
    # The stack's probe sits in its exhaust, and leaps when the air starts or stops.
    steady_air = ~moving_max(~running, 2 * _AIR_SETTLING_S + 1)
    for channel, values, low, high in (
        ("ambient_temp", room_c, room_low, room_high),
        ("stack_temp", np.where(steady_air, stack_c, np.nan), stack_low, stack_c > _BOILING_C),
    ):
        for fault_id, impossible, sign in ((_TOO_LOW, low, -1), (_TOO_HIGH, high, 1)):
            jumped = _after_jump(readings, sign * values)
            # A plausible reading that jumps both ways is a loose contact, not an offset.
            is_loose = not impossible.any() and _jumps(readings, -sign * values).any()
            yield channel, None if is_loose else fault_id, impossible | jumped, _SUSTAINED_S


def _jumps(readings: Readings, values_c: FloatArray) -> BoolArray:
    """The rows before a rise that is too fast for a real temperature."""
    rise_k = values_c[_JUMP_S:] - values_c[:-_JUMP_S]
    stretch = np.cumsum(readings.after_gap)
    unbroken = stretch[_JUMP_S:] == stretch[:-_JUMP_S]
    return (rise_k > _JUMP_K + 0.5 * (readings.period_s - 1)) & unbroken


def _after_jump(readings: Readings, values_c: FloatArray) -> BoolArray:
    """The rows after such a rise, while it lasts."""
    wrong = np.zeros(len(values_c), bool)
    for run in runs_of(_jumps(readings, values_c)):
        first = run.start + _JUMP_S
        earlier_c = values_c[max(run.start - 60, 0) : run.start + 1]
        was_steady = (
            np.isfinite(earlier_c).sum() > 30 and np.nanmax(earlier_c) < values_c[first] - 5
        )
        if was_steady:  # else this is the way back from a glitch
            later = slice(first, first + 60)
            wrong[later] |= values_c[later] > values_c[run.start] + 0.8 * _JUMP_K
    return wrong


def _loaded_without_current(
    running: BoolArray, current_a: FloatArray, cell_v: FloatArray, profile: StackProfile
) -> BoolArray:
    """The rows with no current but a loaded voltage, other than its steady fall after a stop."""
    wrong = running & (current_a < OPEN_CIRCUIT_SHARE * profile.rated_current_a) & (cell_v < 0.8)
    for run in runs_of(wrong):
        wrong[run] = (
            cell_v[run][-1] > 0.5 and np.mean(np.diff(cell_v[run][::10], append=0) < 0) < 0.8
        )
    return wrong


def _frozen(readings: Readings, channel: str, twin: Twin) -> BoolArray:
    """The rows of any five minutes in which load and twin moved far, but not the reading."""

    def span(series: FloatArray) -> FloatArray:
        return moving_max(series, _FROZEN_S) - moving_min(series, _FROZEN_S)

    values, current_a = readings.bridged(channel), readings.bridged("current")
    still_span, moved_span = _STILL_AND_MOVED[channel]
    unknown = moving_max(np.isnan(values + current_a), _FROZEN_S + 60)
    steady_a = moving_mean(np.nan_to_num(current_a), 60)
    moved = span(steady_a) > 0.3 * twin.profile.rated_current_a
    still = (span(np.nan_to_num(values)) <= still_span) & ~unknown
    if not (still & moved).any() or not (stack_run := stack_run_of(readings, twin)).rows.size:
        return np.zeros(len(values), bool)
    expected = free_run(twin, stack_run).channels[channel]
    moved &= span(np.interp(readings.time_s, stack_run.time_s, expected)) > moved_span
    for run in runs_of(still):
        still[run] = moved[run].any()
    return moving_max(still, _FROZEN_S + 1) & np.isfinite(values)


def _frozen_fault(readings: Readings, channel: str, frozen: BoolArray) -> str | None:
    if channel != "stack_temp" or not frozen.any():
        return None
    stuck_c = np.nanmedian(readings.bridged(channel)[frozen])
    return _TOO_LOW if stuck_c < 15.0 else _TOO_HIGH if stuck_c > 69.0 else None
