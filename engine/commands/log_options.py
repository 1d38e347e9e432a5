"""The options of every command that reads a log."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

from engine.commands.output import terminal_job, warn
from engine.commands.parser import option_adder, real_number
from engine.commands.paths import check_inputs
from engine.core.notices import InputError, notice
from engine.domain.session import Session
from engine.logs.question import LayoutError
from engine.tables.limits import PERIOD_RANGE_S


def add_log_options(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "logs.option")
    add("--map", "CHANNEL=COLUMN[:UNIT],…")
    add("--period", "SECONDS", type=real_number(*PERIOD_RANGE_S))


def open_logs(paths: Sequence[Path | str], arguments: argparse.Namespace) -> Iterator[Session]:
    """One at a time, once it is known that none is missing."""
    check_inputs(*paths)
    return (open_log(path, arguments) for path in paths)


def open_log(path: Path | str, arguments: argparse.Namespace) -> Session:
    """Read a log as the options say, and print its warnings on standard error."""
    from engine.logs.reader import read_log

    try:
        session = read_log(path, arguments.map, arguments.period, terminal_job())
    except LayoutError as error:
        answer = error.notice.values.get("answer", notice("logs.error.answer_with_options"))
        raise InputError("logs.error.use_options", problem=error.notice, answer=answer) from error
    for warning in session.warnings:
        warn(notice("logs.warning.in_log", log=session.source, warning=warning))
    return session
