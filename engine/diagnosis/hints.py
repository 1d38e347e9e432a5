"""Witnesses that prove nothing alone, and change a fault's odds in step 6."""

from engine.diagnosis.hydrogen import FloorRise
from engine.diagnosis.prepared import PreparedRun
from engine.diagnosis.result import Basis
from engine.diagnosis.thresholds import (
    HINT_LOG_ODDS,
    SHARP_STEP_LOG_ODDS,
    UNLEARNED_LOG_ODDS,
    UNWITNESSED_LOG_ODDS,
)
from engine.domain import faults
from engine.habits.steps import loses_one_cell

# A typical module stays within its limits, so crossing one speaks for these.
_CAUSE_OF_ALARM = {"stack_hot": faults.COOLING_BLOCKED.id, "voltage_low": faults.DEGRADED_CELLS.id}


def hints_of(run: PreparedRun, hydrogen: FloorRise) -> dict[str, float]:
    """Log odds to add, by fault."""
    hints = {}
    if hydrogen.hints_at_crossover:
        hints[faults.CROSSOVER.id] = HINT_LOG_ODDS
    elif not run.reference.has_own_habits:  # its shape at idle is then the twin's weakest
        hints[faults.CROSSOVER.id] = UNWITNESSED_LOG_ODDS
    if not run.reference.has_own_habits:
        hints |= dict.fromkeys((faults.FLOODING.id, faults.DRY_MEMBRANE.id), UNLEARNED_LOG_ODDS)
    if loses_one_cell(run.observed):
        hints[faults.FAILED_CELL.id] = SHARP_STEP_LOG_ODDS
    if any(alarm.id == "stack_hot" for alarm in run.log.alarms):  # it may trip within a minute
        hints[faults.FAN_STOPPED.id] = HINT_LOG_ODDS
    if run.reference.basis is Basis.TYPICAL:
        crossed = {alarm.id for alarm in run.log.alarms} & _CAUSE_OF_ALARM.keys()
        hints |= {_CAUSE_OF_ALARM[alarm_id]: HINT_LOG_ODDS for alarm_id in crossed}
    return hints
