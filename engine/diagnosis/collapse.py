"""A stopped compressor: the stack suffocates in seconds, too fast for any residual."""

import numpy as np

from engine.diagnosis.result import Alarm, Finding
from engine.domain.faults import COMPRESSOR_STOPPED
from engine.domain.profile import StackProfile
from engine.domain.readings import Readings, runs_of
from engine.domain.supply import Supply

_COLLAPSED_CELL_V, _WORKING_CELL_V = 0.35, 0.5
_LEAD_S = 6
_LOW_VOLTAGE_CODE = 2
_STARVED_AIR = 0.6  # of the healthy flow
_SEEN, _INFERRED = 0.95, 0.7  # confidence with and without the air flow's evidence


def air_collapse(
    readings: Readings,
    profile: StackProfile,
    supply: Supply | None,
    alarms: tuple[Alarm, ...],
) -> Finding | None:
    """With no `supply`, the unit is uncalibrated, and a trip alone is left as an alarm."""
    cell_v, current_a = readings.bridged("voltage") / profile.cells, readings.bridged("current")
    air = readings.bridged("air_flow") / (supply or profile.supply).air_flow(current_a)
    # At a normal stop the load goes first, so no loaded row is short of air.
    starved = (air < _STARVED_AIR) & (current_a > 0.1 * profile.rated_current_a)
    lead = max(_LEAD_S, int(2 * readings.period_s))
    for run in runs_of(cell_v < _COLLAPSED_CELL_V):
        around = slice(max(run.start - lead, 0), run.start + lead)
        onset_s = float(readings.time_s[run.start])
        if run.stop - run.start < 3 or _has_other_cause(readings, profile, around, alarms):
            continue
        if starved[around].any() and np.nanmin(air[around]) < 0.25:
            return Finding(COMPRESSOR_STOPPED.id, None, onset_s, _SEEN)
        was_working = cell_v[around.start] > _WORKING_CELL_V and run.start > 0
        had_air = air[run.start : run.start + lead].min() > _STARVED_AIR
        tripped = (readings.get("failure_code")[around] == _LOW_VOLTAGE_CODE).any()
        if supply is not None and tripped and was_working and not had_air:
            return Finding(COMPRESSOR_STOPPED.id, None, onset_s, _INFERRED)
    return None


def died_under_load(readings: Readings, profile: StackProfile) -> bool:
    """The voltage vanished at a real load, in a log with no state to say that this was meant."""
    if readings.has("state_code"):
        return False
    cell_v, current_a = readings.bridged("voltage") / profile.cells, readings.bridged("current")
    return any(
        run.start > 2
        and run.stop - run.start >= 3
        and current_a[run.start - 2] > 0.25 * profile.rated_current_a
        and not readings.after_gap[run.start - 1 : run.start + 1].any()
        for run in runs_of(cell_v < _COLLAPSED_CELL_V)
    )


def _has_other_cause(
    readings: Readings, profile: StackProfile, around: slice, alarms: tuple[Alarm, ...]
) -> bool:
    lowest_barg = profile.limit("fuel_pressure_low").warning or 0.0
    before_trip = readings.get("fuel_pressure")[around][:_LEAD_S]
    other_cause = any(alarm.id in ("fuel_pressure_low", "current_high") for alarm in alarms)
    return other_cause or bool((before_trip < lowest_barg).any())
