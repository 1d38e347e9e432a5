"""`stackscout diagnose`: a verdict on each log."""

import argparse
from collections.abc import Iterator
from dataclasses import replace

from engine.app.stretches import diagnose_stretch
from engine.commands.baseline import add_baseline_options, given_baseline, named_faults, sized
from engine.commands.log_options import (
    add_log_options,
    add_stretch_options,
    given_stretch,
    open_logs,
)
from engine.commands.output import Output, terminal_job
from engine.commands.parser import option_adder
from engine.diagnosis.forbidding import forbidding_findings
from engine.diagnosis.result import Diagnosis
from engine.domain.session import Session
from engine.maintenance.no_run import safely_advised
from engine.wording import diagnosis as wording
from engine.wording.clock import Clock
from engine.wording.condition import condition_sentence
from i18n import local, say, tr


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "diagnosis.command")
    add("logs", "LOG", nargs="+")
    add_baseline_options(parser)
    add_stretch_options(parser)
    add_log_options(parser)


def run(arguments: argparse.Namespace) -> Output:
    given = replace(given_baseline(arguments.calibration, named_faults()), with_signatures=False)
    entries, texts = [], []
    for log, session in zip(arguments.logs, open_logs(arguments.logs, arguments), strict=True):
        stretch, baseline = given_stretch(session, arguments), sized(given, arguments, session)
        diagnosis = safely_advised(diagnose_stretch(baseline, session, stretch, terminal_job()))
        warnings = [say(warning) for warning in session.warnings]
        entries.append({"log": log, **diagnosis_document(diagnosis), "warnings": warnings})
        heading = f"{log}: {say(wording.verdict_name(diagnosis))}"
        if stretch is not None:
            heading += "\n  " + tr(
                "clock.stretch.judged", span=Clock(session.started_at).span(stretch)
            )
        texts.append("\n  ".join([heading, *_lines(diagnosis, session, baseline.profile.cells)]))
    return Output(entries, "\n\n".join(texts))


def diagnosis_document(diagnosis: Diagnosis) -> dict[str, object]:
    faults = [
        {
            "id": fault.id,
            "size": fault.size,
            "onset_s": fault.onset_s,
            "confidence": fault.confidence,
            "sensor": fault.sensor,
            "name": fault.name,
            "cell": fault.cell,
        }
        for fault in diagnosis.faults
    ]
    alarms = [
        {
            "id": alarm.id,
            "level": "failure" if alarm.is_failure else "warning",
            "onset_s": alarm.onset_s,
            "channel": alarm.channel,
            "restartable": alarm.restartable,
        }
        for alarm in diagnosis.alarms
    ]
    return {
        "verdict": diagnosis.verdict.value,
        "faults": faults,
        "not_checked": list(diagnosis.not_checked),
        "alarms": alarms,
        "alarms_not_checked": list(diagnosis.alarms_not_checked or ()),
        "rmse_v": diagnosis.rmse_v,
        "rmse_t": diagnosis.rmse_t,
        "basis": diagnosis.basis.value,
        "condition": diagnosis.condition and vars(diagnosis.condition),
        "in_calibration": diagnosis.in_calibration,
        "advice": [say(line) for line in diagnosis.advice],
    }


def _lines(diagnosis: Diagnosis, session: Session, cells: int) -> Iterator[str]:
    for alarm in diagnosis.alarms:
        yield " ".join(map(say, wording.alarm_sentences(alarm, session.started_at)))
    headline = wording.headline(diagnosis, session.started_at, cells)
    if diagnosis.verdict not in ("fault", "alarm") and headline not in diagnosis.advice:
        yield say(headline)
    for fault in diagnosis.faults:
        sentence = say(wording.finding_sentence(fault, session.started_at, cells))
        confidence = say(wording.confidence_sentence(fault))
        yield f"{fault.id} {local(wording.fault_name(fault))}. {sentence} {confidence}"
    if diagnosis.condition:
        yield say(
            condition_sentence(diagnosis.condition, may_run=not forbidding_findings(diagnosis))
        )
    unchecked = [line for line in wording.unchecked_alarm_sentences(diagnosis) if line != headline]
    yield from map(say, (*diagnosis.advice, *unchecked, *wording.blind_spot_sentences(diagnosis)))
    if diagnosis.alarms_not_checked and session.unused:
        yield say(wording.unused_sentence(session))
    yield from (tr("logs.warning.about_the_log", warning=each) for each in session.warnings)
    if diagnosis.rmse_v is not None and diagnosis.rmse_t is not None:
        yield tr("diagnosis.command.errors", volts=diagnosis.rmse_v, kelvin=diagnosis.rmse_t)
