"""A stopped compressor: the stack suffocates in seconds, too fast for any residual."""

import numpy as np

from engine.core.notices import notice
from engine.diagnosis import thresholds
from engine.diagnosis.detection import Detection, finding
from engine.diagnosis.plain_proofs import reading_proof
from engine.diagnosis.prepared import ScreenedLog
from engine.domain.faults import COMPRESSOR_STOPPED
from engine.domain.module_codes import FAILURE_ALARMS, ModuleState
from engine.domain.readings import runs_of
from engine.domain.supply import Supply

_LEAD_S = 6
_FALL_S = 20  # the oxygen left in the cathode lasts less than this under load
_FALLEN = 0.85  # of the voltage before the fall
_LOW_VOLTAGE_CODES = [
    code
    for code, alarm_id in FAILURE_ALARMS.items()
    if alarm_id in ("voltage_low", "cell_voltage_low", "purge_voltage_low")
]


def detect_collapse(log: ScreenedLog, supply: Supply) -> Detection:
    readings, profile = log.readings, log.profile
    cell_v, current_a = readings.bridged("voltage") / profile.cells, readings.bridged("current")
    air = readings.bridged("air_flow") / supply.air_flow(current_a)
    meant = readings.bridged("state_code") == ModuleState.NORMAL_SHUTDOWN
    # At a normal stop the load goes first, so no loaded row is short of air.
    loaded = (current_a > 0.1 * profile.rated_current_a) & ~meant
    tripped = np.isin(readings.get("failure_code"), _LOW_VOLTAGE_CODES)
    lead = max(_LEAD_S, int(2 * readings.period_s))
    for run in runs_of((cell_v < thresholds.COLLAPSED_CELL_V) | tripped):
        around = slice(max(run.start - lead, 0), run.start + lead)
        if run.stop - run.start < 3 or _has_other_cause(log, around):
            continue
        starved = (loaded & (air < thresholds.STARVED_AIR))[around].any()
        had_air = air[run.start : run.start + lead].min() > thresholds.STARVED_AIR
        if starved and np.nanmin(air[around]) < thresholds.STOPPED_AIR:
            grounds = "collapse-seen"
        elif tripped[around].any() and not had_air and _fell_suddenly(log, run.start):
            grounds = "collapse-inferred"
        else:
            continue
        onset_s = float(readings.time_s[run.start])
        return Detection(
            present=(finding(COMPRESSOR_STOPPED.id, onset_s, grounds, "collapse"),),
            evidence=(notice("diagnosis.evidence.collapse"),),
            proofs={"collapse": reading_proof(readings, "voltage", onset_s - _FALL_S)},
        )
    return Detection()


def died_under_load(log: ScreenedLog) -> bool:
    """The voltage vanished at a real load, in a log with no state to say that this was meant."""
    readings, profile = log.readings, log.profile
    if log.logged.has("state_code"):
        return False
    cell_v, current_a = readings.bridged("voltage") / profile.cells, readings.bridged("current")
    return any(
        run.start > 2
        and run.stop - run.start >= 3
        and current_a[run.start - 2] > 0.25 * profile.rated_current_a
        and not readings.after_gap[run.start - 1 : run.start + 1].any()
        for run in runs_of(cell_v < thresholds.COLLAPSED_CELL_V)
    )


def _fell_suddenly(log: ScreenedLog, row: int) -> bool:
    """From a working voltage, with no rise of the load to account for it."""
    volts, current_a = log.readings.bridged("voltage"), log.readings.bridged("current")
    before, last = max(row - _FALL_S, 0), slice(max(row - 1, 0), row + 2)
    was_working = row > 0 and volts[before] > thresholds.WORKING_CELL_V * log.profile.cells
    overloaded = (current_a[before : row + 1] > log.profile.rated_current_a).any()
    # The load is shed at once, so the log may miss the fall that the module's own code reports.
    reported = FAILURE_ALARMS.get(int(np.nan_to_num(log.readings.get("failure_code")[row])))
    fell = reported == "voltage_low" or (volts[last] < _FALLEN * volts[before]).any()
    return bool(was_working and not overloaded and fell)


def _has_other_cause(log: ScreenedLog, around: slice) -> bool:
    lowest_barg = log.profile.limit("fuel_pressure_low").warning or 0.0
    before_trip = log.readings.get("fuel_pressure")[around][:_LEAD_S]
    other_cause = any(alarm.id in ("fuel_pressure_low", "current_high") for alarm in log.alarms)
    return other_cause or bool((before_trip < lowest_barg).any())
