"""Gathers what a report is about, from a log or from the records."""

from dataclasses import replace

import numpy as np

from engine.analysis.totals import Totaliser, cells_if_they_fit
from engine.app.units import UnitInUse
from engine.calibration.calibration import calibration_from_document
from engine.core.notices import InputError, Notice, notice
from engine.diagnosis.baseline import Baseline
from engine.diagnosis.forbidding import forbidding_alarms
from engine.diagnosis.result import Diagnosis, Traces
from engine.domain.faults import LEAK_TEST_FAULTS
from engine.domain.profile import profile_from_document
from engine.domain.session import Session
from engine.domain.stretch import Stretch, excerpt
from engine.maintenance.fitting import fitted_to
from engine.maintenance.library import Library, Subject, load_library, subjects_of
from engine.maintenance.work_order import WorkOrder, orders_for
from engine.records.diagnoses import DiagnosisEntry
from engine.records.store import Records
from engine.records.units import Unit
from engine.reports.dossier import Dossier, LogFacts, Visit

_NO_UNIT = 0


def _recorded_log(records: Records, entry: DiagnosisEntry) -> LogFacts:
    return replace(LogFacts.of(records.sessions.get(entry.session_id)), warnings=entry.log_warnings)


def _visit_of(records: Records, order: WorkOrder) -> Visit:
    order = order.with_unit_state(records)
    if order.work is None or order.work.verification_id is None:
        return Visit(order)
    entry = records.diagnoses.get(order.work.verification_id)
    return Visit(order, _recorded_log(records, entry), entry.diagnosis)


def _with_readings(diagnosis: Diagnosis, log: Session, stretch: Stretch | None = None) -> Diagnosis:
    """Where no twin ran, as with an alarm on an uncalibrated unit, the log alone is plotted."""
    if diagnosis.traces is not None or not log.has("current"):
        return diagnosis
    if stretch is not None:
        log = replace(excerpt(log, stretch), time_s=log.time_s[stretch.rows(log.time_s)])
    measured = {name: values for name, values in log.channels.items() if log.has(name)}
    zone, residuals = np.zeros(log.time_s.size, dtype=int), np.empty((12, 0))
    traces = Traces(
        log.time_s, log.channels["current"], zone, zone > 0, measured, {}, {}, residuals
    )
    return replace(diagnosis, traces=traces)


def _awaited_leak_test(subject: Subject, subjects: list[Subject]) -> Notice | None:
    """Why a printed list must not lead to a run, unless it is the one with the leak tests."""
    is_awaited = any(each.id in LEAK_TEST_FAULTS for each in subjects)
    waits = is_awaited and subject.id not in LEAK_TEST_FAULTS
    return notice("checklist.no_run.leak_test") if waits else None


def from_log(
    log: Session, diagnosis: Diagnosis, baseline: Baseline, library: Library, technician: str
) -> Dossier:
    """A log of no recorded unit, with its checklists blank."""
    subjects = subjects_of(diagnosis)
    prohibition = notice("checklist.no_run.to_refer") if forbidding_alarms(diagnosis) else None
    visits = []
    for subject in subjects:
        checklist = fitted_to(baseline.profile.kind, library.get(subject.id))
        forbidden = prohibition or _awaited_leak_test(subject, subjects)
        visits.append(Visit(WorkOrder(_NO_UNIT, subject, checklist, unit_prohibition=forbidden)))
    plotted, facts = _with_readings(diagnosis, log), LogFacts.of(log)
    return Dossier(baseline.profile, plotted, facts, baseline.calibration, visits, None, technician)


def from_open_log(
    in_use: UnitInUse,
    log: Session,
    diagnosis: Diagnosis,
    diagnosis_id: int | None,
    technician: str,
    stretch: Stretch | None = None,
) -> Dossier:
    """A unit's log, recorded or not, with the work done on it."""
    records, unit, profile = in_use.records, in_use.unit, in_use.baseline().profile
    library = load_library(records.learned.all())
    orders = orders_for(records, unit, library, diagnosis, diagnosis_id)
    visits = [_visit_of(records, order) for order in orders]
    plotted, facts = _with_readings(diagnosis, log, stretch), LogFacts.of(log)
    dossier = Dossier(profile, plotted, facts, in_use.calibration, visits, unit, technician)
    if stretch is not None:
        cells = cells_if_they_fit(log.channels.get("voltage"), profile.cells)
        dossier = replace(dossier, stretch=stretch, totals=Totaliser(log, cells).totals(stretch))
    return _with_service(dossier, records, unit)


def from_records(
    records: Records, unit: Unit, diagnosis_id: int | None, order: WorkOrder | None, technician: str
) -> Dossier:
    """A recorded diagnosis with `order`, or with all of its checklists if none is given."""
    profile, orders = profile_from_document(unit.profile, unit.name), [order] if order else []
    diagnosis, log, stored = None, None, records.calibrations.current(unit.id)
    stretch = None
    if diagnosis_id is not None:
        entry = records.diagnoses.get(diagnosis_id)
        stretch = entry.stretch
        diagnosis, log = entry.diagnosis, _recorded_log(records, entry)
        stored = records.calibrations.get(entry.calibration_id) if entry.calibration_id else None
        library = load_library(records.learned.all())
        orders = orders or orders_for(records, unit, library, diagnosis, diagnosis_id)
    calibration, unreadable_at = None, None
    if stored:
        try:
            calibration = calibration_from_document(stored.document)
        except InputError:  # the verdict and the work are in the records all the same
            unreadable_at = stored.created_at
    visits = [_visit_of(records, each) for each in orders]
    dossier = Dossier(profile, diagnosis, log, calibration, visits, unit, technician, unreadable_at)
    return _with_service(replace(dossier, stretch=stretch), records, unit)


def _with_service(dossier: Dossier, records: Records, unit: Unit) -> Dossier:
    releases = records.service.releases(unit.id, dossier.log.sha256) if dossier.log else []
    return replace(dossier, service=records.service.state(unit.id), releases=releases)
