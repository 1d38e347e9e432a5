"""A diagnosis in sentences: notices, which follow the language wherever they are shown."""

from datetime import datetime
from functools import reduce

from engine.core.notices import Notice, notice
from engine.diagnosis.result import (
    DANGERS_TO_PEOPLE,
    Alarm,
    Diagnosis,
    Finding,
    Outcome,
    Step,
    StepResult,
    Verdict,
)
from engine.domain.channels import channel_of
from engine.domain.faults import CATALOGUE, FAILED_CELL
from engine.domain.session import Session
from engine.wording.clock import Clock, Moment

_FROM_THE_START_S = 5.0
_MOST_COLUMNS = 20
IN_CALIBRATION = notice("diagnosis.advice.in_calibration")
_NOTHING_FOUND = notice("diagnosis.advice.nothing_found")


def verdict_word(verdict: Verdict) -> Notice:
    return notice(f"diagnosis.verdict.{verdict}")


def found_nothing(diagnosis: Diagnosis) -> bool:
    """With no calibration, the log was judged as far as it can be, and left no doubt."""
    if diagnosis.verdict is not Verdict.INSUFFICIENT_DATA or _NOTHING_FOUND not in diagnosis.advice:
        return False
    doubts = diagnosis.advice[: diagnosis.advice.index(_NOTHING_FOUND)]
    return all(line.key.endswith(".no_temperature") for line in doubts)


def matches_itself(diagnosis: Diagnosis) -> bool:
    """Healthy only against a calibration that was fitted to this same log."""
    return diagnosis.verdict is Verdict.HEALTHY and diagnosis.in_calibration


def verdict_name(diagnosis: Diagnosis) -> Notice:
    if matches_itself(diagnosis):
        return notice("verdict.word.in_calibration")
    if found_nothing(diagnosis):
        return notice("verdict.word.nothing_found")
    return verdict_word(diagnosis.verdict)


def healthy_sentence(diagnosis: Diagnosis) -> Notice:
    return IN_CALIBRATION if diagnosis.in_calibration else notice("diagnosis.headline.healthy")


def basis_sentence(diagnosis: Diagnosis) -> Notice | None:
    """None if the log got no further than its alarms and sensors."""
    compared = any(
        each.step is Step.RESIDUALS and each.outcome is not Outcome.SKIPPED
        for each in diagnosis.steps
    )
    return notice(f"diagnosis.basis.{diagnosis.basis}") if compared else None


def plain_advice(diagnosis: Diagnosis) -> tuple[Notice, ...]:
    """Without the lines on what the log was judged against, which have a place of their own."""
    grounds = (basis_sentence(diagnosis), IN_CALIBRATION)
    return tuple(line for line in diagnosis.advice if line not in grounds)


def outcome_word(result: StepResult) -> Notice:
    if result.outcome is Outcome.CLEAR and result.step in (Step.DATA, Step.RESIDUALS):
        return notice(f"diagnosis.done.{result.step}")  # these steps only prepare the data
    return notice(f"diagnosis.outcome.{result.outcome}")


def headline(diagnosis: Diagnosis, started_at: datetime | None, cells: int) -> Notice:
    """The verdict in one sentence. A hydrogen leak comes before anything else."""
    faults, alarms, verdict = diagnosis.faults, diagnosis.alarms, diagnosis.verdict
    if verdict is Verdict.ALARM or (alarms and alarms[0].id == "fuel_leak"):
        return alarm_sentences(alarms[0], started_at)[0]
    if verdict is Verdict.FAULT:
        return finding_sentence(faults[0], started_at, cells)
    if verdict is Verdict.AMBIGUOUS:
        when = since(faults[0].onset_s, started_at)
        key = "diagnosis.headline.ambiguous" if len(faults) > 1 else "diagnosis.headline.closest"
        return notice(key, since=when, faults=tuple(map(fault_name, faults)))
    if verdict is Verdict.UNKNOWN:
        when = since(diagnosis.abnormal_since_s or 0.0, started_at)
        return notice("diagnosis.headline.unknown", since=when)
    if verdict is Verdict.HEALTHY:
        return unchecked_danger(diagnosis) or healthy_sentence(diagnosis)
    if found_nothing(diagnosis):
        return _NOTHING_FOUND
    return (
        diagnosis.advice[0] if diagnosis.advice else notice("diagnosis.meaning.insufficient_data")
    )


def fault_name(finding: Finding) -> Notice | str:
    return finding.name or notice(f"diagnosis.fault.{finding.id}")


def finding_sentence(finding: Finding, started_at: datetime | None, cells: int) -> Notice:
    when = since(finding.onset_s, started_at)
    if finding.name is not None:
        return notice("diagnosis.finding.named", name=finding.name, since=when)
    if finding.cell is not None:
        percent = 100 * (finding.size or 0.0)
        return notice("diagnosis.finding.weak_cell", cell=finding.cell, percent=percent, since=when)
    if finding.size is None and finding.id in CATALOGUE and CATALOGUE[finding.id].size:
        return notice("diagnosis.finding.unsized", fault=fault_name(finding), since=when)
    change = abs((finding.size or 1.0) - 1)
    if finding.id == FAILED_CELL.id and (lost := round(change * cells)) > 1:
        return notice(f"diagnosis.finding.{finding.id}_several", cells=lost, since=when)
    sensor = notice(f"diagnosis.reading.{finding.sensor}") if finding.sensor else ""
    return notice(f"diagnosis.finding.{finding.id}", change=100 * change, sensor=sensor, since=when)


def confidence_sentence(finding: Finding) -> Notice:
    return notice("diagnosis.finding.confidence", percent=100 * finding.confidence)


def alarm_sentences(alarm: Alarm, started_at: datetime | None) -> tuple[Notice, ...]:
    """What happened, then what safety demands, then the details."""
    when, name = since(alarm.onset_s, started_at), notice(f"diagnosis.alarm.{alarm.id}")
    if alarm.id == "sensor_dead":
        sensor = notice(f"diagnosis.reading.{alarm.channel}")
        return (notice("diagnosis.alarmed.dead", sensor=sensor, since=when),)
    level = "failure" if alarm.is_failure else "warning"
    lines = [notice(f"diagnosis.alarmed.{level}", name=name, since=when)]
    if alarm.id == "fuel_leak":
        lines.append(notice("diagnosis.alarmed.make_safe"))
    if not alarm.restartable:
        lines.append(notice("diagnosis.alarmed.no_restart"))
    if alarm.channel and alarm.limit is not None:
        unit = channel_of(alarm.channel).unit
        lines.append(
            notice("diagnosis.alarmed.reading", value=alarm.value, limit=alarm.limit, unit=unit)
        )
    if alarm.id == "module_code":
        lines.append(notice("diagnosis.alarmed.code", code=alarm.value))
    elif alarm.from_module:
        lines.append(notice("diagnosis.alarmed.reported"))
    return tuple(lines)


def unchecked_danger(diagnosis: Diagnosis) -> Notice | None:
    """A warning, shown with any verdict, that a danger to people could not be checked."""
    if (unchecked := diagnosis.alarms_not_checked) is None:
        return notice("diagnosis.unchecked.not_noted")
    sentences = [
        notice(f"diagnosis.unchecked.{alarm_id}", reason=unchecked[alarm_id])
        for alarm_id in DANGERS_TO_PEOPLE
        if alarm_id in unchecked
    ]
    return reduce(followed_by, sentences) if sentences else None


def other_unchecked_alarms(diagnosis: Diagnosis) -> tuple[Notice, ...]:
    """Those that `unchecked_danger` leaves out, in one sentence a reason."""
    names: dict[str, list[Notice]] = {}
    for alarm_id, reason in (diagnosis.alarms_not_checked or {}).items():
        if alarm_id not in DANGERS_TO_PEOPLE:
            names.setdefault(reason.key, []).append(notice(f"diagnosis.alarm.{alarm_id}"))
    return tuple(
        notice("diagnosis.unchecked.others", reason=notice(key), alarms=tuple(alarms))
        for key, alarms in names.items()
    )


def unchecked_alarm_sentences(diagnosis: Diagnosis) -> tuple[Notice, ...]:
    return tuple(filter(None, (unchecked_danger(diagnosis), *other_unchecked_alarms(diagnosis))))


def unused_sentence(session: Session, most: int = _MOST_COLUMNS) -> Notice:
    shown, rest = session.unused[:most], session.unused[most:]
    return notice("logs.inspect.unused", columns=(*shown, "…") if rest else shown)


def followed_by(first: Notice, second: Notice) -> Notice:
    return notice("diagnosis.unchecked.joined", first=first, second=second)


def blind_spot_sentences(diagnosis: Diagnosis) -> tuple[Notice, ...]:
    """One sentence a reason."""
    reasons: list[Notice] = []
    for reason in diagnosis.not_checked.values():
        if reason not in reasons:
            reasons.append(reason)
    return tuple(
        notice(
            "diagnosis.blind.sentence",
            faults=tuple(
                notice(
                    "diagnosis.blind.fault", id=fault_id, name=notice(f"diagnosis.fault.{fault_id}")
                )
                for fault_id, why in diagnosis.not_checked.items()
                if why == reason
            ),
            reason=reason,
        )
        for reason in reasons
    )


def since(onset_s: float, started_at: datetime | None) -> Notice:
    if onset_s < _FROM_THE_START_S:
        return notice("diagnosis.since.start")
    return notice("clock.since.phrase", moment=Moment(onset_s, Clock(started_at)))
