"""`stackscout summary`: what a run, or a stretch of it, gave and used."""

import argparse
from dataclasses import asdict

from engine.analysis.totals import Totaliser, channel_statistics
from engine.commands.log_options import (
    add_log_options,
    add_stretch_options,
    given_stretch,
    open_log,
)
from engine.commands.output import Output
from engine.commands.parser import option_adder, whole_number
from engine.core.notices import notice
from engine.domain.channels import channel_name, channel_of
from engine.domain.profile import MAX_CELLS
from engine.domain.stretch import stretch_of
from engine.wording.clock import Clock
from engine.wording.tables import Column, text_table
from engine.wording.totals import hydrogen_sentence, total_lines
from i18n import say, tr


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "workbench.option")
    add("log", "LOG", "logs.option.log")
    add_stretch_options(parser)
    add("--cells", "N", type=whole_number(1, MAX_CELLS))
    add_log_options(parser)


def run(arguments: argparse.Namespace) -> Output:
    log = open_log(arguments.log, arguments)
    stretch = given_stretch(log, arguments) or stretch_of(log, None, None)
    totals = Totaliser(log, arguments.cells).totals(stretch)
    assert totals is not None
    channels = channel_statistics(log, stretch)
    document = asdict(totals) | {
        "from_s": stretch.start_s,
        "to_s": stretch.end_s,
        "simulated": log.simulated,
        "channels": {
            name: {"min": each.least, "mean": each.mean, "max": each.greatest}
            for name, each in channels.items()
        },
    }
    lines = [f"{log.source}, {say(Clock(log.started_at).span(stretch))}"]
    lines += [tr("logs.inspect.simulated")] * log.simulated
    lines += [f"  {name}: {text}" for name, text in total_lines(totals)]
    lines.append(say(hydrogen_sentence([totals])))
    headings = [Column(notice("logs.inspect.channel")), Column(notice("logs.inspect.unit"))]
    headings += [
        Column(notice(f"workbench.figure.{name}"), spec="z,.3f")
        for name in ("least", "mean", "greatest")
    ]
    rows = [
        [channel_name(name), channel_of(name).unit, each.least, each.mean, each.greatest]
        for name, each in channels.items()
    ]
    return Output(document, "\n".join([*lines, "", text_table(headings, rows) if rows else ""]))
