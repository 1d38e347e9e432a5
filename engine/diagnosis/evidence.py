"""What each step of the flowchart saw, and what to do about an open verdict."""

from collections.abc import Iterator

from engine.core.notices import Notice, notice
from engine.diagnosis.data_check import MARGIN_K, current_range_a, loaded_current_a
from engine.diagnosis.detection import Excess
from engine.diagnosis.examination import Examination, FaultFits
from engine.diagnosis.investigation import Investigation
from engine.diagnosis.isolation import SignaturePass
from engine.diagnosis.result import Outcome, Step, StepResult, Verdict
from engine.diagnosis.stack_verdict import CLEAR_GAIN, Judgement
from engine.domain.channels import CHANNELS, channel_name, channel_of
from engine.domain.faults import CATALOGUE, SUPPLY_FAULTS
from engine.twin.tracking import rmse

_HYPOTHESES_SHOWN = 4
_VERDICT_OUTCOMES = {Verdict.HEALTHY: Outcome.CLEAR, Verdict.INSUFFICIENT_DATA: Outcome.BLOCKED}
_SEPARATING_CHECKS = {
    "reading_factor": "diagnosis.advice.clamp",
    "cells_factor": "diagnosis.advice.cell_pairs",
    "ambient_temp": "diagnosis.advice.thermometer",
    "fan_factor": "diagnosis.advice.look_at_fan",
}


def steps_of(facts: Investigation, signatures: SignaturePass | None) -> tuple[StepResult, ...]:
    taken = [_data(facts), _alarms(facts)]
    if facts.exam:
        taken.append(StepResult(Step.RESIDUALS, Outcome.CLEAR, tuple(_residuals(facts.exam))))
        if facts.exam.fits or facts.supply:
            taken.append(_detection(facts, facts.exam.fits))
    if signatures:
        outcome = Outcome.FLAGGED if signatures.marked else Outcome.CLEAR
        taken.append(StepResult(Step.SIGNATURES, outcome, signatures.evidence))
    if facts.exam and facts.exam.fits:
        taken.append(_confirmation(facts, facts.exam.fits))
    outcome = _VERDICT_OUTCOMES.get(facts.verdict, Outcome.FLAGGED)
    taken.append(StepResult(Step.VERDICT, outcome, (notice(f"diagnosis.meaning.{facts.verdict}"),)))
    by_step = {result.step: result for result in taken}
    return tuple(by_step.get(step, StepResult(step, Outcome.SKIPPED)) for step in Step)


def advice_of(facts: Investigation) -> Iterator[Notice]:
    exam, stack = facts.exam, facts.stack
    if facts.obstacle:
        yield facts.obstacle
    if facts.died_under_load and not facts.alarms:
        yield notice("diagnosis.advice.died")
    if exam is None:
        return
    outside = exam.data.outside_s > (exam.data.loaded_s if exam.data.enough else 0.0)
    if outside:
        yield notice("diagnosis.advice.outside", range=_range(exam))
    elif not exam.data.enough and not facts.findings:
        current_a = 2 * loaded_current_a(exam.calibration.coverage)
        yield notice("diagnosis.advice.longer_run", current=current_a)
    if not exam.data.has_temperature:
        yield notice("diagnosis.advice.no_temperature")
    if stack is None or (outside and facts.verdict is Verdict.INSUFFICIENT_DATA):
        return
    suspects = tuple(notice(f"diagnosis.fault.{finding.id}") for finding in stack.findings)
    if stack.judgement is Judgement.STANDING:
        yield notice("diagnosis.advice.standing")
    if stack.judgement in (Judgement.SUSPECT, Judgement.STANDING) and suspects:
        yield notice("diagnosis.advice.suspect", faults=suspects)
    if stack.judgement is Judgement.UNEXPLAINED and facts.findings and not facts.recognised:
        yield notice("diagnosis.advice.more_is_wrong")
    if len(facts.candidates) > 1:
        yield from _separating_checks(facts)


def _separating_checks(facts: Investigation) -> Iterator[Notice]:
    targets = {CATALOGUE[finding.id].target for finding in facts.candidates}
    yield from (notice(key) for target, key in _SEPARATING_CHECKS.items() if target in targets)
    yield notice("diagnosis.advice.full_cycle")


def _range(exam: Examination) -> Notice:
    coverage = exam.calibration.coverage
    lowest_a, highest_a = current_range_a(coverage)
    return notice(
        "diagnosis.evidence.range",
        lowest=lowest_a,
        highest=highest_a,
        coldest=coverage.coldest_c - MARGIN_K,
        hottest=coverage.hottest_c + MARGIN_K,
    )


def _data(facts: Investigation) -> StepResult:
    if facts.exam is None:
        return StepResult(Step.DATA, Outcome.BLOCKED, tuple(filter(None, [facts.obstacle])))
    data, readings = facts.exam.data, facts.exam.readings
    names = [name for name in CHANNELS if readings.has(name) and not name.endswith("_code")]
    lines = [
        notice("diagnosis.evidence.judged", judged=data.judged_s / 60, loaded=data.loaded_s / 60),
        notice("diagnosis.evidence.channels", channels=tuple(map(channel_name, names))),
    ]
    if left_out_s := int((~data.judged).sum()):
        lines.append(
            notice("diagnosis.evidence.left_out", minutes=left_out_s / 60, range=_range(facts.exam))
        )
    return StepResult(Step.DATA, Outcome.CLEAR if data.enough else Outcome.BLOCKED, tuple(lines))


def _alarms(facts: Investigation) -> StepResult:
    lines = [
        notice(
            "diagnosis.evidence.impossible",
            channel=channel_name(sensor.channel),
            value=sensor.reading,
            unit=channel_of(sensor.channel).unit,
        )
        for sensor in facts.sensors
    ]
    lines += [notice(f"diagnosis.alarm.{alarm.id}") for alarm in facts.alarms]
    if lines:
        return StepResult(Step.ALARMS, Outcome.FLAGGED, tuple(lines))
    return StepResult(Step.ALARMS, Outcome.CLEAR, (notice("diagnosis.evidence.no_alarm"),))


def _residuals(exam: Examination) -> Iterator[Notice]:
    fit = exam.calibration.fit
    for output, usual in (("voltage", fit.rmse_v), ("stack_temp", fit.rmse_t)):
        if (error := rmse(exam.stack_run, exam.healthy, output)) is not None:
            yield notice(f"diagnosis.evidence.rmse_{output}", error=error, usual=usual)
    if not exam.stack_run.ambient_known:
        yield notice(
            "diagnosis.evidence.ambient", celsius=float(exam.stack_run.table["ambient_c"][0])
        )


def _detection(facts: Investigation, fits: FaultFits | None) -> StepResult:
    lines = []
    if fits:
        lines.append(_excess("voltage", fits.detection.voltage))
        if fits.comparison.heat.time_s.size:
            lines.append(_excess("heat", fits.detection.heat))
        lines.append(_excess("roughness", fits.detection.roughness))
    for finding in facts.supply:
        if finding.id in SUPPLY_FAULTS:
            channel = channel_name(SUPPLY_FAULTS[finding.id])
            percent = 100 * (finding.size or 0.0)
            lines.append(notice("diagnosis.evidence.supply", channel=channel, percent=percent))
        else:
            lines.append(notice("diagnosis.evidence.collapse"))
    fan_error_pct = facts.stack.fan_error_pct if facts.stack else None
    if fan_error_pct is not None:
        lines.append(notice("diagnosis.evidence.fan", error=fan_error_pct))
    flagged = (fits and fits.detection.abnormal) or facts.supply or fan_error_pct
    return StepResult(Step.DETECTION, Outcome.FLAGGED if flagged else Outcome.CLEAR, tuple(lines))


def _excess(name: str, excess: Excess) -> Notice:
    side = notice("diagnosis.evidence.beyond" if excess.ratio > 1 else "diagnosis.evidence.within")
    return notice(f"diagnosis.excess.{name}", error=excess.error, limit=excess.limit, side=side)


def _confirmation(facts: Investigation, fits: FaultFits) -> StepResult:
    lines = [notice("diagnosis.evidence.contest", needed=CLEAR_GAIN)]
    for hypothesis in fits.hypotheses[:_HYPOTHESES_SHOWN]:
        fault = hypothesis.fault
        if hypothesis.significant and fits.gain(hypothesis) > 0:
            name = notice(f"diagnosis.fault.{fault.id}")
            gain = fits.gain(hypothesis)
            lines.append(notice("diagnosis.evidence.hypothesis", fault=name, gain=gain))
    if facts.judgement is Judgement.SOUND:
        lines.append(notice("diagnosis.evidence.none_wins"))
        return StepResult(Step.CONFIRMATION, Outcome.CLEAR, tuple(lines))
    if facts.judgement is Judgement.UNEXPLAINED:
        lines.append(notice("diagnosis.evidence.none_explains"))
    decided = facts.judgement in (Judgement.NAMED, Judgement.UNEXPLAINED)
    return StepResult(
        Step.CONFIRMATION, Outcome.FLAGGED if decided else Outcome.BLOCKED, tuple(lines)
    )
