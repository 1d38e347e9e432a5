"""A unit's condition, run by run, from its recorded diagnoses."""

from dataclasses import dataclass

from engine.app.units import UnitInUse
from engine.diagnosis.result import Condition
from engine.maintenance.upkeep import counted_runs
from engine.records.sessions import SessionEntry


@dataclass(frozen=True)
class RunCondition:
    run: SessionEntry
    operating_h: float  # the unit's, at the end of that run
    condition: Condition


def recorded_conditions(in_use: UnitInUse) -> list[RunCondition]:
    """Each run's condition, oldest first. Only runs judged by the calibration in use count."""
    records, unit = in_use.records, in_use.unit
    latest = {
        records.sessions.get(entry.session_id).run_id: entry.diagnosis.condition
        for entry in records.diagnoses.of_unit(unit.id)
        if entry.calibration_id == in_use.calibration_id and entry.stretch is None
    }
    history, operating_h = [], unit.earlier_hours
    for run in counted_runs(records, unit):
        operating_h += run.operating_h
        if condition := latest.get(run.run_id):
            history.append(RunCondition(run, operating_h, condition))
    return history
