"""Gives each reading a column of its own, and keeps the arrangements nearest the best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.protocol.checksums import ByteOrder
from engine.protocol.finding.columns import ByteTable, find_columns
from engine.protocol.finding.readings import READINGS, Guess, guesses
from engine.protocol.finding.relations import RELATIONS
from engine.protocol.profile_file import REQUIRED_FIELDS, built_in_profile

_ABSENT = -2.0
# Bonuses for common conventions. They break ties, and are too small to settle a reading.
_SIDE_BY_SIDE = 0.9
_AS_RECALLED = 0.3
_OTHER_TYPE = -1.5
_KEPT_MARGIN = 12.0
_MOST_KEPT = 1500


@dataclass(frozen=True, eq=False)
class Arrangement:
    score: float
    byte_order: ByteOrder
    places: Mapping[str, Guess]  # without the readings that it leaves out


def recalled_order() -> list[str]:
    return [field.name for field in built_in_profile().fields if field.name in READINGS]


def arrangements(table: ByteTable, order: ByteOrder, job: Job) -> list[Arrangement]:
    """A beam search, one reading at a time. The best comes first."""
    columns = find_columns(table, order)
    options: dict[str, list[Guess]] = {}
    chosen, totals = np.zeros((1, 0), dtype=np.intp), np.zeros(1)
    for reading, part in job.each(READINGS):
        part.report(0)
        scored = guesses(reading, columns)
        options[reading] = list(scored)
        absent = -np.inf if reading in REQUIRED_FIELDS else _ABSENT
        scores = totals[:, None] + np.array([*scored.values(), absent])
        for earlier, picks in zip(READINGS, chosen.T, strict=False):
            used, rows = np.unique(picks, return_inverse=True)
            firsts = [options[earlier][pick] for pick in used if pick < len(options[earlier])]
            together = np.zeros((used.size, len(scored)))  # an absent one comes last
            together[: len(firsts)] = _together(earlier, firsts, reading, options[reading])
            scores[:, :-1] += together[rows]
        flat = scores.ravel()
        if not np.isfinite(flat.max()):
            return []
        close = np.flatnonzero(flat > flat.max() - _KEPT_MARGIN)
        best = close[np.argsort(-flat[close], kind="stable")[:_MOST_KEPT]]
        parents, picks = np.divmod(best, scores.shape[1])
        chosen, totals = np.column_stack([chosen[parents], picks]), flat[best]
    return [
        Arrangement(
            total,
            order,
            {
                reading: options[reading][pick]
                for reading, pick in zip(READINGS, row, strict=True)
                if pick < len(options[reading])
            },
        )
        for total, row in zip(totals.tolist(), chosen.tolist(), strict=True)
    ]


def _together(
    first: str, firsts: Sequence[Guess], second: str, seconds: Sequence[Guess]
) -> FloatArray:
    """The score of each pair of guesses, for two readings."""
    start, end, kind = _extents(firsts)[:, :, None]
    other_start, other_end, other_kind = _extents(seconds)[:, None, :]
    neighbours = set(pairwise(recalled_order()))
    scores = (end == other_start) * (_SIDE_BY_SIDE + _AS_RECALLED * ((first, second) in neighbours))
    scores += (other_end == start) * (
        _SIDE_BY_SIDE + _AS_RECALLED * ((second, first) in neighbours)
    )
    if first == "voltage":  # a counter often has a wider type than the rest
        scores += (kind != other_kind) * _OTHER_TYPE * (0.25 if second == "fuel_used" else 1)
    apart = (end <= other_start) | (other_end <= start)
    if relation := RELATIONS.get((first, second)):
        rows, row_of = _distinct(firsts)
        columns, column_of = _distinct(seconds)
        related = np.array([relation(one, other) for one in rows for other in columns])
        scores += related.reshape(len(rows), len(columns))[np.ix_(row_of, column_of)]
    return np.where(apart, scores, -np.inf)


def _distinct(options: Sequence[Guess]) -> tuple[list[Guess], list[int]]:
    """Merge the guesses that hold the same constant. Returns them, and each option's index."""
    numbers: dict[object, tuple[int, Guess]] = {}
    keys = [(g.median, g.column.is_real) if g.column.is_constant else g for g in options]
    for key, guess in zip(keys, options, strict=True):
        numbers.setdefault(key, (len(numbers), guess))
    return [guess for _, guess in numbers.values()], [numbers[key][0] for key in keys]


def _extents(options: Sequence[Guess]) -> FloatArray:
    """Rows of where each starts, where it ends, and a number for its kind of type."""
    columns = [guess.column for guess in options]
    rows = [(each.offset, each.end, -each.size if each.is_real else each.size) for each in columns]
    return np.array(rows, dtype=float).reshape(-1, 3).T
