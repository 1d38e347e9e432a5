"""Out of service on paper: at the top of a report, and as a tag to hang on the module."""

from collections.abc import Iterator

from engine.records.holds import ServiceState
from engine.records.units import Unit
from engine.reports.checklist_report import footer
from engine.reports.content import Banner, Block, Document, Facts, Heading, Mark, Paragraph, Sign
from engine.wording import service as wording
from i18n import tr


def service_banner(unit: Unit, state: ServiceState) -> Iterator[Block]:
    if not state.may_run:
        reasons = [wording.dated_reason(hold) for hold in state.holds] or [wording.summary(state)]
        yield Banner(Mark.BAD, wording.headline(state, unit.name), reasons)


def service_tag(unit: Unit, state: ServiceState) -> Document:
    name = tr("window.unit.simulated", name=unit.name) if unit.simulated else unit.name
    facts = [(tr("reports.fact.unit"), name)]
    if unit.serial:
        facts.append((tr("reports.fact.serial"), unit.serial))
    for hold in state.holds:
        lines = filter(None, (wording.dated_reason(hold), hold.technician))
        facts.append((tr("service.tag.reason"), "\n".join(lines)))
    blanks = [(tr(f"service.tag.{field}"), "\n\n") for field in ("released_by", "date", "done")]
    blocks: list[Block] = [
        Sign([tr("service.tag.headline"), tr("service.tag.order")]),
        Facts(facts),
        Paragraph(tr("service.tag.keep")),
        Heading(tr("service.tag.release")),
        Facts(blanks),
    ]
    return Document(name, tr("service.tag.title"), footer(), blocks)
