"""What the lab's records say of a unit's age. They keep the logs' paths, so logs are read again."""

from dataclasses import dataclass
from datetime import datetime

from engine.core.jobs import Job
from engine.core.notices import InputError, Notice, notice
from engine.domain.profile import profile_from_document
from engine.domain.session import Session
from engine.life.assessment import LifeOptions, assess
from engine.life.fleet.model import Stack
from engine.life.history import build_history
from engine.maintenance.library import load_library
from engine.maintenance.upkeep import counted_runs, operating_hours
from engine.records.sessions import SessionEntry
from engine.records.store import Records
from engine.records.units import Unit


@dataclass(frozen=True)
class Logs:
    """The logs of one stack, and what else is known of it."""

    sessions: tuple[Session, ...]
    earlier_h: float = 0.0
    maintained_at: tuple[datetime, ...] = ()
    warnings: tuple[Notice, ...] = ()


def recorded_logs(records: Records, unit: Unit, job: Job) -> Logs:
    sessions, lost = [], []
    for entry, part in job.each(counted_runs(records, unit)):
        session = _read_again(entry, part)
        if session is None:
            lost.append(entry.source)
        else:
            sessions.append(session)
    if not sessions:
        raise InputError("life.error.no_records", name=unit.name)
    return Logs(
        tuple(sessions),
        unit.earlier_hours,
        tuple(finished_at for finished_at, _ in records.work.dates(unit.id)),
        (notice("life.warning.lost_logs", logs=tuple(lost)),) if lost else (),
    )


def lab_stacks(records: Records, job: Job) -> tuple[list[Stack], list[Notice]]:
    """The lab's real units as stacks of a fleet, and where each one's life came from."""
    units = [unit for unit in records.units.all() if not unit.simulated]
    stacks, remarks = [], []
    for unit, part in job.each(units):
        life_h, remark = _forecast_life(records, unit, part) or _rated_life(records, unit)
        if life_h >= 1:
            profile = profile_from_document(unit.profile, unit.name)
            stacks.append(Stack(unit.name, profile.rated_power_w, round(life_h)))
        remarks.append(remark if life_h >= 1 else notice("fleet.stacks.spent", name=unit.name))
    if not stacks:
        raise InputError("fleet.error.no_units")
    return stacks, remarks


def _read_again(entry: SessionEntry, job: Job) -> Session | None:
    from engine.logs.preview import read_known_log  # imports pandas

    try:
        session = read_known_log(entry.path, job) if entry.path else None
    except InputError:
        return None
    return session if session and session.sha256 == entry.sha256 else None


def _forecast_life(records: Records, unit: Unit, job: Job) -> tuple[float, Notice] | None:
    try:
        logs = recorded_logs(records, unit, job.part(0, 0.5))
        history = build_history(logs.sessions, logs.earlier_h)
        assessment = assess(history, LifeOptions(), job.part(0.5, 1))
    except InputError:  # no usable logs
        return None
    forecast, trend = assessment.forecast, assessment.trend
    if not (forecast and trend and trend.significant and trend.slope_v_per_h < 0):
        return None
    life_h = min(forecast.remaining_h[0], forecast.hours[-1] - assessment.health.hours[-1])
    return life_h, notice("fleet.stacks.by_forecast", name=unit.name, hours=life_h)


def _rated_life(records: Records, unit: Unit) -> tuple[float, Notice]:
    life_h = load_library().schedule.life_hours
    run_h = operating_hours(unit, counted_runs(records, unit))
    remark = notice("fleet.stacks.by_rating", name=unit.name, life=life_h, hours=run_h)
    return life_h - run_h, remark
