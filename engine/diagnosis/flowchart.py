"""The diagnosis flowchart, from a session to a verdict. docs/diagnosis.md explains each step."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.calibration.calibration import Calibration
from engine.core.jobs import Job
from engine.core.notices import Notice, notice
from engine.diagnosis.alarms import ABOUT_THE_ROOM, find_alarms
from engine.diagnosis.blind_spots import blind_spots
from engine.diagnosis.collapse import air_collapse, died_under_load
from engine.diagnosis.evidence import advice_of, steps_of
from engine.diagnosis.examination import Examination, examine
from engine.diagnosis.fingerprint import LearnedFault, features, recognise
from engine.diagnosis.investigation import Investigation
from engine.diagnosis.isolation import SignaturePass, signature_pass
from engine.diagnosis.matrix import unit_matrix
from engine.diagnosis.result import Diagnosis, Finding, Traces, Verdict
from engine.diagnosis.stack_verdict import Judgement, StackVerdict, fault_of, judge_stack
from engine.diagnosis.supply_check import supply_fault, supply_ratio
from engine.diagnosis.traces import traces_of
from engine.diagnosis.unchecked_alarms import unchecked_alarms
from engine.domain.faults import (
    AIR_FILTER_BLOCKED,
    COOLING_BLOCKED,
    CURRENT_READS_HIGH,
    CURRENT_READS_LOW,
    FAN_STOPPED,
    SUPPLY_FAULTS,
)
from engine.domain.profile import StackProfile, nexa_profile
from engine.domain.readings import Readings, readings_of
from engine.domain.session import Session
from engine.protocol.plausibility import layout_doubt
from engine.protocol.profile_file import built_in_profile
from engine.twin.sensors import failed_sensors, without_failed
from engine.twin.stack_run import misfit_cell_v
from engine.twin.tracking import rmse, true_current_a

_MOST_FAILED_SENSORS = 2  # more at once is a misread file or frame, not a coincidence
_STARVING_AIR = 0.75
_CURRENT_SENSOR = (CURRENT_READS_LOW.id, CURRENT_READS_HIGH.id)
_COOLING = (FAN_STOPPED.id, COOLING_BLOCKED.id)


def diagnose(
    session: Session,
    calibration: Calibration | None,
    profile: StackProfile | None = None,
    learned: Sequence[LearnedFault] = (),
    job: Job | None = None,
) -> Diagnosis:
    """With no calibration, only alarms and sensors are checked. `profile` gives the limits."""
    job = job or Job()
    session.require("current", "voltage")
    profile = profile or (calibration.twin.profile if calibration else nexa_profile())
    readings = readings_of(session)
    job.report(0.1)
    if session.has("state_code") and (doubt := layout_doubt(built_in_profile(), session.channels)):
        facts = Investigation(doubt, (), (), limits_judged=())
    else:
        facts = _investigate(readings, calibration, profile, job.part(0.1, 0.9))
    exam, stack = facts.exam, facts.stack

    fingerprint: tuple[float, ...] = ()
    if exam and exam.fits and stack and stack.judgement is Judgement.UNEXPLAINED:
        fingerprint = features(exam, exam.fits, stack.since_s)
        facts = replace(facts, recognised=recognise(fingerprint, learned, stack.since_s))
    traces = traces_of(exam, readings, facts.findings) if exam else None
    signatures = _signatures(facts, exam, traces, learned) if exam and traces else None
    unknown = facts.verdict is Verdict.UNKNOWN
    found = [finding.id for finding in facts.findings]
    return Diagnosis(
        verdict=facts.verdict,
        steps=steps_of(facts, signatures),
        faults=facts.findings,
        alarms=facts.alarms,
        not_checked=blind_spots(readings, profile, exam, calibration is not None, found),
        advice=tuple(advice_of(facts)),
        rmse_v=rmse(exam.stack_run, exam.healthy, "voltage") if exam else None,
        rmse_t=rmse(exam.stack_run, exam.healthy, "stack_temp") if exam else None,
        abnormal_since_s=stack.since_s if stack and unknown else None,
        fingerprint=fingerprint + signatures.observed.numbers() if signatures and unknown else (),
        signatures=signatures,
        traces=traces,
        alarms_not_checked=unchecked_alarms(readings, profile, facts),
    )


def _investigate(
    readings: Readings, calibration: Calibration | None, profile: StackProfile, job: Job
) -> Investigation:
    cells = calibration.twin.profile.cells if calibration else profile.cells
    if (cell_v := misfit_cell_v(readings, cells)) is not None:
        obstacle = notice("diagnosis.advice.other_stack", cells=cells, volts=cell_v)
        return _room_only(obstacle, readings, profile)
    sensors = failed_sensors(readings, profile)
    readings = without_failed(readings, sensors)
    if len(sensors) > _MOST_FAILED_SENSORS:
        return _room_only(notice("diagnosis.advice.misread"), readings, profile)

    alarms = find_alarms(readings, profile, sensors)
    exam = examine(calibration, readings, job) if calibration else None
    stack = judge_stack(exam, exam.fits) if exam and exam.fits else None
    supply = _supply_findings(exam, stack) if exam else []
    # A trip for low voltage points at the compressor only if the voltage was sound until then.
    sound = calibration and (stack is None or stack.judgement is Judgement.SOUND)
    healthy_supply = calibration.twin.supply if calibration and sound else None
    if collapse := air_collapse(readings, profile, healthy_supply, alarms):
        supply.insert(0, collapse)
    if stack and _is_starved(supply) and all(f.id not in _COOLING for f in stack.findings):
        stack = StackVerdict(Judgement.SOUND)  # the want of air accounts for the voltage
    reason = "diagnosis.advice.never_ran" if calibration else "diagnosis.advice.no_calibration"
    died = not collapse and died_under_load(readings, profile)
    return Investigation(
        None if exam else notice(reason), sensors, alarms, exam, stack, tuple(supply), died
    )


def _room_only(obstacle: Notice, readings: Readings, profile: StackProfile) -> Investigation:
    alarms = find_alarms(readings, profile, (), is_this_stack=False)
    return Investigation(obstacle, (), alarms, limits_judged=ABOUT_THE_ROOM)


def _supply_findings(exam: Examination, stack: StackVerdict | None) -> list[Finding]:
    """A supply that is right for either the reading or the true current is not at fault."""
    currents_a = [exam.stack_run.current_a]
    if stack and stack.judgement is Judgement.NAMED and stack.findings[0].id in _CURRENT_SENSOR:
        cells = exam.calibration.twin.profile.cells
        currents_a.append(true_current_a(exam.stack_run, [fault_of(stack.findings[0])], cells))

    def finding(fault_id: str, current_a: np.ndarray) -> Finding | None:
        channel = SUPPLY_FAULTS[fault_id]
        ratio = supply_ratio(exam.calibration, exam.readings, exam.stack_run, channel, current_a)
        return supply_fault(exam.calibration, fault_id, ratio) if ratio else None

    trials = [[finding(fault_id, each) for each in currents_a] for fault_id in SUPPLY_FAULTS]
    return [found[0] for found in trials if found[0] and all(found)]


def _is_starved(supply: Sequence[Finding]) -> bool:
    return any(
        found.id == AIR_FILTER_BLOCKED.id and (found.size or 0.0) < _STARVING_AIR
        for found in supply
    )


def _signatures(
    facts: Investigation, exam: Examination, traces: Traces, learned: Sequence[LearnedFault]
) -> SignaturePass | None:
    """Step 5, from the onset on. A failed sensor is settled at step 2, and needs no signature."""
    if facts.stack and facts.judgement is not Judgement.SOUND:
        since_s = facts.stack.since_s
    elif facts.supply:
        since_s = facts.supply[0].onset_s
    else:
        return None
    zones = np.where(traces.judged & (traces.time_s >= since_s), traces.zone, 0)
    return signature_pass(traces.residuals, zones, unit_matrix(exam.calibration.twin, learned))
