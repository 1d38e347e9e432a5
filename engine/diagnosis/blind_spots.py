"""The faults that a log could not have revealed, each with its reason."""

import numpy as np

from engine.core.notices import Notice, notice
from engine.diagnosis import thresholds
from engine.diagnosis.causes import CAUSES
from engine.diagnosis.fits import Fits
from engine.diagnosis.investigation import Investigation
from engine.diagnosis.prepared import PreparedRun
from engine.diagnosis.result import Basis
from engine.domain import faults
from engine.domain.faults import FaultKind
from engine.domain.stack_kinds import Part


def blind_spots(facts: Investigation) -> dict[str, Notice]:
    found, stack = {finding.id for finding in facts.findings}, facts.log.profile.kind
    reasons = {
        kind.id: _reason(kind, facts)
        for kind in faults.CATALOGUE.values()
        if kind.id not in found and (kind.part is not Part.FAN or stack.has(Part.FAN))
    }
    return {fault_id: reason for fault_id, reason in reasons.items() if reason is not None}


def _reason(kind: FaultKind, facts: Investigation) -> Notice | None:
    log, run = facts.log, facts.run
    if kind.needs is not None and not log.logged.has(kind.needs):
        return _blind("no_channel", channel=notice(f"diagnosis.reading.{kind.needs}"))
    no_limit = log.profile.limit("fuel_pressure_low").failure is None
    if kind is faults.PRESSURE_SENSOR_FAILED and no_limit:
        return _blind("no_limit")
    if kind.stuck_at is not None:
        return None
    if kind is faults.FAILED_CELL and facts.cells_judged:
        return None
    if kind.needs is not None and not log.readings.has(kind.needs):
        return _blind("sensor_failed")
    if run is None or facts.fits is None:
        return _blind("too_little")
    if kind is faults.COMPRESSOR_STOPPED:
        return None
    if kind is faults.PURGE_BLOCKED:
        return _ruled_reason(run, run.gap is not None, run.reference.habits.purge)
    if kind is faults.HYDROGEN_ESCAPING:
        is_read = run.hydrogen_floor_ppm is not None
        return _ruled_reason(run, is_read, run.reference.habits.hydrogen_floor_ppm)
    return _fitted_reason(kind, run, facts.fits)


def _ruled_reason(run: PreparedRun, is_read: bool, habit: object) -> Notice | None:
    if not is_read or not np.any(run.observed.load > thresholds.PULSE_LOAD):
        return _blind("too_little")
    return None if habit else _blind("only_severe")


def _fitted_reason(kind: FaultKind, run: PreparedRun, fits: Fits) -> Notice | None:
    """A fault counts as checked if a usual case of it, there from the start, would stand out."""
    tried = [cause for cause in CAUSES if cause.name == kind.id and cause in fits.standing]
    if not tried:
        if run.log.readings.has("stack_temp") or kind.subsystem != "sensors":
            return _blind("too_little")
        return _blind("no_channel", channel=notice("diagnosis.reading.stack_temp"))
    standing = [cause for cause in tried if fits.standing[cause]]
    if not standing:
        return _blind("only_changes")
    sigmas = max(fits.search.visibility(cause, cause.usual_amount) for cause in standing)
    if sigmas >= thresholds.VISIBLE_SIGMAS:
        return None
    return _blind("within_scatter" if run.reference.basis is Basis.UNIT else "only_severe")


def _blind(reason: str, **values: object) -> Notice:
    return notice(f"diagnosis.blind.{reason}", **values)
