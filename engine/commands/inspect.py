"""`stackscout inspect`: what a log holds and how it was read."""

import argparse

import numpy as np

from engine.commands.log_options import add_log_options, open_log
from engine.commands.output import Output
from engine.core.arrays import FloatArray
from engine.core.notices import notice
from engine.domain.channels import channel_name, channel_of
from engine.domain.session import Session
from engine.wording.tables import Column, text_table
from i18n import say, tr

_STATISTICS = ("min", "median", "max")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", metavar="LOG", help=tr("logs.option.log"))
    add_log_options(parser)


def run(arguments: argparse.Namespace) -> Output:
    session = open_log(arguments.log, arguments)
    series = {"time": session.time_s, **session.channels}
    channels = {
        name: _summary(values) for name, values in series.items() if np.isfinite(values).any()
    }
    document = {
        "rows": session.time_s.size,
        "duration_s": session.duration_s,
        "channels": channels,
        "warnings": [say(warning) for warning in session.warnings],
        "simulated": session.simulated,
        "unused": list(session.unused),
    }
    return Output(document, "\n".join([*_overview(session), "", _table(channels)]))


def _summary(values: FloatArray) -> dict[str, float]:
    figures = np.percentile(values[np.isfinite(values)], [0, 50, 100])
    # Twelve digits hide what a change of unit adds to the last ones.
    return {name: float(f"{value:.12g}") for name, value in zip(_STATISTICS, figures, strict=True)}


def _overview(session: Session) -> list[str]:
    rows, minutes = session.time_s.size, session.duration_s / 60
    lines = [tr("logs.inspect.size", log=session.source, rows=rows, minutes=minutes)]
    if session.started_at:
        lines.append(tr("logs.inspect.started", moment=session.started_at))
    if session.simulated:
        lines.append(tr("logs.inspect.simulated"))
    if session.unused:
        lines.append(tr("logs.inspect.unused", columns=session.unused))
    return lines


def _table(channels: dict[str, dict[str, float]]) -> str:
    headings = [Column(notice("logs.inspect.channel")), Column(notice("logs.inspect.unit"))]
    headings += [Column(notice(f"logs.inspect.{name}"), spec=",.10g") for name in _STATISTICS]
    rows = [
        [channel_name(name), channel_of(name).unit, *(round(x, 3) for x in summary.values())]
        for name, summary in channels.items()
    ]
    return text_table(headings, rows)
