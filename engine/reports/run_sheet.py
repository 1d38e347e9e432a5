"""A guided run's plan on paper, for a bench with no port."""

from itertools import accumulate

from engine.guided.plans import Plan, Purpose, Stage
from engine.records.units import Unit
from engine.reports.checklist_report import footer
from engine.reports.content import Banner, Block, Cell, Document, Facts, Mark, Paragraph, Table
from engine.wording.guided import accepted_range, kind_name, plan_notes, purpose_name
from i18n import local, say, tr

_HEADERS = ("stage", "load", "stack", "minutes", "until", "voltage", "temperature")
_WIDTHS = (1, 5.2, 2.4, 4.2, 2.3, 2.4, 2.5, 3.1)


def run_sheet(plan: Plan, unit: Unit) -> Document:
    name = tr("window.unit.simulated", name=unit.name) if unit.simulated else unit.name
    fields = [(tr(f"reports.fact.{field}"), "") for field in ("technician", "date", "log")]
    ends = accumulate(stage.minutes for stage in plan.stages)
    rows = [
        [Cell(str(number)), *_cells(stage, end)]
        for number, (stage, end) in enumerate(zip(plan.stages, ends, strict=True), 1)
    ]
    how = [tr(f"guided.about.{plan.kind}"), tr("guided.sheet.how"), *map(say, plan_notes(plan))]
    blocks: list[Block] = [
        Facts(fields),
        Banner(Mark.WARNING, tr("guided.sheet.alarm"), [tr(f"guided.before.{plan.kind}")]),
        Paragraph(" ".join(how), small=True),
        Table(["", *(tr(f"guided.sheet.{header}") for header in _HEADERS)], _WIDTHS, rows),
        Paragraph(tr(f"guided.after.{plan.kind}")),
    ]
    return Document(say(kind_name(plan)), name, footer(), blocks)


def _cells(stage: Stage, end_minutes: int) -> list[Cell]:
    if stage.purpose is Purpose.SHUTDOWN:
        return [Cell(say(purpose_name(stage))), Cell(local(0)), *[Cell()] * 5]
    texts = (purpose_name(stage), stage.load_a, accepted_range(stage), stage.minutes, end_minutes)
    return [*(Cell(local(text)) for text in texts), Cell(), Cell()]
