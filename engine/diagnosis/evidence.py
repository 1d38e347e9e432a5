"""What each step of the flowchart saw."""

from collections.abc import Iterator, Mapping

import numpy as np

from engine.core.moving import moving_median
from engine.core.notices import Notice, notice
from engine.diagnosis.causes import Meaning
from engine.diagnosis.data_check import calibrated_range
from engine.diagnosis.fits import Fits
from engine.diagnosis.investigation import Investigation
from engine.diagnosis.isolation import SignaturePass
from engine.diagnosis.prepared import PreparedRun
from engine.diagnosis.result import Basis, Outcome, Proof, Step, StepResult, Verdict
from engine.domain.channels import CHANNELS, channel_name

_HYPOTHESES_SHOWN = 4
_MINUTE_BLOCKS = 5
_VERDICT_OUTCOMES = {Verdict.HEALTHY: Outcome.CLEAR, Verdict.INSUFFICIENT_DATA: Outcome.BLOCKED}


def steps_of(
    facts: Investigation, proofs: Mapping[str, Proof], signatures: SignaturePass | None
) -> tuple[StepResult, ...]:
    taken = [_data(facts), _alarms(facts)]
    if facts.run:
        taken.append(StepResult(Step.RESIDUALS, Outcome.CLEAR, tuple(_residuals(facts.run))))
    if facts.fits or any(each.is_abnormal for each in facts.rules):
        taken.append(_detection(facts, proofs))
    if signatures:
        outcome = Outcome.FLAGGED if signatures.marked else Outcome.CLEAR
        taken.append(StepResult(Step.SIGNATURES, outcome, signatures.evidence))
    if facts.fits:
        taken.append(_confirmation(facts, facts.fits))
    outcome = _VERDICT_OUTCOMES.get(facts.verdict, Outcome.FLAGGED)
    taken.append(StepResult(Step.VERDICT, outcome, (notice(f"diagnosis.meaning.{facts.verdict}"),)))
    by_step = {result.step: result for result in taken}
    return tuple(by_step.get(step, StepResult(step, Outcome.SKIPPED)) for step in Step)


def _data(facts: Investigation) -> StepResult:
    if facts.run is None:
        obstacle = facts.log.obstacle or notice("diagnosis.advice.never_ran")
        return StepResult(Step.DATA, Outcome.BLOCKED, (obstacle,))
    data, readings, reference = facts.run.data, facts.log.readings, facts.run.reference
    names = [name for name in CHANNELS if readings.has(name) and not name.endswith("_code")]
    lines = [
        notice("diagnosis.evidence.judged", judged=data.judged_s / 60, loaded=data.loaded_s / 60),
        notice("diagnosis.evidence.channels", channels=tuple(map(channel_name, names))),
    ]
    if data.outside_s and reference.basis is Basis.UNIT:
        known = calibrated_range(reference.coverage)
        lines.append(notice("diagnosis.evidence.outside", minutes=data.outside_s / 60, range=known))
    return StepResult(Step.DATA, Outcome.CLEAR if data.enough else Outcome.BLOCKED, tuple(lines))


def _alarms(facts: Investigation) -> StepResult:
    lines = (
        *facts.sensors.evidence,
        *(notice(f"diagnosis.alarm.{alarm.id}") for alarm in facts.log.alarms),
    )
    if lines:
        return StepResult(Step.ALARMS, Outcome.FLAGGED, lines)
    return StepResult(Step.ALARMS, Outcome.CLEAR, (notice("diagnosis.evidence.no_alarm"),))


def _residuals(run: PreparedRun) -> Iterator[Notice]:
    calibration, table = run.reference.calibration, run.observed.run.table
    if calibration is None:
        yield notice(f"diagnosis.basis.{run.reference.basis}")
        return
    for output, usual in (
        ("voltage", calibration.fit.rmse_v),
        ("stack_temp", calibration.fit.rmse_t),
    ):
        if usual is not None and (error := run.rmse(output)) is not None:
            yield notice(f"diagnosis.evidence.rmse_{output}", error=error, usual=usual)
    if run.observed.run.tells_ambient:
        yield notice("diagnosis.evidence.ambient", celsius=float(table["ambient_c"][0]))


def _detection(facts: Investigation, proofs: Mapping[str, Proof]) -> StepResult:
    lines = [line for each in (*facts.rules, facts.fitted) for line in each.evidence]
    lines += [
        _worst_minute(proofs[name]) for name in (facts.fits.comparisons if facts.fits else ())
    ]
    flagged = any(each.is_abnormal for each in (*facts.rules, facts.fitted))
    return StepResult(Step.DETECTION, Outcome.FLAGGED if flagged else Outcome.CLEAR, tuple(lines))


def _worst_minute(proof: Proof) -> Notice:
    lasting = moving_median(proof.values, _MINUTE_BLOCKS)
    worst = int(np.nanargmax(np.abs(lasting) / proof.high))
    error, limit = float(lasting[worst]), float(proof.high[worst])
    return notice(
        "diagnosis.excess.any",
        quantity=notice(f"diagnosis.proof.{proof.quantity}"),
        error=error,
        limit=limit,
        unit=proof.unit,
        side=notice(f"diagnosis.evidence.{'beyond' if abs(error) > limit else 'within'}"),
    )


def _confirmation(facts: Investigation, fits: Fits) -> StepResult:
    sound = max(
        each.log_odds
        for each in fits.explanations
        if all(part.cause.meaning is Meaning.HARMLESS for part in each.parts)
    )
    best: dict[frozenset[str], float] = {}
    for each in fits.explanations:
        if each.faults and each.log_odds > sound:
            best.setdefault(each.faults, float((each.log_odds - sound) / np.log(10)))
    lines = [notice("diagnosis.evidence.method")]
    for faults, power in list(best.items())[:_HYPOTHESES_SHOWN]:
        names = tuple(notice(f"diagnosis.fault.{fault_id}") for fault_id in sorted(faults))
        lines.append(notice("diagnosis.evidence.odds", faults=names, power=power))
    fitted = facts.fitted
    if fitted.unexplained_since_s is not None:
        lines.append(notice("diagnosis.evidence.none_explains"))
    elif not best:
        lines.append(notice("diagnosis.evidence.none_likelier"))
    if fitted.rivals or fitted.suspects:
        return StepResult(Step.CONFIRMATION, Outcome.BLOCKED, tuple(lines))
    outcome = Outcome.FLAGGED if fitted.is_abnormal else Outcome.CLEAR
    return StepResult(Step.CONFIRMATION, outcome, tuple(lines))
