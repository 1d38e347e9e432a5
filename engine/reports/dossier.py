"""Everything that one report is about, gathered from a log or from the records."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from engine.calibration.calibration import Calibration, calibration_from_document
from engine.core.notices import InputError, Notice, notice
from engine.diagnosis.result import Diagnosis, Traces
from engine.domain.profile import StackProfile, profile_from_document
from engine.domain.session import Session
from engine.maintenance.library import Library, load_library, subjects_of
from engine.maintenance.work_order import WorkOrder, orders_for
from engine.records.holds import Release, ServiceState
from engine.records.service import forbidding_alarms
from engine.records.sessions import SessionEntry
from engine.records.store import Records
from engine.records.units import Unit

_NO_UNIT = 0


@dataclass(frozen=True)
class LogFacts:
    name: str
    sha256: str
    started_at: datetime | None
    duration_s: float
    simulated: bool
    warnings: tuple[Notice, ...]

    @classmethod
    def of(cls, log: Session | SessionEntry) -> "LogFacts":
        warnings = log.warnings if isinstance(log, Session) else ()
        sha256 = log.sha256 if log.sha256.isalnum() else ""  # a growing recording has none yet
        return cls(log.source, sha256, log.started_at, log.duration_s, log.simulated, warnings)


@dataclass(frozen=True)
class Visit:
    """A checklist, with the verification run if one was made."""

    order: WorkOrder
    run: LogFacts | None = None
    run_diagnosis: Diagnosis | None = None


@dataclass(frozen=True)
class Dossier:
    profile: StackProfile
    diagnosis: Diagnosis | None  # None, like the log, for a checklist that was started by hand
    log: LogFacts | None
    calibration: Calibration | None
    visits: Sequence[Visit]
    unit: Unit | None = None
    technician: str = ""
    unreadable_calibration_at: datetime | None = None
    service: ServiceState = field(
        default_factory=ServiceState
    )  # today's, whenever the log was recorded
    releases: Sequence[Release] = ()  # of the holds that this log caused


def visit_of(records: Records, order: WorkOrder) -> Visit:
    order = order.with_unit_state(records)
    if order.work is None or order.work.verification_id is None:
        return Visit(order)
    entry = records.diagnoses.get(order.work.verification_id)
    return Visit(order, LogFacts.of(records.sessions.get(entry.session_id)), entry.diagnosis)


def with_readings(diagnosis: Diagnosis, log: Session) -> Diagnosis:
    """Where no twin ran, as with an alarm on an uncalibrated unit, the log alone is plotted."""
    if diagnosis.traces is not None or not log.has("current"):
        return diagnosis
    measured = {name: values for name, values in log.channels.items() if log.has(name)}
    zone, residuals = np.zeros(log.time_s.size, dtype=int), np.empty((12, 0))
    traces = Traces(
        log.time_s, log.channels["current"], zone, zone > 0, measured, {}, {}, residuals
    )
    return replace(diagnosis, traces=traces)


def from_log(
    log: Session,
    diagnosis: Diagnosis,
    profile: StackProfile,
    calibration: Calibration | None,
    library: Library,
    technician: str,
) -> Dossier:
    """A log of no recorded unit, with its checklists blank."""
    subjects = subjects_of(diagnosis)
    prohibition = notice("checklist.no_run.to_refer") if forbidding_alarms(diagnosis) else None
    visits = [
        Visit(WorkOrder(_NO_UNIT, subject, library.get(subject.id), unit_prohibition=prohibition))
        for subject in subjects
    ]
    diagnosis = with_readings(diagnosis, log)
    return Dossier(profile, diagnosis, LogFacts.of(log), calibration, visits, None, technician)


def from_records(
    records: Records, unit: Unit, diagnosis_id: int | None, order: WorkOrder | None, technician: str
) -> Dossier:
    """A recorded diagnosis with `order`, or with all of its checklists if none is given."""
    profile, orders = profile_from_document(unit.profile, unit.name), [order] if order else []
    diagnosis, log, stored = None, None, records.calibrations.current(unit.id)
    if diagnosis_id is not None:
        entry = records.diagnoses.get(diagnosis_id)
        diagnosis, log = entry.diagnosis, LogFacts.of(records.sessions.get(entry.session_id))
        stored = records.calibrations.get(entry.calibration_id) if entry.calibration_id else None
        library = load_library(records.learned.all())
        orders = orders or orders_for(records, unit, library, diagnosis, diagnosis_id)
    calibration, unreadable_at = None, None
    if stored:
        try:
            calibration = calibration_from_document(stored.document)
        except InputError:  # the verdict and the work are in the records all the same
            unreadable_at = stored.created_at
    visits = [visit_of(records, each) for each in orders]
    dossier = Dossier(profile, diagnosis, log, calibration, visits, unit, technician, unreadable_at)
    return with_service(dossier, records, unit)


def with_service(dossier: Dossier, records: Records, unit: Unit) -> Dossier:
    releases = records.service.releases(unit.id, dossier.log.sha256) if dossier.log else []
    return replace(dossier, service=records.service.state(unit.id), releases=releases)
