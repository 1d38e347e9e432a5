"""A checklist on paper: as it was completed, or blank with its branches spelt out."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from engine import __version__
from engine.calibration.calibration import Calibration
from engine.domain.channels import channel_name
from engine.domain.profile import StackProfile
from engine.guided.plans import Kind, Stage, plan_for
from engine.maintenance.step import ChecklistStep, Role
from engine.maintenance.work_order import WorkOrder
from engine.records.work import Answer, Result, Work, WorkOutcome
from engine.reports.content import Banner, Block, Cell, Document, Facts, Mark, Paragraph, Table
from engine.reports.dossier import Visit
from engine.wording.maintenance import (
    answer_word,
    findings_text,
    order_title,
    stage_text,
    worded,
    work_state,
)
from i18n import local, say, tr

_BOX = "☐\u00a0"
_WIDTHS = (1, 11.5, 4.4, 5)
_RESULT_MARKS = {Result.DONE: Mark.GOOD, Result.PROBLEM: Mark.WARNING, Result.SKIPPED: Mark.NEUTRAL}
_OUTCOME_MARKS = {
    WorkOutcome.CLEARED: Mark.GOOD,
    WorkOutcome.COMPLETED: Mark.GOOD,
    WorkOutcome.PERSISTS: Mark.BAD,
    WorkOutcome.OTHER_PROBLEM: Mark.BAD,
    WorkOutcome.INCONCLUSIVE: Mark.WARNING,
    WorkOutcome.UNVERIFIED: Mark.NEUTRAL,
    None: Mark.NEUTRAL,
}


def blank_checklist(
    order: WorkOrder, profile: StackProfile, calibration: Calibration | None
) -> Document:
    fields = Facts([(tr(f"reports.fact.{name}"), "") for name in ("unit", "technician", "date")])
    plan = plan_for(Kind.VERIFICATION, profile, calibration).stages
    blocks = [fields, *checklist_blocks(Visit(order), plan)]
    return Document(tr("reports.title.checklist"), order_title(order), footer(), blocks)


def footer() -> str:
    return tr("reports.page.footer", version=__version__, date=datetime.now())


def checklist_blocks(visit: Visit, plan: Sequence[Stage]) -> Iterator[Block]:
    order, work, route = visit.order, visit.order.work, visit.order.route
    revision = tr("reports.checklist.revision", revision=order.checklist.revision)
    yield Paragraph(f"{tr('maintenance.step.manual')} {revision}", small=True)
    if work is None:
        rules = ("checklist.paper.rules", "reports.checklist.if_unsafe", "maintenance.step.halted")
        yield Paragraph(" ".join(map(tr, rules)))
        steps = order.checklist.possible_steps(order.subject.sensor, may_run=not route.prohibition)
        rows = _blank_rows(steps, order.subject.sensor)
    else:
        yield Facts(_work_facts(work))
        rows = [_completed_row(step, work) for step in route.steps]
        rows += [_completed_row(step, work, is_set_aside=True) for step in route.set_aside]
    if order.needs_verification and (not route.prohibition or (work and work.outcome)):
        rows.append(_verification_row(visit, plan))
    headers = ["", *(tr(f"reports.checklist.{name}") for name in ("step", "result", "notes"))]
    yield Table(headers, _WIDTHS, [[Cell(str(n)), *row] for n, row in enumerate(rows, 1)])
    if route.halted:
        yield Banner(Mark.BAD, tr("reports.checklist.halted"), [tr("maintenance.step.halted")])
    elif order.no_run_reason:
        yield Banner(Mark.BAD, tr("checklist.paper.no_run"), [say(order.no_run_reason)])
    elif route.calls_for_recalibration:
        yield Paragraph(tr("maintenance.step.recalibrate"))


def outcome_banner(visit: Visit, work: Work) -> Banner:
    """How the work stands, for the first page."""
    if visit.order.route.halted:
        return Banner(Mark.BAD, tr("reports.checklist.halted"), [order_title(visit.order)])
    if reason := visit.order.no_run_reason:
        return Banner(
            Mark.BAD, tr("checklist.paper.no_run"), [order_title(visit.order), say(reason)]
        )
    headline = tr("reports.checklist.outcome", outcome=work_state(work))
    return Banner(
        _OUTCOME_MARKS[work.outcome], headline, [order_title(visit.order), *_run(visit)[:2]]
    )


def _work_facts(work: Work) -> list[tuple[str, str]]:
    names = [work.technician, *(answer.technician for answer in work.answers.values())]
    facts = {
        "technician": ", ".join(dict.fromkeys(filter(None, names))) or tr("reports.fact.not_given"),
        "started": local(work.started_at),
        "finished": local(work.finished_at) if work.finished_at else tr("maintenance.outcome.open"),
    }
    return [(tr(f"reports.fact.{name}"), value) for name, value in facts.items()]


def _step_cell(step: ChecklistStep, conditions: Sequence[str] = ()) -> Cell:
    source = tr(f"maintenance.source.{step.source}")
    source = f"{tr('maintenance.step.safety')} · {source}" if step.safety else source
    ending = [tr("checklist.paper.referral")] if step.role is Role.REFERRAL else []
    text = " ".join([*conditions, worded(step.do), *ending])
    return Cell(text, [line for line in (worded(step.look), f"[{source}]") if line])


def _completed_row(step: ChecklistStep, work: Work, *, is_set_aside: bool = False) -> list[Cell]:
    answer = work.answers.get(step.id)
    if answer is None or answer.result is None:
        result = Cell(tr("reports.checklist.not_done"))
    else:
        signature = [line for line in (answer.technician, local(answer.answered_at)) if line]
        word = say(answer_word(step, answer.result))
        result = Cell(word, signature, _RESULT_MARKS[answer.result])
    remarks = [tr("checklist.paper.set_aside")] if is_set_aside else []
    return [_step_cell(step, remarks), result, _notes(step, answer) if answer else Cell()]


def _notes(step: ChecklistStep, answer: Answer) -> Cell:
    label = worded(step.reading) or tr("checklist.step.reading")
    reading = f"{label}: {answer.reading}" if answer.reading else ""
    return Cell("\n".join(filter(None, (reading, answer.note))))


def _blank_rows(steps: Sequence[ChecklistStep], sensor: str | None) -> list[list[Cell]]:
    numbers = {step.id: number for number, step in enumerate(steps, 1)}
    return [
        [
            _step_cell(step, _conditions(step, numbers, sensor)),
            _boxes([say(answer_word(step, result)) for result in step.choices]),
            Cell(details=[f"{worded(step.reading)}:"] if step.reading else []),
        ]
        for step in steps
    ]


def _conditions(step: ChecklistStep, numbers: Mapping[str, int], sensor: str | None) -> list[str]:
    conditions = [tr("checklist.paper.run")] if step.is_for_a_run else []
    if step.sensors and sensor is None:
        channels = local(tuple(map(channel_name, step.sensors))).lower()
        conditions.append(tr("reports.checklist.sensors", channels=channels))
    for name in ("if_problem", "unless_problem"):
        if others := [str(numbers[other]) for other in getattr(step, name) if other in numbers]:
            listed = filter(None, (", ".join(others[:-1]), others[-1]))
            steps = tr("maintenance.step.or").join(listed)
            conditions.append(tr(f"reports.checklist.{name}", steps=steps))
    return conditions


def _verification_row(visit: Visit, plan: Sequence[Stage]) -> list[Cell]:
    name, work = tr("maintenance.step.verification"), visit.order.work
    if work is not None and work.outcome is not None:
        result = Cell(work_state(work), mark=_OUTCOME_MARKS[work.outcome])
        return [Cell(name, _run(visit)), result, Cell()]
    load = [
        tr("checklist.paper.verification"),
        tr("maintenance.step.load"),
        "; ".join(map(stage_text, plan)) + ".",
    ]
    boxes = _boxes([tr("maintenance.outcome.cleared"), tr("maintenance.outcome.persists")])
    return [Cell(name, load), boxes, Cell(details=[f"{tr('reports.fact.log')}:"])]


def _run(visit: Visit) -> list[str]:
    run, diagnosis = visit.run, visit.run_diagnosis
    if run is None or diagnosis is None:
        return []
    name = tr("batch.dialog.simulated", log=run.name) if run.simulated else run.name
    name = f"{name}, {local(run.started_at)}" if run.started_at else name
    found = tr("reports.checklist.run_found", found=findings_text(diagnosis))
    digest = [f"SHA-256 {run.sha256}"] if run.sha256 else []
    return [tr("reports.checklist.run", log=name), found, *digest]


def _boxes(choices: Sequence[str]) -> Cell:
    return Cell("\n".join(_BOX + choice for choice in choices))
