"""A run that fills one sheet of a workbook and goes on in the next."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from engine.core.notices import InputError
from engine.tables.column import Column
from engine.tables.names import is_known, plain_name
from engine.tables.sheet import Sheet

_Columns = Sequence[Column]


def sheets_of_one_log(
    sheets: Sequence[Sheet], best: Sheet, preview: Callable[[Sheet], _Columns]
) -> list[Sheet]:
    """Those with the channels of the best one, and those with no headings that follow them."""
    if len(sheets) < 2:
        return [best]
    columns: dict[Sheet, _Columns] = {}
    for sheet in sheets:
        try:
            columns[sheet] = preview(sheet)
        except InputError:  # a sheet of notes
            continue
    if best not in columns:
        return [best]
    earlier = [s for s in columns if sheets.index(s) <= sheets.index(best)][::-1]
    model = next((s for s in earlier if _channels(columns[s])), best)
    if not _goes_on(columns[best], columns[model]):
        model = best
    joined: list[Sheet] = []
    for sheet, own in columns.items():
        is_excerpt = set(sheet.first_lines) < set(best.first_lines)
        has_no_place = not joined and bool(_channels(columns[model])) and not _channels(own)
        if sheet is best or (_goes_on(own, columns[model]) and not is_excerpt and not has_no_place):
            joined.append(sheet)
    return joined


def stacked(parts: Sequence[_Columns]) -> tuple[Column, ...]:
    """Each column of the first part, followed by its namesake in each of the others."""
    columns = []
    for place, first in enumerate(parts[0]):
        pieces = [first, *(_namesake(parts[0], place, part) for part in parts[1:])]
        rows = np.cumsum([0, *(piece.plain.size for piece in pieces)])
        words = np.cumsum([0, *(len(piece.words) for piece in pieces)])
        codes = np.concatenate([piece.word_codes + words[n] for n, piece in enumerate(pieces)])
        columns.append(
            replace(
                first,
                plain=np.concatenate([piece.plain for piece in pieces]),
                word_rows=np.concatenate([p.word_rows + rows[n] for n, p in enumerate(pieces)]),
                word_codes=codes.astype(np.int32),
                words=[word for piece in pieces for word in piece.words],
            )
        )
    return tuple(columns)


def _goes_on(columns: _Columns, model: _Columns) -> bool:
    if any(column.heading for column in columns):
        named = _channels(model)
        return _channels(columns) == named if named else _keys(columns) == _keys(model)
    return _kinds(columns) == _kinds(model)


def _namesake(model: _Columns, place: int, part: _Columns) -> Column:
    keys, key = _keys(part), _keys(model)[place]
    if any(column.heading for column in part):
        same = [column for column, own in zip(part, keys, strict=True) if own == key]
        found = same[_keys(model)[:place].count(key) :]
    else:
        found = list(part[place:])
    return found[0] if found else part[0].at(np.full(part[0].plain.size, -1))


def _keys(columns: _Columns) -> list[tuple[str, str]]:
    return [(plain_name(column.heading), plain_name(column.stated_unit)) for column in columns]


def _channels(columns: _Columns) -> list[tuple[str, str]]:
    return sorted(_keys([column for column in columns if is_known(column.heading)]))


def _kinds(columns: _Columns) -> list[tuple[int, bool]]:
    return [(c.position, c.holds_stamps) for c in columns if c.holds_stamps or c.holds_numbers]
