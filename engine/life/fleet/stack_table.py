"""A typed table of stacks: each one's name, greatest power and life."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from pathlib import Path

from engine.core.notices import InputError
from engine.domain.units import Unit, fold, power_unit, unit_named
from engine.life.fleet.model import MOST_STACKS, Stack
from engine.tables.cells import EMPTY_WORDS, count_marks, numeral
from engine.tables.typed_table import TypedRow, TypedTable, read_typed_table

_NOT_KNOWN = EMPTY_WORDS | {"unknown", "tbd", "desconocido", "desconocida", "pendiente"}
_LEAST_PLAIN_WATTS = 10  # a bare 1.2 is more likely in kilowatts


def _life_unit(text: str) -> Unit | None:
    unit = unit_named("duration", text)
    return Unit(unit.symbol, unit.scale / 3600) if unit else None


@dataclass(frozen=True)
class _Quantity:
    words: str  # in its heading
    unit_named: Callable[[str], Unit | None]  # scaled to W or to h


_POWER = _Quantity(r"power|potencia|p_?max", power_unit)
_LIFE = _Quantity(r"life|vida|rul|duraci|duration", _life_unit)


@dataclass(frozen=True)
class _Column:
    index: int
    heading: str
    unit: str  # as the heading or the row of units states it


def read_stacks(path: Path) -> tuple[Stack, ...]:
    """Name, power and life are in that order, unless headings or units say otherwise."""
    table = read_typed_table(path)
    names, units, rows = _parts(table.rows)
    if not rows:
        raise InputError("fleet.error.table", path=table.source)
    if len(rows) > MOST_STACKS:
        raise InputError("fleet.error.count", most=MOST_STACKS)
    filled = sorted({index for row in rows for index, cell in enumerate(row.cells) if cell})
    columns = [
        _Column(n, names.cell(n), _stated_unit(names.cell(n), units.cell(n))) for n in filled
    ]
    power, life = _value_columns(table, columns, rows)
    name = next((column for column in columns if column not in (power, life)), None)
    cells = (row.cell(column.index) for row in rows for column in (power, life))
    marks = "." if table.is_sheet else count_marks(map(numeral, cells)).proven
    return tuple(
        Stack(
            (row.cell(name.index) if name else "") or str(number),
            _value(table, row, power, _POWER, marks),
            _value(table, row, life, _LIFE, marks),
        )
        for number, row in enumerate(rows, 1)
    )


def _parts(rows: Sequence[TypedRow]) -> tuple[TypedRow, TypedRow, list[TypedRow]]:
    """The headings, the units and the stacks. Titles stand above, and a total may stand below."""
    names = units = TypedRow(0, ())
    first_stack = next((row.line for row in rows if sum(map(_is_number, row.cells)) > 1), inf)
    above = [row for row in rows if row.line < first_stack and _could_be_heading(row)]
    if above:
        names = max(above, key=lambda row: (not _is_units(row), _recognised(row), len(row.cells)))
    body = [row for row in rows if row.line > names.line and row.cells != names.cells]
    while body and not names.cells and len(body[0].cells) == 1:
        del body[0]
    if body and _is_units(body[0]):
        units = body.pop(0)
    if body and re.match(r"(?i)(total(es)?|suma?)\W*$", body[-1].cells[0]):
        del body[-1]
    return names, units, body


def _is_number(cell: str) -> bool:
    return numeral(cell) is not None


def _could_be_heading(row: TypedRow) -> bool:
    words = [c for c in row.cells if re.search(r"[^\W\d]", c) and c.lower() not in _NOT_KNOWN]
    return len(words) > 1 and not any(map(_is_number, row.cells))


def _is_units(row: TypedRow) -> bool:
    units = [c for c in row.cells if power_unit(c) or _life_unit(c)]
    return bool(units) and len([c for c in row.cells if c.strip("-")]) == len(units)


def _recognised(row: TypedRow) -> int:
    return sum(any(_says(quantity, cell) for cell in row.cells) for quantity in (_POWER, _LIFE))


def _says(quantity: _Quantity, heading: str) -> bool:
    return re.search(quantity.words, fold(heading).lower()) is not None


def _stated_unit(heading: str, below: str) -> str:
    if below.strip("-"):
        return below.strip("()[]")
    bracketed = re.findall(r"[(\[]([^()\[\]]+)[)\]]", heading)
    words = [*bracketed, *re.findall(r"[^\W_]+", heading)[-1:]]
    return next((w for w in words if power_unit(w) or _life_unit(w)), "".join(bracketed[-1:]))


def _value_columns(
    table: TypedTable, columns: list[_Column], rows: Sequence[TypedRow]
) -> tuple[_Column, _Column]:
    numeric = [c for c in columns if any(_is_number(row.cell(c.index)) for row in rows)]
    power, life = (_column_of(table, quantity, numeric, rows) for quantity in (_POWER, _LIFE))
    if power and life and power != life:
        return power, life
    if len(columns) not in (2, 3) or (power and power == life):
        raise InputError("fleet.error.table", path=table.source)
    rest = [column for column in columns if column not in (power, life)]
    life = life or rest.pop()
    return power or rest.pop(), life


def _column_of(
    table: TypedTable, quantity: _Quantity, columns: list[_Column], rows: Sequence[TypedRow]
) -> _Column | None:
    def evidence(column: _Column) -> tuple[bool, bool]:
        glued = [found.unit for row in rows if (found := numeral(row.cell(column.index)))]
        has_unit = bool(quantity.unit_named(column.unit)) or all(map(quantity.unit_named, glued))
        return has_unit, _says(quantity, column.heading)

    best = max(map(evidence, columns), default=(False, False))
    found = [column for column in columns if any(best) and evidence(column) == best]
    if len(found) > 1:
        numbers = tuple(column.index + 1 for column in found)
        raise InputError("fleet.error.rivals", path=table.source, columns=numbers)
    return found[0] if found else None


def _value(
    table: TypedTable, row: TypedRow, column: _Column, quantity: _Quantity, marks: str
) -> float:
    """`marks` are the decimal marks that the table's cells prove."""
    text = row.cell(column.index)
    place = {"path": table.source, "line": row.line, "cell": text[:40]}
    found = numeral(text)
    if found is None:
        raise InputError("fleet.error.row", **place, row=" | ".join(row.cells)[:80])
    stated = found.unit or column.unit
    unit = quantity.unit_named(stated) if stated else Unit("")
    if unit is None:
        raise InputError("fleet.error.unit", **place, unit=stated)
    if found.doubtful_mark and (len(marks) != 1 or (table.is_sheet and found.doubtful_mark == ",")):
        if quantity is not _POWER or unit.scale <= 1:  # nobody has a stack of 1,200 kW
            raise InputError("fleet.error.thousands", **place)
        marks = found.doubtful_mark
    value = found.value(marks)
    if quantity is _POWER and not stated and value < _LEAST_PLAIN_WATTS and value % 1:
        raise InputError("fleet.error.no_unit", **place)
    return value * unit.scale
