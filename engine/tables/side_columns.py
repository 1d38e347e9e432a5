"""A reading's unit in the column after it, or its sign in the column before, as meters write."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import FloatArray
from engine.domain.units import conversion, quantities_of
from engine.tables.column import Column
from engine.tables.names import plain_name

_UNIT_HEADING = re.compile(r".*(units?|unidad(es)?|uom)\d*|(units?|unidad(es)?).*|uds?|u\d*")
_SIGNS = {"+": 1.0, "-": -1.0, "−": -1.0}
_MOST_WORDS = 2000  # a column with more is text of another kind


def join_side_columns(columns: Sequence[Column]) -> tuple[Column, ...]:
    """A column that was joined is left empty, so that the others keep their numbers."""
    joined = list(columns)
    for place, column in enumerate(columns):
        if not 0 < len(column.words) <= _MOST_WORDS:
            continue
        if place + 1 < len(joined) and _holds_signs(column, following := joined[place + 1]):
            signs = column.by_row(np.array([_SIGNS.get(w.strip(), 1.0) for w in column.words]))
            joined[place + 1] = _with_numbers(
                following, following.numbers * np.nan_to_num(signs, nan=1)
            )
            joined[place] = _emptied(column)
        elif place and holds_units(column) and _takes_units(joined[place - 1], column):
            joined[place - 1], joined[place] = (
                with_units(joined[place - 1], column),
                _emptied(column),
            )
    return tuple(joined)


def holds_units(column: Column) -> bool:
    if not 0 < len(column.words) <= _MOST_WORDS or column.holds_numbers or column.holds_stamps:
        return False
    if _UNIT_HEADING.fullmatch(plain_name(column.heading)):
        return True
    is_unit = np.array([bool(quantities_of(_symbol(word))) for word in column.words])
    return not column.heading and bool(is_unit[column.word_codes].mean() > 0.9)


def with_units(values: Column, units: Column) -> Column:
    """All in the unit of most rows. A row in a unit of something else cannot be read."""
    symbols = [_symbol(word) for word in units.words]
    counts = np.bincount(units.word_codes, minlength=len(symbols)) * [bool(s) for s in symbols]
    if not counts.any():
        return values
    totals = {s: counts[[other == s for other in symbols]].sum() for s in set(symbols)}
    usual = max(sorted(totals), key=totals.__getitem__)
    scales, offsets = np.array([conversion(symbol or usual, usual) for symbol in symbols]).T
    numbers = values.numbers.copy()
    rows, codes = units.word_rows, units.word_codes
    numbers[rows] = numbers[rows] * scales[codes] + offsets[codes]
    return replace(_with_numbers(values, numbers), stated_unit=usual)


def _symbol(word: str) -> str:
    """Meters add the function to the unit: "V DC", "DCmA"."""
    return re.sub(r"(?i)^dc ?(?=.)|(?<=.) ?dc$", "", word.strip(" -"))


def _takes_units(values: Column, units: Column) -> bool:
    """Whether `units` holds the units of `values`, and not a mode such as "A" or "C"."""
    if not values.holds_numbers or values.glued_unit:
        return False
    stated = quantities_of(values.unit)
    if not stated or (units.heading and any(quantities_of(_symbol(w)) for w in units.words)):
        return any(quantities_of(_symbol(word)) for word in units.words) or not values.unit
    return bool(stated & quantities_of(_symbol(units.words[0])))


def _holds_signs(column: Column, following: Column) -> bool:
    marks = {word.strip() for word in column.words} - {""}
    is_named = re.fullmatch("sign|signo|polarity|polaridad", plain_name(column.heading))
    if not marks <= _SIGNS.keys() or np.isfinite(column.plain).any():
        return False
    return bool(is_named or (not column.heading and "+" in marks)) and following.holds_numbers


def _with_numbers(column: Column, numbers: FloatArray) -> Column:
    """Cells that were written and now hold no number stay as unreadable words."""
    lost = np.flatnonzero(column.written & np.isnan(numbers))
    example = f"{column.text(int(lost[0]))} (?)" if lost.size else ""
    return replace(
        column,
        heading=column.name,
        plain=numbers,
        word_rows=lost,
        word_codes=np.zeros(lost.size, np.int32),
        words=[example] * bool(lost.size),
        stated_unit=column.stated_unit or column.glued_unit,
    )


def _emptied(column: Column) -> Column:
    nothing = np.empty(0, np.int64)
    blank = np.broadcast_to(np.nan, column.plain.shape)
    return Column(column.position, "", blank, nothing, nothing.astype(np.int32), ())
