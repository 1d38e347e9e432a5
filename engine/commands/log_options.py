"""The options of every command that reads a log."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from engine.commands.output import terminal_job, warn
from engine.commands.parser import option_adder, real_number
from engine.commands.paths import check_inputs
from engine.core.notices import InputError, notice
from engine.domain.session import Session
from engine.domain.stretch import Stretch, stretch_of
from engine.logs.question import LayoutError
from engine.tables.limits import PERIOD_RANGE_S


def add_log_options(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "logs.option")
    add("--map", "CHANNEL=COLUMN[:UNIT],…")
    add("--period", "SECONDS", type=real_number(*PERIOD_RANGE_S))


def add_stretch_options(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "clock.option")
    seconds = real_number(
        -sys.float_info.max, sys.float_info.max
    )  # the log's span refuses the rest
    add("--from", "S", type=seconds, dest="from_s")
    add("--to", "S", type=seconds, dest="to_s")


def given_stretch(log: Session, arguments: argparse.Namespace) -> Stretch | None:
    if arguments.from_s is None and arguments.to_s is None:
        return None
    stretch = stretch_of(log, arguments.from_s, arguments.to_s)
    if (arguments.to_s or 0.0) > log.duration_s + 1:
        warn(notice("clock.stretch.cut_short", log=log.source, span=log.duration_s))
    return stretch


def open_logs(paths: Sequence[Path | str], arguments: argparse.Namespace) -> Iterator[Session]:
    """Check that no log is missing, then read them one at a time."""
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
    if getattr(arguments, "device", None) == "battery":
        session = session.as_logged()
    for warning in session.warnings:
        warn(notice("logs.warning.in_log", log=session.source, warning=warning))
    return session
