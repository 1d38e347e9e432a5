"""The unit's alarm limits, and how the log stood against each."""

from engine.core.notices import notice
from engine.diagnosis.result import Diagnosis
from engine.domain.channels import channel_of
from engine.domain.profile import AlarmLimit, StackProfile, is_restartable
from engine.domain.session import Session
from gui.kit.table import Column, Marked, Table
from gui.kit.theme import Tone

_COLUMNS = ("alarm", "state", "warning", "failure", "restart")


def alarm_table(profile: StackProfile, session: Session, diagnosis: Diagnosis) -> Table:
    columns = [Column(notice(f"evidence.alarms.{name}")) for name in _COLUMNS]
    limits = [limit for limit in profile.limits if (limit.warning, limit.failure) != (None, None)]
    table = Table(columns, notice("diagnosis.step.alarms"), max_rows=len(limits) or 1)
    table.set_rows([_row(limit, session, diagnosis) for limit in limits])
    return table


def _row(limit: AlarmLimit, session: Session, diagnosis: Diagnosis) -> tuple[object, ...]:
    key = "evidence.alarms.above" if limit.above else "evidence.alarms.below"
    levels = (
        None if value is None else notice(key, value=value, unit=channel_of(limit.channel).unit)
        for value in (limit.warning, limit.failure)
    )
    restart = "evidence.alarms.allowed" if is_restartable(limit.id) else "evidence.alarms.forbidden"
    name = notice(f"diagnosis.alarm.{limit.id}")
    return name, _state(limit, session, diagnosis), *levels, notice(restart)


def _state(limit: AlarmLimit, session: Session, diagnosis: Diagnosis) -> Marked:
    raised = [alarm for alarm in diagnosis.alarms if alarm.id == limit.id]
    failed = [found.sensor for found in diagnosis.faults]
    failed += [alarm.channel for alarm in diagnosis.alarms if alarm.id == "sensor_dead"]
    if any(alarm.is_failure for alarm in raised):
        return Marked(notice("evidence.alarms.failure"), Tone.BAD)
    if raised:
        return Marked(notice("evidence.alarms.warning"), Tone.WARNING)
    if limit.channel in failed:
        return Marked(notice("evidence.alarms.sensor_failed"), Tone.WARNING)
    if not session.has(limit.channel):
        return Marked(notice("evidence.alarms.no_reading"), Tone.NEUTRAL)
    if limit.id in (diagnosis.alarms_not_checked or ()):
        return Marked(notice("verdict.answer.unchecked"), Tone.NEUTRAL)
    return Marked(notice("evidence.alarms.not_raised"), Tone.GOOD)
