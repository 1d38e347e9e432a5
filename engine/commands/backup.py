"""`stackscout backup`: save the lab's records as one file."""

import argparse
from dataclasses import asdict
from pathlib import Path

from engine.commands.output import Output, terminal_job, warn
from engine.records.backup import back_up
from i18n import tr


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.zip", help=tr("records.option.backup"))


def run(arguments: argparse.Namespace) -> Output:
    saved = back_up(arguments.file, terminal_job())
    if saved.warning:
        warn(saved.warning)
    contents = asdict(saved)
    return Output(contents, tr("records.backup.saved", path=str(arguments.file), **contents))
