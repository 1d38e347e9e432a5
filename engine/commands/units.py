"""`stackscout units`: how each unit in the records stands."""

import argparse

from engine.commands.output import Output, warn
from engine.maintenance.standing import Standing, standings
from engine.records.store import Records, has_records
from engine.wording import service as wording
from engine.wording.diagnosis import verdict_word
from i18n import say, tr


def configure(parser: argparse.ArgumentParser) -> None:
    """It has no options of its own."""


def run(arguments: argparse.Namespace) -> Output:
    records = Records() if has_records() else None
    units = standings(records) if records else []
    if records and (news := records.losses.news()):
        warn(news)
    text = "\n\n".join(map(_text, units)) or tr("service.command.none")
    return Output([_document(standing) for standing in units], text)


def _document(standing: Standing) -> dict[str, object]:
    return {
        "name": standing.unit.name,
        "simulated": standing.unit.simulated,
        "verdict": standing.verdict and standing.verdict.value,
        "open_faults": standing.open_faults,
        "locked_out": not standing.service.may_run,
        "reasons": _reasons(standing),
        "hours": standing.hours,
        "due": [say(item.notice) for item in standing.due],
    }


def _reasons(standing: Standing) -> list[str]:
    return [wording.dated_reason(hold) for hold in standing.service.holds]


def _text(standing: Standing) -> str:
    verdict = say(verdict_word(standing.verdict)) if standing.verdict else None
    heading = tr(
        "service.command.unit",
        name=standing.unit.name,
        state=wording.state_word(standing.service),
        verdict=verdict or tr("service.command.no_verdict"),
        hours=standing.hours,
    )
    lines = [heading, *_reasons(standing)]
    if standing.open_faults:
        lines.append(tr("service.command.faults", faults=standing.open_faults))
    return "\n  ".join([*lines, *(say(item.notice) for item in standing.due)])
