"""`stackscout checklist`: where some answers lead, and whether the module may then run."""

import argparse
import sys
from collections.abc import Iterable

from engine.commands.output import Output, warn
from engine.commands.parser import option_adder
from engine.core.notices import InputError
from engine.domain.channels import CHANNELS
from engine.maintenance.checklist import Checklist
from engine.maintenance.library import load_library
from engine.maintenance.route import Route
from engine.records.store import Records, records_path
from engine.records.work import Result
from engine.wording.maintenance import answer_word, warning_text, worded
from i18n import say, tr


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "checklist.command")
    add("id", "ID")
    add("--answer", "STEP=ANSWER", action="append", default=[])
    add("--sensor", "CHANNEL", choices=CHANNELS)


def run(arguments: argparse.Namespace) -> Output:
    library = load_library()
    if arguments.id not in library.checklists and records_path().exists():
        library = load_library(Records().learned.all())
    warn(*library.problems)
    if arguments.id not in library.checklists:
        known = tuple(library.checklists)
        raise InputError("checklist.error.checklist", checklist=arguments.id, checklists=known)
    checklist = library.checklists[arguments.id]
    route = checklist.route(_results(checklist, arguments.answer), arguments.sensor)
    warnings = [warning_text(warning) for warning in library.warnings_for(checklist.id)]
    for warning in warnings:
        print(warning, file=sys.stderr)
    document = {
        "steps": [
            {
                "id": step.id,
                "safety": step.safety,
                "answer": route.results.get(step.id),
                "role": step.role,
                "may_skip": step.may_skip,
                "text": worded(step.do),
            }
            for step in route.steps
        ],
        "next": route.next_step.id if route.next_step else None,
        "may_run": route.may_run,
        "why_not_run": say(route.why_not_run) if route.why_not_run else None,
        "warnings": warnings,
    }
    return Output(document, _text(checklist, route))


def _results(checklist: Checklist, answers: Iterable[str]) -> dict[str, Result]:
    results: dict[str, Result] = {}
    for answer in answers:
        step_id, _, word = answer.rpartition("=")
        if not step_id or word not in list(Result):
            raise InputError("checklist.error.answer", answer=answer)
        checklist.check_answer(step_id, Result(word))
        if results.setdefault(step_id, Result(word)) != word:
            raise InputError("checklist.error.twice", step=step_id)
    return results


def _text(checklist: Checklist, route: Route) -> str:
    lines = [worded(checklist.title)]
    for number, step in enumerate(route.steps, 1):
        safety = f" [{tr('maintenance.step.safety')}]" if step.safety else ""
        result = route.results.get(step.id)
        answer = f" -> {say(answer_word(step, result))}" if result else ""
        lines.append(f"{number:>3}. {step.id}{safety}: {worded(step.do)}{answer}")
    lines.append("")
    if step_in_hand := route.next_step:
        lines.append(tr("checklist.command.next", step=step_in_hand.id))
        lines += filter(None, [worded(step_in_hand.look)])
    lines.append(say(route.why_not_run) if route.why_not_run else tr("checklist.command.may_run"))
    return "\n".join(lines)
