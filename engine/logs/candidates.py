"""The columns that could be a channel, the likeliest first, for a question that names them."""

from collections.abc import Sequence

import numpy as np

from engine.core.notices import Notice, notice
from engine.domain.channels import channel_name, channel_of, find_unit
from engine.logs.channel_values import is_usual, read_channel
from engine.tables.cell_names import cell_name
from engine.tables.column import Column
from engine.tables.meaning import DOUBTFUL
from engine.tables.names import split_heading
from engine.tables.table import Table
from engine.tables.vocabulary import ideas_of, words_of

_NAMED = 4
_NO_MEASUREMENTS = {"setting", "extreme", "alarm", "warning", "failure", "unrelated"}
_COMMANDS = {"ctrl", "control", "cmd", "command", "ref", "demand", "min", "std", "lim"}


def ranked(channel: str, columns: Sequence[Column]) -> list[Column]:
    return sorted(columns, key=lambda column: -_likelihood(channel, column))


def rivals_question(table: Table, channel: str, columns: Sequence[Column]) -> Notice:
    """`columns` are already ranked."""
    return notice(
        "logs.error.rivals",
        log=table.source,
        channel=channel_name(channel),
        columns=_labels(columns),
        answer=_answer({channel: columns[0]}),
    )


def missing_question(table: Table, channels: Sequence[str], taken: set[int]) -> Notice:
    """For channels that no heading names. `taken` are the positions that other channels have."""
    names = tuple(map(channel_name, channels))
    problem = notice("common.error.missing_channel", log=table.source, channels=names)
    best = {}
    for channel in channels:
        free = [c for c in table.columns if c.position not in taken and _could_be(channel, c)]
        if likely := ranked(channel, free):
            best[channel] = likely[0]
            taken = {*taken, likely[0].position}
            problem = notice(
                "logs.error.likeliest",
                problem=problem,
                channel=channel_name(channel),
                columns=_labels(likely),
            )
    if len(best) < len(channels):
        return problem
    return notice(problem.key, **problem.values, answer=_answer(best))


def _could_be(channel: str, column: Column) -> bool:
    name = split_heading(column.name)[0]
    single = cell_name(name, column.unit)
    if (single and single.rank > DOUBTFUL) or not np.isfinite(column.numbers).any():
        return False
    if column.unit:
        return find_unit(channel, column.unit) is not None
    return channel_of(channel).quantity in ideas_of(name)


def _likelihood(channel: str, column: Column) -> float:
    """How well the column fits the channel, mostly by heading. A constant is likely a setting."""
    name = split_heading(column.name)[0]
    ideas, words = ideas_of(name), words_of(name)
    wanted = set(channel_of(channel).names.replace(";", ",").split(",")[0].split())
    unit = find_unit(channel, column.unit)
    values = read_channel(channel, column, unit).values
    values = values[np.isfinite(values)]
    return (
        2 * len(ideas & wanted)
        + (unit is not None)
        - 0.1 * len(words)
        - 1.5 * len(ideas - wanted - {None})
        - 5 * bool(ideas & (_NO_MEASUREMENTS - wanted) or _COMMANDS.intersection(words))
        - 3 * (not values.size or bool(np.ptp(values) == 0))
        - 2 * (not is_usual(channel, values))
    )


def _labels(columns: Sequence[Column]) -> tuple[str, ...]:
    return (*(column.label for column in columns[:_NAMED]), *["…"] * (len(columns) > _NAMED))


def _answer(best: dict[str, Column]) -> Notice:
    entries = ",".join(f"{channel}={column.position}" for channel, column in best.items())
    return notice("logs.error.answer_with_likeliest", entries=entries)
