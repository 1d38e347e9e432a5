"""Decides what the fits of the healthy twin and the faulty ones have shown."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from engine.diagnosis.detection import abnormal_since_s, detect
from engine.diagnosis.examination import Examination, FaultFits
from engine.diagnosis.hypotheses import Hypothesis
from engine.diagnosis.result import Finding
from engine.domain.faults import FAN_STOPPED, Fault
from engine.domain.readings import first_run

CLEAR_GAIN = 16.0  # in χ² over the healthy twin: four standard deviations
_SUSPECT_GAIN = 10.0
_RIVAL_GAP = 6.0  # a rival that fits this nearly as well is not ruled out
_CLEAN_LEAD_S = 120.0
_FAN_ERROR_PCT, _FAN_ERROR_S, _FAN_MEMORY_S = 20.0, 120, 1200


class Judgement(Enum):
    SOUND = auto()
    NAMED = auto()  # one fault, or several rivals
    UNEXPLAINED = auto()
    SUSPECT = auto()  # the evidence is too weak either way
    STANDING = auto()  # it differs from the first second, and that may be the day's conditions


@dataclass(frozen=True)
class StackVerdict:
    judgement: Judgement
    findings: tuple[Finding, ...] = ()  # the best first
    since_s: float = 0.0
    fan_error_pct: float | None = None


def judge_stack(exam: Examination, fits: FaultFits) -> StackVerdict:
    best = fits.hypotheses[0]
    gain = fits.gain(best)
    # No healthy log shows how the stack cools with its fan still, so that twin is a rough one.
    leeway = 3.0 if best.fault.id == FAN_STOPPED.id else 1.0
    explained = not detect(fits.comparison, best.errors, leeway).abnormal
    if gain >= CLEAR_GAIN and best.significant and explained:
        findings = _findings(fits)
        trusted = best.fault.id == FAN_STOPPED.id or _is_trusted(exam, best.fault.onset_s)
        judgement = Judgement.NAMED if trusted else Judgement.STANDING
        return StackVerdict(judgement, findings, best.fault.onset_s)
    if fits.detection.abnormal and not (explained and gain > 0 and not best.significant):
        since_s = abnormal_since_s(fits.comparison)
        trusted = _is_trusted(exam, since_s) and exam.data.enough
        return StackVerdict(Judgement.UNEXPLAINED if trusted else Judgement.STANDING, (), since_s)
    if gain >= _SUSPECT_GAIN and best.significant:
        return StackVerdict(Judgement.SUSPECT, _findings(fits), best.fault.onset_s)
    return _judge_fan(exam)


def _is_trusted(exam: Examination, since_s: float) -> bool:
    """Whether a difference from the twin can be blamed on the stack.

    A calibration of one or two logs with no ambient has not seen how much one day differs from the
    next, and a log that is mostly beyond the range may carry that history into the rest. Then only
    a change within the log counts.
    """
    calibration, data = exam.calibration, exam.data
    thin = "ambient_temp" not in calibration.channels and len(calibration.logs) < 3
    mostly_outside = data.outside_s > data.loaded_s
    clean_lead_s = (data.loaded & (exam.stack_run.time_s < since_s)).sum()
    return not (thin or mostly_outside) or clean_lead_s >= _CLEAN_LEAD_S


def _findings(fits: FaultFits) -> tuple[Finding, ...]:
    best = fits.hypotheses[0]
    # Where even the best fit is loose, differences of misfit mean that much less.
    looseness = max(best.misfit / len(best.errors), 1.0)
    misfits = [hypothesis.misfit for hypothesis in fits.hypotheses] + [fits.healthy_misfit]
    gaps = (np.array(misfits) - best.misfit) / looseness
    odds = np.exp(-np.maximum(gaps, 0.0) / 2)
    return tuple(
        _finding(hypothesis, min(float(odds[k] / odds.sum()), 0.99))
        for k, hypothesis in enumerate(fits.hypotheses)
        if hypothesis.significant and gaps[k] <= _RIVAL_GAP
    )


def _finding(hypothesis: Hypothesis, confidence: float) -> Finding:
    fault = hypothesis.fault
    sensor = fault.kind.target if fault.kind.stuck_at is not None else None
    return Finding(fault.id, fault.size, fault.onset_s, confidence, sensor)


def fault_of(finding: Finding) -> Fault:
    return Fault(finding.id, finding.size, finding.onset_s)


def _judge_fan(exam: Examination) -> StackVerdict:
    """A duty that is not what this unit's controller asks at the measured temperature."""
    if "fan" in exam.calibration.channels:
        error = exam.readings.bridged("fan")[exam.stack_run.rows] - exam.residuals.fan_pct
        # What the controller does when hotter than it was ever seen is unknown, and it lingers.
        hotter = exam.stack_run.measured("stack_temp") > exam.calibration.coverage.hottest_c
        known = exam.data.judged & ~maximum_filter1d(hotter, _FAN_MEMORY_S)
        smooth = uniform_filter1d(np.nan_to_num(error * known), 30)
        if run := first_run(np.abs(smooth) > _FAN_ERROR_PCT, _FAN_ERROR_S):
            since_s = float(exam.stack_run.time_s[run.start]) if run.start else 0.0
            return StackVerdict(Judgement.UNEXPLAINED, (), since_s, float(np.median(smooth[run])))
    return StackVerdict(Judgement.SOUND)
