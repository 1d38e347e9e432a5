"""Rows that become wider or narrower part-way: whether the headed columns stay in their places."""

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from engine.tables.cells import numeral
from engine.tables.stamps import is_stamp

HABIT_ROWS = 8  # in a row, for a new width to be the logger's and not an accident
_OTHER_KIND = 2.0
_NEAR_TIE = 0.3
_WORST_FIT = 0.7  # a column, on average
_Rows = Sequence[Sequence[str]]


class _Look(NamedTuple):
    kind: str
    size: float = 0.0  # a logarithm
    decimals: int = 0


def keeps_places(before: _Rows, after: _Rows) -> bool:
    """Whether the cells were added or removed at the end of the row, by how each column looks."""
    short, long = sorted((_looks(before), _looks(after)), key=len)
    spare = len(long) - len(short)
    costs = [
        sum(map(_difference, short, [*long[:place], *long[place + spare :]]))
        for place in range(len(short) + 1)
    ]
    return costs[-1] <= min(min(costs) + _NEAR_TIE, _WORST_FIT * len(short))


def _looks(rows: _Rows) -> list[_Look]:
    return [_look([cell.strip() for cell in cells]) for cells in zip(*rows, strict=False)]


def _look(cells: list[str]) -> _Look:
    if 2 * sum(map(is_stamp, cells)) > len(cells):
        return _Look("stamp")
    numerals = [found for found in map(numeral, cells) if found]
    sizes = [size for found in numerals if math.isfinite(size := abs(found.value(".,")))]
    if not sizes:
        return _Look("text" if any(cells) else "")
    decimals = max(len(n.digits.replace(",", ".").partition(".")[2]) for n in numerals)
    return _Look("number", math.log1p(median(sizes)), decimals)


def _difference(one: _Look, other: _Look) -> float:
    if not one.kind or not other.kind:
        return 0.0
    if one.kind != other.kind:
        return _OTHER_KIND
    return min(abs(one.size - other.size), 1.5) + 0.4 * (one.decimals != other.decimals)
