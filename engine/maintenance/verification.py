"""The run that ends a checklist: whether it shows the fault gone."""

from dataclasses import dataclass

from engine.core.notices import InputError, Notice, notice
from engine.diagnosis.result import Diagnosis, Verdict
from engine.domain.channels import cell_voltages, channel_name
from engine.domain.faults import CATALOGUE, EXTENSIONS
from engine.domain.module_codes import ALARM_IDS, ALARMS_WITH_NO_CODE
from engine.domain.profile import StackProfile
from engine.domain.readings import readings_of
from engine.domain.session import Session
from engine.domain.stops import stopped_rows
from engine.maintenance.library import Subject, subjects_of
from engine.records.sessions import SessionEntry
from engine.records.units import Unit
from engine.records.wear import measure_wear
from engine.records.work import WorkOutcome

_HIGHEST_OF_RATED = 0.8
_COMPARABLE_POWER = 0.7
_SHORTEST_RUN_H = 10 / 60
_IDLE_OF_RATED, _SHORTEST_IDLE_S = 0.06, 60


@dataclass(frozen=True)
class Verification:
    outcome: WorkOutcome
    reason: Notice


def check_run(run: SessionEntry, unit: Unit, original: SessionEntry | None) -> Notice | None:
    """Refuse a log that cannot be a run made after the work, and return any doubt about it."""
    if run.simulated and not unit.simulated and not (original and original.simulated):
        raise InputError("maintenance.verify.simulated")
    if original is None:
        return None
    if run.run_id == original.run_id or run.sha256 == original.sha256:
        raise InputError("maintenance.verify.same_log")
    if run.started_at and original.started_at:
        is_older = run.started_at < original.started_at
    else:
        is_older = run.added_at < original.added_at
    if is_older and not run.simulated:
        return notice("maintenance.verify.older", run=run.date, fault=original.date)
    return None


def judge(
    subject: Subject,
    diagnosis: Diagnosis,
    run: Session,
    profile: StackProfile,
    original: SessionEntry | None = None,
) -> Verification:
    """The run's outcome.

    It clears a fault only if it could have shown it, and shows nothing wrong.
    """
    found = subjects_of(diagnosis)
    if any(other.id == subject.id and subject.sensor in (None, other.sensor) for other in found):
        if diagnosis.verdict is Verdict.AMBIGUOUS and subject.id in CATALOGUE:
            return _inconclusive(notice("maintenance.verify.candidate"))
        return Verification(WorkOutcome.PERSISTS, notice("maintenance.verify.persists"))
    if found:
        return Verification(WorkOutcome.OTHER_PROBLEM, notice("maintenance.verify.other"))
    if diagnosis.in_calibration:
        return _inconclusive(notice("maintenance.verify.in_calibration"))
    shows_at = CATALOGUE[subject.id].shows_at if subject.id in CATALOGUE else None
    if blind := (
        _blind_spot(subject, diagnosis, run, profile)
        or _too_light(run, profile, original, needs_high_load=shows_at == "high_load")
        or (_never_idle(run, profile) if shows_at == "idle" else None)
    ):
        return _inconclusive(blind)
    return Verification(WorkOutcome.CLEARED, notice("maintenance.verify.cleared"))


def _inconclusive(reason: Notice) -> Verification:
    return Verification(WorkOutcome.INCONCLUSIVE, reason)


def _blind_spot(
    subject: Subject, diagnosis: Diagnosis, run: Session, profile: StackProfile
) -> Notice | None:
    if subject.id in diagnosis.not_checked:
        return notice("maintenance.verify.not_checked", why=diagnosis.not_checked[subject.id])
    needed = EXTENSIONS[subject.id].needs if subject.id in EXTENSIONS else None
    if needed and not run.has(needed):
        return notice("maintenance.verify.no_channel", channel=channel_name(needed))
    if subject.sensor:
        witnesses = [subject.sensor]
    elif subject.id in (*ALARM_IDS, "module_code"):
        witnesses = [limit.channel for limit in profile.limits if limit.id == subject.id]
        witnesses += [] if subject.id in ALARMS_WITH_NO_CODE else ["failure_code"]
        if subject.id == "cell_voltage_low" and len(cell_voltages(run.channels).numbers) > 1:
            return None
        if subject.id == "battery_low" and subject.id in (diagnosis.alarms_not_checked or ()):
            witnesses = ["failure_code"]  # the log holds no start-up, or not the battery
    else:
        witnesses = []
    if witnesses and not any(run.has(channel) for channel in witnesses):
        return notice("maintenance.verify.no_channel", channel=channel_name(witnesses[0]))
    # An alarm or a sensor shows in its own reading; any other fault needs a healthy verdict.
    if not witnesses and diagnosis.verdict is not Verdict.HEALTHY:
        return notice("maintenance.verify.no_verdict")
    return None


def _too_light(
    run: Session, profile: StackProfile, original: SessionEntry | None, *, needs_high_load: bool
) -> Notice | None:
    """Why the load was too light, or None.

    Most faults hide at idle, so it must match the faulty run.
    """
    wear = measure_wear(run)
    if wear.operating_h < _SHORTEST_RUN_H:
        return notice("maintenance.verify.too_short")
    half_rated_w = profile.rated_power_w / 2
    if needs_high_load:
        faulty_w = original.held_power_w if original else half_rated_w
        needed_w = _COMPARABLE_POWER * min(faulty_w, _HIGHEST_OF_RATED * profile.rated_power_w)
    else:
        needed_w = _COMPARABLE_POWER * min(original.held_power_w if original else 0.0, half_rated_w)
    if wear.held_power_w < needed_w:
        return notice("maintenance.verify.too_light", held=wear.held_power_w, needed=needed_w)
    return None


def _never_idle(run: Session, profile: StackProfile) -> Notice | None:
    readings, idle_a = readings_of(run), _IDLE_OF_RATED * profile.rated_current_a
    idle = (readings.bridged("current") <= idle_a) & ~stopped_rows(readings, profile.cells)
    if idle.sum() < _SHORTEST_IDLE_S:
        return notice("maintenance.verify.never_idle", current=idle_a)
    return None
