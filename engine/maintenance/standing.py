"""How each unit stands, by the records alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from engine.diagnosis.result import Verdict
from engine.domain.faults import CATALOGUE
from engine.maintenance.upkeep import Upkeep, counted_runs, due, operating_hours
from engine.records.diagnoses import DiagnosisEntry
from engine.records.holds import ServiceState
from engine.records.store import Records
from engine.records.units import Unit

_NOTHING_FOUND = (Verdict.HEALTHY, Verdict.INSUFFICIENT_DATA)


@dataclass(frozen=True)
class Standing:
    unit: Unit
    service: ServiceState
    verdict: Verdict | None  # of the last run that was diagnosed
    open_faults: tuple[str, ...]
    hours: float
    due: tuple[Upkeep, ...]


def standings(records: Records) -> list[Standing]:
    upkeep = due(records)
    return [_standing(records, unit, upkeep) for unit in records.units.all()]


def _standing(records: Records, unit: Unit, upkeep: Sequence[Upkeep]) -> Standing:
    runs = counted_runs(records, unit)
    order = {run.id: place for place, run in enumerate(runs)}
    entries = [entry for entry in records.diagnoses.of_unit(unit.id) if entry.session_id in order]
    # A stretch in which nothing was found does not speak for its log.
    telling = [
        entry
        for entry in entries
        if not entry.stretch or entry.diagnosis.verdict not in _NOTHING_FOUND
    ]
    last = max(telling, key=lambda entry: (order[entry.session_id], entry.id), default=None)
    return Standing(
        unit=unit,
        service=records.service.state(unit.id),
        verdict=last.diagnosis.verdict if last else None,
        open_faults=_open_faults(records, unit, entries),
        hours=operating_hours(unit, runs),
        due=tuple(item for item in upkeep if item.unit.id == unit.id),
    )


def _open_faults(
    records: Records, unit: Unit, entries: Sequence[DiagnosisEntry]
) -> tuple[str, ...]:
    """Open until its list is cleared or closed. Diagnosing the same log again reopens nothing."""
    found: dict[tuple[str, int], datetime] = {}
    for entry in entries:
        if entry.diagnosis.verdict is Verdict.FAULT:
            for fault in entry.diagnosis.faults:
                found.setdefault((fault.id, entry.session_id), entry.created_at)
    works = records.work.of_unit(unit.id)
    closings = [(work.subject, work.finished_at) for work in works if work.finished_at]
    unclosed = [
        fault_id
        for (fault_id, _), found_at in found.items()
        if not any(subject == fault_id and at >= found_at for subject, at in closings)
    ]
    fault_ids = {*CATALOGUE, *(fault.id for fault in records.learned.all())}
    counted = {None, *(entry.id for entry in entries)}
    begun = [
        work.subject
        for work in works
        if not work.finished_at and work.subject in fault_ids and work.diagnosis_id in counted
    ]
    return tuple(dict.fromkeys([*unclosed, *begun]))
