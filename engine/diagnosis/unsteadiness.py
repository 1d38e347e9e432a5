"""Disturbances that no slow model shows: a voltage that drops out, and a fan that races."""

import numpy as np

from engine.core.notices import notice
from engine.diagnosis import thresholds
from engine.diagnosis.detection import Detection
from engine.diagnosis.plain_proofs import thinned_proof
from engine.diagnosis.prepared import PreparedRun
from engine.domain.readings import first_run
from engine.habits.fan import most_duty_pct
from engine.habits.steps import sudden_falls


def detect_dropouts(run: PreparedRun) -> Detection:
    """A purge gives voltage back at once, but only a bad contact takes it at once."""
    observed, usual_per_h = run.observed, run.reference.habits.falls_per_h
    rows = sudden_falls(observed)
    hours = len(observed.load) / 3600
    if usual_per_h is None and not observed.is_controlled:
        return Detection()  # its owner may short-circuit it on purpose
    if len(rows) < thresholds.FEWEST_FALLS + 3 * (usual_per_h or 0.0) * hours:
        return Detection()
    return Detection(
        unexplained_since_s=run.onset_s(int(rows[0])),
        evidence=(notice("diagnosis.evidence.falls", count=len(rows)),),
        advice=(notice("diagnosis.advice.joints"),),
        unexplained_proof="voltage",
    )


def detect_racing_fan(run: PreparedRun) -> Detection:
    """A duty far above any that this unit's controller has asked at such a temperature and load."""
    observed, habit = run.observed, run.reference.habits.fan
    if habit is None or not observed.readings.has("fan"):
        return Detection()
    duty_pct = observed.readings.bridged("fan")[observed.run.rows]
    limit_pct = most_duty_pct(habit, observed) + thresholds.FAN_EXCESS_PCT
    racing = first_run(duty_pct > limit_pct, thresholds.FAN_EXCESS_S)
    if racing is None:
        return Detection()
    excess_pct = float(np.median((duty_pct - limit_pct)[racing])) + thresholds.FAN_EXCESS_PCT
    proof = thinned_proof("fan", "%", observed.run.time_s, duty_pct, 0.0, limit_pct.clip(0, 100))
    return Detection(
        unexplained_since_s=run.onset_s(racing.start),
        evidence=(notice("diagnosis.evidence.fan", error=excess_pct),),
        proofs={"fan": proof},
        unexplained_proof="fan",
    )
