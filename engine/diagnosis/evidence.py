"""What each step of the flowchart saw, and what to do about an open verdict."""

from collections.abc import Iterator

from engine.diagnosis.case import Case
from engine.diagnosis.data_check import MARGIN_K, current_range_a, loaded_current_a
from engine.diagnosis.detection import Excess
from engine.diagnosis.examination import Contest, Examination
from engine.diagnosis.isolation import SignaturePass
from engine.diagnosis.result import Outcome, Step, StepResult, Verdict
from engine.diagnosis.stack_verdict import CLEAR_GAIN, Judgement
from engine.diagnosis.supply_check import SUPPLY_FAULTS
from engine.logs.session import CHANNEL_UNITS, channel_name
from engine.notices import Notice, notice
from engine.twin.faults import CATALOGUE
from engine.twin.tracking import rmse

_HYPOTHESES_SHOWN = 4
_VERDICT_OUTCOMES = {Verdict.HEALTHY: Outcome.CLEAR, Verdict.INSUFFICIENT_DATA: Outcome.BLOCKED}
_SEPARATING_CHECKS = {
    "reading_factor": "diagnosis.advice.clamp",
    "cells_factor": "diagnosis.advice.cell_pairs",
    "ambient_temp": "diagnosis.advice.thermometer",
    "fan_factor": "diagnosis.advice.look_at_fan",
}


def steps_of(case: Case, signatures: SignaturePass | None) -> tuple[StepResult, ...]:
    taken = [_data(case), _alarms(case)]
    if case.exam:
        taken.append(StepResult(Step.RESIDUALS, Outcome.CLEAR, tuple(_residuals(case.exam))))
        if case.exam.contest or case.supply:
            taken.append(_detection(case, case.exam.contest))
    if signatures:
        outcome = Outcome.FLAGGED if signatures.marked else Outcome.CLEAR
        taken.append(StepResult(Step.SIGNATURES, outcome, signatures.evidence))
    if case.exam and case.exam.contest:
        taken.append(_confirmation(case, case.exam.contest))
    outcome = _VERDICT_OUTCOMES.get(case.verdict, Outcome.FLAGGED)
    taken.append(StepResult(Step.VERDICT, outcome, (notice(f"diagnosis.meaning.{case.verdict}"),)))
    by_step = {result.step: result for result in taken}
    return tuple(by_step.get(step, StepResult(step, Outcome.SKIPPED)) for step in Step)


def advice_of(case: Case) -> Iterator[Notice]:
    exam, stack = case.exam, case.stack
    if case.obstacle:
        yield case.obstacle
    if case.died_under_load and not case.alarms:
        yield notice("diagnosis.advice.died")
    if exam is None:
        return
    outside = exam.data.outside_s > (exam.data.loaded_s if exam.data.enough else 0.0)
    if outside:
        yield notice("diagnosis.advice.outside", range=_range(exam))
    elif not exam.data.enough and not case.findings:
        current_a = 2 * loaded_current_a(exam.calibration.coverage)
        yield notice("diagnosis.advice.longer_run", current=current_a)
    if not exam.data.has_temperature:
        yield notice("diagnosis.advice.no_temperature")
    if stack is None or (outside and case.verdict is Verdict.INSUFFICIENT_DATA):
        return
    suspects = tuple(notice(f"diagnosis.fault.{finding.id}") for finding in stack.findings)
    if stack.judgement is Judgement.STANDING:
        yield notice("diagnosis.advice.standing")
    if stack.judgement in (Judgement.SUSPECT, Judgement.STANDING) and suspects:
        yield notice("diagnosis.advice.suspect", faults=suspects)
    if stack.judgement is Judgement.UNEXPLAINED and case.findings and not case.recognised:
        yield notice("diagnosis.advice.more_is_wrong")
    if len(case.candidates) > 1:
        yield from _separating_checks(case)


def _separating_checks(case: Case) -> Iterator[Notice]:
    targets = {CATALOGUE[finding.id].target for finding in case.candidates}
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


def _data(case: Case) -> StepResult:
    if case.exam is None:
        return StepResult(Step.DATA, Outcome.BLOCKED, tuple(filter(None, [case.obstacle])))
    data, readings = case.exam.data, case.exam.readings
    names = [name for name in CHANNEL_UNITS if readings.has(name) and not name.endswith("_code")]
    lines = [
        notice("diagnosis.evidence.judged", judged=data.judged_s / 60, loaded=data.loaded_s / 60),
        notice("diagnosis.evidence.channels", channels=tuple(map(channel_name, names))),
    ]
    if left_out_s := int((~data.judged).sum()):
        lines.append(
            notice("diagnosis.evidence.left_out", minutes=left_out_s / 60, range=_range(case.exam))
        )
    return StepResult(Step.DATA, Outcome.CLEAR if data.enough else Outcome.BLOCKED, tuple(lines))


def _alarms(case: Case) -> StepResult:
    lines = [
        notice(
            "diagnosis.evidence.impossible",
            channel=channel_name(sensor.channel),
            value=sensor.reading,
            unit=CHANNEL_UNITS[sensor.channel],
        )
        for sensor in case.sensors
    ]
    lines += [notice(f"diagnosis.alarm.{alarm.id}") for alarm in case.alarms]
    if lines:
        return StepResult(Step.ALARMS, Outcome.FLAGGED, tuple(lines))
    return StepResult(Step.ALARMS, Outcome.CLEAR, (notice("diagnosis.evidence.no_alarm"),))


def _residuals(exam: Examination) -> Iterator[Notice]:
    fit = exam.calibration.fit
    for output, usual in (("voltage", fit.rmse_v), ("stack_temp", fit.rmse_t)):
        if (error := rmse(exam.course, exam.healthy, output)) is not None:
            yield notice(f"diagnosis.evidence.rmse_{output}", error=error, usual=usual)
    if not exam.course.ambient_known:
        yield notice("diagnosis.evidence.ambient", celsius=float(exam.course.table["ambient_c"][0]))


def _detection(case: Case, contest: Contest | None) -> StepResult:
    lines = []
    if contest:
        lines.append(_excess("voltage", contest.detection.voltage))
        if contest.comparison.heat.time_s.size:
            lines.append(_excess("heat", contest.detection.heat))
        lines.append(_excess("roughness", contest.detection.roughness))
    for finding in case.supply:
        if finding.id in SUPPLY_FAULTS:
            channel = channel_name(SUPPLY_FAULTS[finding.id])
            percent = 100 * (finding.size or 0.0)
            lines.append(notice("diagnosis.evidence.supply", channel=channel, percent=percent))
        else:
            lines.append(notice("diagnosis.evidence.collapse"))
    fan_error_pct = case.stack.fan_error_pct if case.stack else None
    if fan_error_pct is not None:
        lines.append(notice("diagnosis.evidence.fan", error=fan_error_pct))
    flagged = (contest and contest.detection.abnormal) or case.supply or fan_error_pct
    return StepResult(Step.DETECTION, Outcome.FLAGGED if flagged else Outcome.CLEAR, tuple(lines))


def _excess(name: str, excess: Excess) -> Notice:
    side = notice("diagnosis.evidence.beyond" if excess.ratio > 1 else "diagnosis.evidence.within")
    return notice(f"diagnosis.excess.{name}", error=excess.error, limit=excess.limit, side=side)


def _confirmation(case: Case, contest: Contest) -> StepResult:
    lines = [notice("diagnosis.evidence.contest", needed=CLEAR_GAIN)]
    for hypothesis in contest.hypotheses[:_HYPOTHESES_SHOWN]:
        fault = hypothesis.fault
        if hypothesis.significant and contest.gain(hypothesis) > 0:
            name = notice(f"diagnosis.fault.{fault.id}")
            gain = contest.gain(hypothesis)
            lines.append(notice("diagnosis.evidence.hypothesis", fault=name, gain=gain))
    if case.judgement is Judgement.SOUND:
        lines.append(notice("diagnosis.evidence.none_wins"))
        return StepResult(Step.CONFIRMATION, Outcome.CLEAR, tuple(lines))
    if case.judgement is Judgement.UNEXPLAINED:
        lines.append(notice("diagnosis.evidence.none_explains"))
    decided = case.judgement in (Judgement.NAMED, Judgement.UNEXPLAINED)
    return StepResult(
        Step.CONFIRMATION, Outcome.FLAGGED if decided else Outcome.BLOCKED, tuple(lines)
    )
