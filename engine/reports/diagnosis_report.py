"""The report: the verdict first, then its evidence, its limits and the work done."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from engine.calibration.calibration import calibration_document
from engine.core.notices import Notice, notice
from engine.diagnosis.forbidding import forbidding_findings
from engine.diagnosis.result import Diagnosis, Outcome, Traces, Verdict
from engine.domain.channels import CHANNELS, channel_name, channel_of
from engine.domain.faults import CATALOGUE
from engine.guided.plans import Kind, plan_for
from engine.maintenance.no_run import safely_advised
from engine.records.diagnosis_document import outline
from engine.reports.checklist_report import checklist_blocks, footer, outcome_banner
from engine.reports.content import (
    MUTED,
    Band,
    Banner,
    Block,
    Cell,
    Curve,
    Document,
    Facts,
    Heading,
    Mark,
    Paragraph,
    Plot,
    Table,
)
from engine.reports.dossier import Dossier, LogFacts
from engine.reports.service_report import service_banner
from engine.wording import diagnosis as wording
from engine.wording.clock import Clock
from engine.wording.condition import condition_parts, condition_sentence
from engine.wording.faults import extension_note
from engine.wording.maintenance import order_title
from engine.wording.proofs import ProofView, proof_of, proof_view, second_witness
from engine.wording.service import release_notice
from engine.wording.totals import hydrogen_sentence, total_lines
from i18n import local, say, tr

_VERDICT_MARKS = {
    Verdict.HEALTHY: Mark.GOOD,
    Verdict.FAULT: Mark.BAD,
    Verdict.ALARM: Mark.BAD,
    Verdict.AMBIGUOUS: Mark.WARNING,
    Verdict.UNKNOWN: Mark.WARNING,
    Verdict.INSUFFICIENT_DATA: Mark.NEUTRAL,
}
_STEP_MARKS = {
    Outcome.CLEAR: Mark.GOOD,
    Outcome.FLAGGED: Mark.WARNING,
    Outcome.BLOCKED: Mark.BAD,
    Outcome.SKIPPED: Mark.NEUTRAL,
}
_CURVE_STYLES = {
    "measured": ("#0072b2", ()),
    "healthy": ("#c26a00", (4.0, 2.0)),
    "faulty": ("#a83a7e", (1.0, 1.5)),
}
_ALWAYS_PLOTTED = ("voltage", "stack_temp")


def report(dossier: Dossier) -> Document:
    worked = any(visit.order.work for visit in dossier.visits) or dossier.diagnosis is None
    title = tr("reports.title.maintenance") if worked else tr("reports.title.diagnosis")
    names = [each.name for each in (dossier.unit, dossier.log) if each is not None]
    return Document(title, " · ".join(names), footer(), list(_blocks(dossier)))


def _blocks(dossier: Dossier) -> Iterator[Block]:
    may_run = dossier.service.may_run
    diagnosis = dossier.diagnosis and safely_advised(dossier.diagnosis, may_run=may_run)
    if dossier.unit is not None:
        yield from service_banner(dossier.unit, dossier.service)
    clock = Clock(dossier.log.started_at if dossier.log else None)
    if dossier.stretch is not None:
        yield Banner(Mark.WARNING, tr("clock.stretch.judged", span=clock.span(dossier.stretch)))
    if diagnosis is not None and dossier.log is not None:
        yield _verdict(diagnosis, dossier.log.started_at, dossier.profile.cells)
        yield from _proofs(diagnosis, _drawn_proofs(diagnosis)[:1], clock)
        yield from _grounds(diagnosis, may_run=may_run)
    for release in dossier.releases:
        yield Banner(Mark.NEUTRAL, tr("service.history.released"), [say(release_notice(release))])
    for visit in dossier.visits:
        if visit.order.work is not None:
            yield outcome_banner(visit, visit.order.work)
    if dossier.log and dossier.log.simulated:
        yield Banner(Mark.NEUTRAL, tr("reports.note.simulated"))
    yield Facts([(tr(f"reports.fact.{name}"), value) for name, value in _identity(dossier)])
    if dossier.totals is not None:
        yield Heading(tr("workbench.total.title"))
        yield Facts(total_lines(dossier.totals))
        yield Paragraph(say(hydrogen_sentence([dossier.totals])), small=True)
    if diagnosis is not None:
        yield from _proofs(diagnosis, _drawn_proofs(diagnosis)[1:], clock)
        yield from _not_checked(diagnosis)
        yield from _plots(diagnosis, clock)
        yield from _path(diagnosis)
    plan = plan_for(Kind.VERIFICATION, dossier.profile, dossier.calibration).stages
    for visit in dossier.visits:
        yield Heading(tr("reports.heading.checklist", title=order_title(visit.order)))
        yield from checklist_blocks(visit, plan)


def _verdict(diagnosis: Diagnosis, started_at: datetime | None, cells: int) -> Banner:
    headline = _sentence(wording.headline(diagnosis, started_at, cells))
    lines = [" ".join(map(say, wording.alarm_sentences(a, started_at))) for a in diagnosis.alarms]
    for fault in diagnosis.faults:
        sentence = say(wording.finding_sentence(fault, started_at, cells))
        name = tr("diagnosis.blind.fault", name=wording.fault_name(fault), id=fault.id)
        confidence = say(wording.confidence_sentence(fault))
        lines.append(f"{name}. {sentence} {confidence}.")
    lines += map(_sentence, wording.plain_advice(diagnosis))
    details = [line.replace(headline, "").replace("  ", " ").strip() for line in lines]
    details = [tr("verdict.answer.not_proof")] * wording.found_nothing(diagnosis) + details
    details = [line for line in details if line] or [tr(f"diagnosis.meaning.{diagnosis.verdict}")]
    if (danger := wording.unchecked_danger(diagnosis)) and _sentence(danger) != headline:
        details.append(_sentence(danger))
    word = say(wording.verdict_name(diagnosis))
    mark = Mark.NEUTRAL if wording.matches_itself(diagnosis) else _VERDICT_MARKS[diagnosis.verdict]
    return Banner(mark, f"{word}. {headline}", details)


def _drawn_proofs(diagnosis: Diagnosis) -> list[str]:
    """The names of the proofs to plot: the main one, then one for each further fault."""
    names = [*list(diagnosis.proofs)[:1], *(proof_of(diagnosis, f) for f in diagnosis.faults)]
    names += [second_witness(diagnosis, name) for name in names if name]
    return [
        name for name in dict.fromkeys(names) if name and diagnosis.proofs[name].time_s.size > 1
    ]


def _proofs(diagnosis: Diagnosis, names: list[str], clock: Clock) -> Iterator[Block]:
    for view in (proof_view(diagnosis, name) for name in names):
        yield _proof(view, clock)
        if view.note is not None:
            yield Paragraph(say(view.note), small=True)


def _proof(view: ProofView, clock: Clock) -> Plot:
    curves = [Curve(tr("verdict.proof.values"), view.values, *_CURVE_STYLES["measured"])]
    if view.explained is not None:
        curves.append(
            Curve(tr("verdict.proof.explained"), view.explained, *_CURVE_STYLES["faulty"])
        )
    has_band = (np.isfinite(view.low) & np.isfinite(view.high)).any()
    band = Band(say(view.band_name), view.low, view.high) if has_band else None
    onset = (view.onset_s, tr("reports.plot.onset")) if view.onset_s else None
    return Plot(f"{_sentence(view.title)} ({view.unit})", clock, view.time_s, curves, onset, band)


def _grounds(diagnosis: Diagnosis, *, may_run: bool) -> Iterator[Block]:
    if basis := wording.basis_sentence(diagnosis):
        yield Paragraph(say(basis))
    if diagnosis.in_calibration:
        yield Paragraph(say(wording.IN_CALIBRATION))
    if condition := diagnosis.condition:
        sentence = condition_sentence(
            condition, may_run=may_run and not forbidding_findings(diagnosis)
        )
        yield Paragraph(tr("verdict.answer.condition", sentence=sentence))
        yield Paragraph(say(condition_parts(condition)), small=True)


def _identity(dossier: Dossier) -> Iterator[tuple[str, str]]:
    unit, profile, diagnosis = dossier.unit, dossier.profile, dossier.diagnosis
    if unit is not None:
        yield "unit", unit.name
        if unit.serial:
            yield "serial", unit.serial
    size = {"cells": profile.cells, "area": profile.area_cm2}
    yield "stack", tr(f"reports.stack.{profile.model}", **size)
    if dossier.technician:
        yield "issued_by", dossier.technician
    if dossier.log is None or diagnosis is None:
        return
    yield "log", _log(dossier.log)
    if dossier.log.sha256:
        yield "sha256", dossier.log.sha256
    if dossier.log.warnings:
        yield "warnings", "\n".join(map(_sentence, dossier.log.warnings))
    yield "calibration", _calibration(dossier)
    errors = ((diagnosis.rmse_v, "V"), (diagnosis.rmse_t, "K"))
    if known := [f"{local(value, '.2f')} {unit}" for value, unit in errors if value is not None]:
        yield "error", "; ".join(known)


def _log(log: LogFacts) -> str:
    when = local(log.started_at) if log.started_at else tr("reports.note.undated")
    return tr("reports.note.log", name=log.name, date=when, minutes=log.duration_s / 60)


def _calibration(dossier: Dossier) -> str:
    if dossier.unreadable_calibration_at:
        return tr("reports.note.unreadable_calibration", date=dossier.unreadable_calibration_at)
    if (calibration := dossier.calibration) is None:
        return tr("reports.note.uncalibrated")
    content = json.dumps(calibration_document(calibration), sort_keys=True).encode()
    return tr(
        "reports.note.simulated_calibration"
        if calibration.simulated
        else "reports.note.calibration",
        date=calibration.created_at,
        logs=tuple(log.name for log in calibration.logs),
        digest=hashlib.sha256(content).hexdigest()[:12],
    )


def _not_checked(diagnosis: Diagnosis) -> Iterator[Block]:
    yield Heading(tr("reports.heading.not_checked"))
    faults = wording.blind_spot_sentences(diagnosis) or [notice("reports.note.all_checked")]
    for sentence in (*wording.unchecked_alarm_sentences(diagnosis), *faults):
        yield Paragraph(_sentence(sentence))
    yield Paragraph(tr("reports.note.limits"), small=True)
    if note := extension_note([*(fault.id for fault in diagnosis.faults), *diagnosis.not_checked]):
        yield Paragraph(say(note), small=True)


def _plots(diagnosis: Diagnosis, clock: Clock) -> Iterator[Block]:
    traces = diagnosis.traces
    if traces is None or traces.time_s.size < 2:
        return
    onsets_s = [f.onset_s for f in diagnosis.faults] + [alarm.onset_s for alarm in diagnosis.alarms]
    onset_s = diagnosis.abnormal_since_s or next(iter(onsets_s), 0.0)
    onset = (onset_s, tr("reports.plot.onset")) if onset_s else None
    channels = _plotted(diagnosis, traces)
    kept = outline(replace(traces, measured={name: traces.measured[name] for name in channels}))
    yield Heading(tr("reports.heading.plots") if traces.healthy else tr("reports.fact.log"))
    for channel in ("current", *channels):
        if channel == "current":
            curves = [Curve("", traces.current_a[kept], MUTED)]
        else:
            curves = [
                Curve(tr(f"reports.plot.{name}"), getattr(traces, name)[channel][kept], *style)
                for name, style in _CURVE_STYLES.items()
                if channel in getattr(traces, name)
            ]
        title = f"{say(channel_name(channel))} ({channel_of(channel).unit})"
        yield Plot(title, clock, traces.time_s[kept], curves, onset)


def _plotted(diagnosis: Diagnosis, traces: Traces) -> list[str]:
    """Voltage and temperature, and the channel in which each fault shows."""
    wanted: set[str | None] = {*_ALWAYS_PLOTTED}
    for fault in diagnosis.faults:
        if fault.id in CATALOGUE:
            wanted.update([fault.sensor] if fault.sensor else CATALOGUE[fault.id].witnesses)
    wanted |= {alarm.channel for alarm in diagnosis.alarms}
    wanted &= traces.measured.keys() - {"current"}
    return [channel for channel in CHANNELS if channel in wanted]


def _path(diagnosis: Diagnosis) -> Iterator[Block]:
    yield Heading(tr("reports.heading.path"))
    rows = [
        [
            Cell(f"{number}. " + tr(f"diagnosis.step.{step.step}")),
            Cell(say(wording.outcome_word(step)), mark=_STEP_MARKS[step.outcome]),
            Cell("\n".join(map(_sentence, step.evidence))),
        ]
        for number, step in enumerate(diagnosis.steps, 1)
    ]
    headers = [tr(f"reports.column.{name}") for name in ("step", "outcome", "evidence")]
    yield Table(headers, (2.2, 2, 6), rows)


def _sentence(words: Notice) -> str:
    try:
        return say(words)
    except (KeyError, FileNotFoundError):  # recorded by a release whose catalogue differed
        return tr("reports.note.other_release")
