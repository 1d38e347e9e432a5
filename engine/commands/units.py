"""`stackscout units`: how each unit in the records stands, worst first."""

import argparse

from engine.commands.output import Output, warn
from engine.maintenance.standing import Standing, standings
from engine.records.store import Records, has_records
from engine.wording import service as wording
from engine.wording.condition import condition_sentence
from engine.wording.diagnosis import verdict_name
from engine.wording.standing import Names, lab_names, problem_name, problem_origin
from i18n import say, tr


def configure(parser: argparse.ArgumentParser) -> None:
    """It has no options of its own."""


def run(arguments: argparse.Namespace) -> Output:
    if not has_records():
        return Output([], tr("service.command.none"))
    records = Records()
    units, names = standings(records), lab_names(records)
    if news := records.losses.news():
        warn(news)
    text = "\n\n".join(_text(standing, names) for standing in units) or tr("service.command.none")
    return Output([_document(standing, names) for standing in units], text)


def _document(standing: Standing, names: Names) -> dict[str, object]:
    condition = standing.last.condition if standing.last else None
    return {
        "name": standing.unit.name,
        "simulated": standing.unit.simulated,
        "verdict": standing.verdict and standing.verdict.value,
        "date": standing.last_run_at and standing.last_run_at.isoformat(timespec="seconds"),
        "condition": condition and {"cell_mv": condition.cell_mv},
        "open_faults": standing.open_faults,
        "open": [
            {
                "kind": problem.kind.value,
                "ids": [finding.subject for finding in problem.leading],
                "name": problem_name(problem, names),
                "since": problem.since.isoformat(timespec="seconds"),
                "runs": problem.run_count,
            }
            for problem in standing.problems
        ],
        "locked_out": not standing.service.may_run,
        "reasons": _reasons(standing),
        "hours": standing.hours,
        "runs": standing.run_count,
        "due": [say(item.notice) for item in standing.due],
    }


def _reasons(standing: Standing) -> list[str]:
    return [wording.dated_reason(hold) for hold in standing.service.holds]


def _text(standing: Standing, names: Names) -> str:
    verdict, last = tr("service.command.no_verdict"), standing.last
    if last is not None:
        verdict = tr("glance.unit.dated", text=verdict_name(last), date=standing.last_run_at)
    heading = tr(
        "service.command.unit",
        name=standing.unit.name,
        state=wording.state_word(standing.service),
        verdict=verdict,
        hours=standing.hours,
    )
    lines = [heading, *_reasons(standing)]
    lines += [
        tr("glance.problem.line", name=problem_name(problem, names), origin=problem_origin(problem))
        for problem in standing.problems
    ]
    if last is not None and last.condition is not None:
        lines.append(say(condition_sentence(last.condition, may_run=standing.service.may_run)))
    return "\n  ".join([*lines, *(say(item.notice) for item in standing.due)])
