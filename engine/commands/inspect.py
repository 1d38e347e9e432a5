"""`stackscout inspect`: what a log holds and how it was read."""

import argparse

import numpy as np

from engine.arrays import FloatArray
from engine.commands.log_options import add_log_options, open_log
from engine.commands.output import Output
from engine.logs.session import CHANNEL_UNITS, Session, channel_name
from i18n import local, say, tr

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
    }
    return Output(document, "\n".join([*_overview(session), "", *_table(channels)]))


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
    return lines


def _table(channels: dict[str, dict[str, float]]) -> list[str]:
    rows = [["", *(tr(f"logs.inspect.{name}") for name in _STATISTICS)]]
    for name, summary in channels.items():
        unit = CHANNEL_UNITS.get(name, "s")
        label = say(channel_name(name)) + (f" ({unit})" if unit else "")
        rows.append([label, *(local(round(value, 3), ".10g") for value in summary.values())])
    width = max(len(label) for label, *_ in rows)
    return [label.ljust(width) + "".join(f"{cell:>13}" for cell in cells) for label, *cells in rows]
