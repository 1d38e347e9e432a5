"""`stackscout restore`: bring the lab's records back from a back-up."""

import argparse
from dataclasses import asdict
from pathlib import Path

from engine.commands.output import Output, warn
from engine.records.restore import restore
from i18n import tr


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.zip", help=tr("records.option.restore"))


def run(arguments: argparse.Namespace) -> Output:
    contents, kept = restore(arguments.file)
    if contents.warning:
        warn(contents.warning)
    lines = [tr("records.backup.restored", **asdict(contents))]
    if kept:
        lines.append(tr("records.backup.kept", path=str(kept)))
    return Output({**asdict(contents), "replaced": kept and str(kept)}, "\n".join(lines))
