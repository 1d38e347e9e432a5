"""The diagnosis flowchart, from a session to a verdict. docs/diagnosis.md explains each step."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.diagnosis.alarms import ABOUT_THE_ROOM, find_alarms
from engine.diagnosis.blind_spots import blind_spots
from engine.diagnosis.case import Case
from engine.diagnosis.collapse import air_collapse, died_under_load
from engine.diagnosis.evidence import advice_of, steps_of
from engine.diagnosis.examination import Examination, examine
from engine.diagnosis.fingerprint import LearnedFault, features, recognise
from engine.diagnosis.isolation import SignaturePass, signature_pass
from engine.diagnosis.matrix import unit_matrix
from engine.diagnosis.result import Diagnosis, Finding, Traces, Verdict
from engine.diagnosis.sensors import failed_sensors, without_failed
from engine.diagnosis.stack_verdict import Judgement, StackVerdict, fault_of, judge_stack
from engine.diagnosis.supply_check import SUPPLY_FAULTS, supply_fault, supply_ratio
from engine.diagnosis.traces import traces_of
from engine.diagnosis.unchecked_alarms import unchecked_alarms
from engine.fitting.calibration import Calibration
from engine.jobs import Job
from engine.live.plausibility import layout_doubt
from engine.live.profile_file import built_in_profile
from engine.logs.readings import Readings, readings_of
from engine.logs.session import Session
from engine.notices import Notice, notice
from engine.twin.course import misfit_cell_v
from engine.twin.profile import StackProfile, nexa_profile
from engine.twin.tracking import rmse, true_current_a

_MOST_FAILED_SENSORS = 2  # more at once is a misread file or frame, not a coincidence
_STARVING_AIR = 0.75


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
        case = Case(doubt, (), (), limits_judged=())
    else:
        case = _investigate(readings, calibration, profile, job.part(0.1, 0.9))
    exam, stack = case.exam, case.stack

    fingerprint: tuple[float, ...] = ()
    if exam and exam.contest and stack and stack.judgement is Judgement.UNEXPLAINED:
        fingerprint = features(exam, exam.contest, stack.since_s)
        case = replace(case, recognised=recognise(fingerprint, learned, stack.since_s))
    traces = traces_of(exam, readings, case.findings) if exam else None
    signatures = _signatures(case, exam, traces, learned) if exam and traces else None
    unknown = case.verdict is Verdict.UNKNOWN
    found = [finding.id for finding in case.findings]
    return Diagnosis(
        verdict=case.verdict,
        steps=steps_of(case, signatures),
        faults=case.findings,
        alarms=case.alarms,
        not_checked=blind_spots(readings, profile, exam, calibration is not None, found),
        advice=tuple(advice_of(case)),
        rmse_v=rmse(exam.course, exam.healthy, "voltage") if exam else None,
        rmse_t=rmse(exam.course, exam.healthy, "stack_temp") if exam else None,
        abnormal_since_s=stack.since_s if stack and unknown else None,
        fingerprint=fingerprint + signatures.observed.numbers() if signatures and unknown else (),
        signatures=signatures,
        traces=traces,
        alarms_not_checked=unchecked_alarms(readings, profile, case),
    )


def _investigate(
    readings: Readings, calibration: Calibration | None, profile: StackProfile, job: Job
) -> Case:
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
    stack = judge_stack(exam, exam.contest) if exam and exam.contest else None
    supply = _supply_findings(exam, stack) if exam else []
    # A trip for low voltage points at the compressor only if the voltage was sound until then.
    sound = calibration and (stack is None or stack.judgement is Judgement.SOUND)
    healthy_supply = calibration.twin.supply if calibration and sound else None
    if collapse := air_collapse(readings, profile, healthy_supply, alarms):
        supply.insert(0, collapse)
    if stack and _is_starved(supply) and all(f.id not in ("F13", "F14") for f in stack.findings):
        stack = StackVerdict(Judgement.SOUND)  # the want of air accounts for the voltage
    reason = "diagnosis.advice.never_ran" if calibration else "diagnosis.advice.no_calibration"
    died = not collapse and died_under_load(readings, profile)
    return Case(None if exam else notice(reason), sensors, alarms, exam, stack, tuple(supply), died)


def _room_only(obstacle: Notice, readings: Readings, profile: StackProfile) -> Case:
    alarms = find_alarms(readings, profile, (), is_this_stack=False)
    return Case(obstacle, (), alarms, limits_judged=ABOUT_THE_ROOM)


def _supply_findings(exam: Examination, stack: StackVerdict | None) -> list[Finding]:
    """A supply that is right for either the reading or the true current is not at fault."""
    currents_a = [exam.course.current_a]
    if stack and stack.judgement is Judgement.NAMED and stack.findings[0].id in ("F7", "F8"):
        cells = exam.calibration.twin.profile.cells
        currents_a.append(true_current_a(exam.course, [fault_of(stack.findings[0])], cells))

    def finding(fault_id: str, current_a: np.ndarray) -> Finding | None:
        channel = SUPPLY_FAULTS[fault_id]
        ratio = supply_ratio(exam.calibration, exam.readings, exam.course, channel, current_a)
        return supply_fault(exam.calibration, fault_id, ratio) if ratio else None

    trials = [[finding(fault_id, each) for each in currents_a] for fault_id in SUPPLY_FAULTS]
    return [found[0] for found in trials if found[0] and all(found)]


def _is_starved(supply: Sequence[Finding]) -> bool:
    return any(found.id == "F11" and (found.size or 0.0) < _STARVING_AIR for found in supply)


def _signatures(
    case: Case, exam: Examination, traces: Traces, learned: Sequence[LearnedFault]
) -> SignaturePass | None:
    """Step 5, from the onset on. A failed sensor is settled at step 2, and needs no signature."""
    if case.stack and case.judgement is not Judgement.SOUND:
        since_s = case.stack.since_s
    elif case.supply:
        since_s = case.supply[0].onset_s
    else:
        return None
    zones = np.where(traces.judged & (traces.time_s >= since_s), traces.zone, 0)
    return signature_pass(traces.residuals, zones, unit_matrix(exam.calibration.twin, learned))
