"""The diagnosis flowchart: from one log to its verdict."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.calibration.calibration import Calibration
from engine.core.jobs import Job
from engine.diagnosis.advice import advice_of
from engine.diagnosis.blind_spots import blind_spots
from engine.diagnosis.condition import condition_of
from engine.diagnosis.evidence import steps_of
from engine.diagnosis.fingerprint import LearnedFault, features, recognise
from engine.diagnosis.investigation import Investigation, investigate
from engine.diagnosis.isolation import SignaturePass, signature_pass
from engine.diagnosis.matrix import unit_matrix
from engine.diagnosis.prepared import ScreenedLog, prepare_run, screen
from engine.diagnosis.proofs import proofs_of
from engine.diagnosis.result import Basis, Diagnosis, Traces, Verdict
from engine.diagnosis.traces import traces_of
from engine.diagnosis.unchecked_alarms import unchecked_alarms
from engine.domain.profile import StackProfile, nexa_profile
from engine.domain.session import Session


def diagnose(
    session: Session,
    calibration: Calibration | None,
    profile: StackProfile | None = None,
    learned: Sequence[LearnedFault] = (),
    job: Job | None = None,
    aged_h: float | None = None,
    *,
    with_signatures: bool = True,
    is_growing: bool = False,
) -> Diagnosis:
    """`profile` gives the limits, and `aged_h` the operating hours since the calibration."""
    job = job or Job()
    profile = profile or (calibration.twin.profile if calibration else nexa_profile())
    log = replace(screen(session, calibration, profile), is_growing=is_growing)
    job.report(0.1)
    facts = _investigated(log, calibration, aged_h, job.part(0.1, 0.9))
    if log.in_calibration and not facts.is_abnormal:
        # A calibration takes in whatever its logs suffer from, so look once more without it.
        alone = _investigated(log, None, None, job.part(0.9, 1.0))
        facts = alone if alone.is_abnormal else facts
    return _reported(facts, learned, with_signatures)


def check_alarms_and_sensors(session: Session, profile: StackProfile) -> Diagnosis:
    """Steps 1 and 2 alone, which are quick enough to repeat every few seconds."""
    return _reported(investigate(screen(session, None, profile), None, Job()), (), False)


def _investigated(
    log: ScreenedLog, calibration: Calibration | None, aged_h: float | None, job: Job
) -> Investigation:
    return investigate(log, None if log.obstacle else prepare_run(log, calibration, aged_h), job)


def _reported(
    facts: Investigation, learned: Sequence[LearnedFault], with_signatures: bool
) -> Diagnosis:
    run = facts.calibrated_run
    fingerprint: tuple[float, ...] = ()
    if run and (since_s := facts.nameable_since_s) is not None:
        fingerprint = features(run, since_s)
        facts = replace(facts, recognised=recognise(fingerprint, learned, since_s))
    traces = traces_of(run, facts.log.logged, facts.findings) if run else None
    signatures = _signatures(facts, traces, learned) if traces and with_signatures else None
    unexplained = facts.unexplained if facts.verdict is Verdict.UNKNOWN else None
    return Diagnosis(
        verdict=facts.verdict,
        steps=steps_of(facts, proofs := proofs_of(facts), signatures),
        faults=facts.findings,
        alarms=facts.log.alarms,
        not_checked=blind_spots(facts),
        alarms_not_checked=unchecked_alarms(facts.log),
        advice=tuple(advice_of(facts)),
        rmse_v=run.rmse("voltage") if run else None,
        rmse_t=run.rmse("stack_temp") if run else None,
        abnormal_since_s=unexplained.unexplained_since_s if unexplained else None,
        fingerprint=fingerprint + signatures.observed.numbers()
        if fingerprint and signatures
        else (),
        signatures=signatures,
        traces=traces,
        basis=facts.run.reference.basis if facts.run else _basis_unused(facts.log),
        condition=condition_of(run, facts.fits, facts.fitted) if run and facts.fits else None,
        proofs=proofs,
        in_calibration=facts.log.in_calibration,
    )


def _basis_unused(log: ScreenedLog) -> Basis:
    return Basis.UNIT if log.calibration else Basis.NONE


def _signatures(
    facts: Investigation, traces: Traces, learned: Sequence[LearnedFault]
) -> SignaturePass | None:
    """Step 5, from the onset on. A failed sensor is settled at step 2, and needs no signature."""
    onsets_s = [found.onset_s for found in (*facts.findings, *facts.suspects) if not found.sensor]
    if facts.unexplained:
        onsets_s.append(facts.unexplained.unexplained_since_s or 0.0)
    if not onsets_s or facts.run is None:
        return None
    zones = np.where(traces.judged & (traces.time_s >= min(onsets_s)), traces.zone, 0)
    return signature_pass(traces.residuals, zones, unit_matrix(facts.run.reference.twin, learned))
