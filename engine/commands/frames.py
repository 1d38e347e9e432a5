"""`stackscout frames`: work out the layout of the messages in a raw capture."""

import argparse
from pathlib import Path

from engine.app.layouts import find_in_capture, write_profile
from engine.commands.output import Output, terminal_job
from engine.commands.parser import option_adder
from engine.commands.paths import check_output
from engine.protocol.profile_file import own_profile_path
from engine.wording.layout import message_format, outcome, reading_columns, reading_rows
from engine.wording.tables import text_table
from i18n import say, tr


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "layout.option")
    add("capture", "CAPTURE", type=Path)
    add("--out", "PROFILE.toml", type=Path)


def run(arguments: argparse.Namespace) -> Output:
    out = arguments.out
    if out is not None:
        check_output(out, arguments.capture)
    finding = find_in_capture(arguments.capture, terminal_job())
    doubts = [say(doubt) for doubt in finding.doubts]
    document = {
        "found": finding.profile is not None,
        "good": finding.good,
        "rejected": finding.rejected,
        "doubts": doubts,
        "unsure": sorted(finding.unsure),
    }
    if finding.profile is None:
        return Output(document, "\n".join([say(outcome(finding)), *doubts]))
    table = text_table(reading_columns(), list(reading_rows(finding, finding.latest).values()))
    lines = [say(outcome(finding)), say(message_format(finding.profile)), "", table, ""]
    lines += [f"{tr('layout.result.doubts')}:", *(f"- {doubt}" for doubt in doubts)]
    if out is not None:
        write_profile(finding, out)
        lines += ["", tr("layout.result.written", path=str(out), own=str(own_profile_path()))]
    return Output(document, "\n".join(lines))
