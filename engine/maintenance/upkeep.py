"""Preventive upkeep: what each unit's records say is due."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import IntEnum

from engine.core.notices import Notice, notice
from engine.domain.stack_kinds import OTHER, STACK_KINDS
from engine.maintenance.checklist_file import from_document
from engine.maintenance.library import EXERCISE, Schedule, load_library
from engine.records.sessions import SessionEntry
from engine.records.store import Records
from engine.records.units import Unit
from engine.records.work import Result, Work

SERVICE = "service"
SHARED = "shared"
_NEARLY = 0.8  # of an interval or a life
_NEARLY_FOR_EXERCISE = 2 / 3  # "every 2 to 3 months"


class Urgency(IntEnum):
    FINE = 0
    SOON = 1
    DUE = 2


@dataclass(frozen=True)
class Upkeep:
    unit: Unit
    kind: str  # service, exercise, hours, starts, recalibration, unfinished or shared
    urgency: Urgency
    notice: Notice
    used: float | None = None  # the share of its interval that has passed
    work_id: int | None = None  # of an unfinished checklist


def due(records: Records, now: datetime | None = None) -> list[Upkeep]:
    """What needs attention in the whole lab, most urgent first. Simulated units do not wear."""
    schedule = load_library().schedule
    units = records.units.all()
    items = [
        Upkeep(unit, SERVICE, Urgency.DUE, notice("service.state.due"))
        for unit in units
        if records.service.state(unit.id).holds
    ]
    for unit in units:
        items += _unfinished(records, unit)
        if not unit.simulated:
            items += upkeep_of(records, unit, schedule, now or datetime.now())
    return sorted(
        (item for item in [*items, *_shared(records, units)] if item.urgency),
        key=lambda item: -item.urgency,
    )


def counted_runs(records: Records, unit: Unit) -> list[SessionEntry]:
    """Each run once. A simulated log under a real unit says nothing of its age."""
    runs = (run for run in records.sessions.of_unit(unit.id) if not run.is_copy)
    return [run for run in runs if unit.simulated or not run.simulated]


def operating_hours(unit: Unit, runs: Sequence[SessionEntry]) -> float:
    """By the records, or by the module's own meter if it reads higher."""
    return max([unit.earlier_hours + _hours(runs), *(run.meter_h or 0.0 for run in runs)])


def upkeep_of(records: Records, unit: Unit, schedule: Schedule, now: datetime) -> list[Upkeep]:
    """Where the unit stands on each item, due or not. Out of service, none asks for a run."""
    items = _items(records, unit, schedule, now)
    if records.service.is_out(unit.id):
        return [item for item in items if item.kind not in (EXERCISE, "recalibration")]
    return items


def _items(records: Records, unit: Unit, schedule: Schedule, now: datetime) -> list[Upkeep]:
    runs, works = counted_runs(records, unit), records.work.of_unit(unit.id)
    hours = operating_hours(unit, runs)
    starts = unit.earlier_starts + sum(run.starts for run in runs)
    recalibration = _recalibration(records, unit, runs, works, schedule, now)
    if not STACK_KINDS.get(str(unit.profile.get("model")), OTHER).has_service_schedule:
        return [
            Upkeep(unit, "hours", Urgency.FINE, notice("maintenance.upkeep.run", hours=hours)),
            Upkeep(unit, "starts", Urgency.FINE, notice("maintenance.upkeep.begun", starts=starts)),
            recalibration,
        ]
    life_h, life_starts = schedule.life_hours, schedule.life_starts
    of_hours = notice("maintenance.upkeep.hours", hours=hours, life=life_h)
    of_starts = notice("maintenance.upkeep.starts", starts=starts, life=life_starts)
    return [
        _exercise(unit, runs, works, schedule, now),
        _item(unit, "hours", hours / life_h, of_hours),
        _item(unit, "starts", starts / life_starts, of_starts),
        recalibration,
    ]


def _shared(records: Records, units: Sequence[Unit]) -> list[Upkeep]:
    """Reminders about runs filed under two units, one a unit. A person must say whose each is."""
    first = {log.unit_id: (log, other) for log, other in reversed(records.sessions.shared())}
    items = []
    for unit in units:
        if unit.id in first and not unit.simulated:
            log, other = first[unit.id]
            words = notice("glance.filing.shared", log=log.source, unit=other)
            items.append(Upkeep(unit, SHARED, Urgency.SOON, words))
    return items


def _unfinished(records: Records, unit: Unit) -> list[Upkeep]:
    return [
        Upkeep(
            unit,
            "unfinished",
            Urgency.DUE,
            notice("maintenance.upkeep.unfinished", date=work.started_at.date()),
            work_id=work.id,
        )
        for work in records.work.of_unit(unit.id)
        if work.finished_at is None
    ]


def _exercise(
    unit: Unit,
    runs: Sequence[SessionEntry],
    works: Sequence[Work],
    schedule: Schedule,
    now: datetime,
) -> Upkeep:
    dates = [run.latest_date for run in runs if run.exercised]
    dates += [
        work.answers["rejuvenate"].answered_at
        for work in works
        if work.results.get("rejuvenate") is Result.DONE
    ]
    last = max(dates, default=unit.created_at)
    interval = timedelta(days=schedule.exercise_days)
    key = "maintenance.upkeep.exercise" if dates else "maintenance.upkeep.never_exercised"
    words = notice(key, last=last.date(), next=(last + interval).date())
    return _item(unit, EXERCISE, (now - last) / interval, words, _NEARLY_FOR_EXERCISE)


def _recalibration(
    records: Records,
    unit: Unit,
    runs: Sequence[SessionEntry],
    works: Sequence[Work],
    schedule: Schedule,
    now: datetime,
) -> Upkeep:
    calibration = records.calibrations.current(unit.id)
    if calibration is None:
        return Upkeep(unit, "recalibration", Urgency.DUE, notice("maintenance.upkeep.uncalibrated"))
    since = calibration.created_at
    for work in works:
        if not work.finished_at or work.finished_at <= since:
            continue
        if from_document(work.checklist).route(work.results, work.sensor).calls_for_recalibration:
            words = notice("maintenance.upkeep.repaired", date=work.finished_at.date())
            return Upkeep(unit, "recalibration", Urgency.DUE, words)
    interval = timedelta(days=schedule.recalibration_days)
    hours = _hours([run for run in runs if run.latest_date > since])
    words = notice(
        "maintenance.upkeep.recalibration",
        last=since.date(),
        hours=hours,
        next=(since + interval).date(),
        limit=schedule.recalibration_hours,
    )
    used = max((now - since) / interval, hours / schedule.recalibration_hours)
    return _item(unit, "recalibration", used, words)


def _hours(runs: Sequence[SessionEntry]) -> float:
    return sum(run.operating_h for run in runs)


def _item(unit: Unit, kind: str, used: float, words: Notice, nearly: float = _NEARLY) -> Upkeep:
    urgency = Urgency.DUE if used >= 1 else Urgency.SOON if used >= nearly else Urgency.FINE
    return Upkeep(unit, kind, urgency, words, max(used, 0.0))
