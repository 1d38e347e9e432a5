"""Which columns are the voltages of single cells. They are judged as a family, not one by one."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import InputError, Notice, notice
from engine.domain.channels import MOST_CELLS, cell_channel, cell_number, cell_voltages, find_unit
from engine.domain.units import Unit
from engine.logs.channel_values import read_channel, typical_value
from engine.tables.cell_names import CellName, cell_name
from engine.tables.column import Column
from engine.tables.meaning import DOUBTFUL
from engine.tables.names import split_heading

ALL_CELLS = "cells"  # in --map
_ANY_CELL = cell_channel(1)
_WORKING_V = (0.1, 2.6)  # from a fuel cell at its limit to an electrolyser's or a battery's cell
_ALIKE = 0.25  # of their median
_SUM_TOLERANCE = 0.1  # leads and end plates take a little
_UNCONNECTED_V = 0.005


@dataclass(frozen=True, eq=False)
class FoundCell:
    name: CellName
    column: Column
    unit: Unit | None
    typical_v: float
    is_silent: bool


def expand_cell_range(mapping: dict[str, str]) -> None:
    """ "cells=2-6:mV" becomes cell_1 to cell_5. "cells=0", which leaves them all out, stays."""
    if mapping.get(ALL_CELLS, "0") == "0":
        return
    entry = mapping[ALL_CELLS]
    found = re.fullmatch(r"(\d{1,3}) ?- ?(\d{1,3})(:.+)?", entry)
    if not found or not 0 < int(found[1]) <= int(found[2]) <= MOST_CELLS:
        raise InputError("logs.error.map_cells", entry=entry)
    for number, position in enumerate(range(int(found[1]), int(found[2]) + 1), 1):
        mapping.setdefault(cell_channel(number), f"{position}{found[3] or ''}")
    mapping[ALL_CELLS] = "0"


def find_cells(
    columns: Sequence[Column], stack_v: float | None
) -> tuple[dict[str, FoundCell], list[Notice]]:
    """Each cell's column by channel, and what was assumed. `stack_v` is the typical voltage."""
    families: dict[str, list[tuple[CellName, Column]]] = {}
    for column in columns:
        name = cell_name(split_heading(column.name)[0], column.unit)
        if name and np.isfinite(column.numbers).any():
            families.setdefault(name.family, []).append((name, column))
    credible = [
        cells for members in families.values() if _are_cells(cells := _measured(members), stack_v)
    ]
    if not credible:
        return {}, []
    cells = max(credible, key=lambda family: (family[0].name.rank > DOUBTFUL, len(family)))
    cells, remarks = _without_spare_inputs(sorted(cells, key=lambda cell: cell.name.number))
    first, last = cells[0], cells[-1]
    shift = 1 if first.name.number == 0 else 0
    if shift:
        remarks.append(notice("logs.warning.cells_from_zero", column=first.column.label))
    ends = {"first": first.column.label, "last": last.column.label}
    if first.unit and not first.column.unit:
        remarks.append(notice("logs.warning.cells_in_millivolts", **ends))
    if first.name.rank == DOUBTFUL and not _add_up_to(cells, stack_v):
        remarks.append(notice("logs.warning.taken_as_cells", **ends))
    return {cell_channel(min(c.name.number + shift, MOST_CELLS)): c for c in cells}, remarks


def is_full_set(channels: Sequence[str] | set[str]) -> bool:
    """Cells 1 to N. One cell alone may be any of a stack's, so it is no set."""
    numbers = sorted(filter(None, map(cell_number, channels)))
    return len(numbers) > 1 and numbers[-1] == len(numbers)


def add_sum_of_cells(channels: dict[str, FloatArray], warnings: list[Notice]) -> None:
    """The stack's voltage, for a log that has only its cells'."""
    if "voltage" not in channels and is_full_set(set(channels)):
        cells = cell_voltages(channels)
        channels["voltage"] = cells.volts.sum(axis=0)
        warnings.append(notice("logs.warning.sum_of_cells", count=len(cells.numbers)))


def cells_to_offer(columns: Sequence[Column], assigned: Mapping[str, object]) -> int:
    """How many cells the import dialog lists: those found, or else all that could be."""
    found = max(filter(None, map(cell_number, assigned)), default=0)
    typical = [abs(typical_value(column.numbers)) for column in columns]
    in_volts = sum(value < _WORKING_V[1] for value in typical)
    in_millivolts = sum(_is_working(value / 1000) for value in typical)
    spare = len(columns) - len(assigned)
    return found + min(spare, 4) if found else min(in_volts + in_millivolts, 120)


def _measured(members: Sequence[tuple[CellName, Column]]) -> list[FoundCell]:
    """With no unit stated, 650 can only be millivolts. A member that is no cell is dropped."""
    bare = [typical_value(column.numbers) for _, column in members if not column.unit]
    is_named = members[0][0].rank > DOUBTFUL
    is_milli = is_named and bool(bare) and _is_working(float(np.percentile(bare, 75)) / 1000)
    cells = []
    for name, column in members:
        unit = find_unit(_ANY_CELL, column.unit or "mV" * is_milli)
        volts = read_channel(_ANY_CELL, column, unit).values
        is_silent = not (np.abs(volts) > _UNCONNECTED_V).any()
        cells.append(FoundCell(name, column, unit, typical_value(volts), is_silent))
    return [cell for cell in cells if abs(cell.typical_v) <= _WORKING_V[1]]


def _are_cells(cells: Sequence[FoundCell], stack_v: float | None) -> bool:
    """Whether "V1", "V2"… are cells: they must add up to the stack's voltage, or read alike."""
    working = np.array([cell.typical_v for cell in cells if _is_working(cell.typical_v)])
    if not working.size or len({cell.name.number for cell in cells}) < len(cells):
        return False
    if cells[0].name.rank > DOUBTFUL or (len(cells) > 1 and _add_up_to(cells, stack_v)):
        return True
    alike = np.count_nonzero(np.abs(working / np.median(working) - 1) < _ALIKE)
    fits_in_stack = stack_v is None or working.sum() < stack_v
    return bool(alike >= max(3, 0.7 * len(cells)) and fits_in_stack)


def _without_spare_inputs(cells: list[FoundCell]) -> tuple[list[FoundCell], list[Notice]]:
    """Drop the trailing inputs that read zero: a monitor may have more inputs than cells."""
    count = max(index for index, cell in enumerate(cells, 1) if not cell.is_silent)
    if len(cells) - count < 2:  # one alone is more likely a dead cell
        return cells, []
    first, last = cells[count].column.label, cells[-1].column.label
    return cells[:count], [notice("logs.warning.spare_cells", first=first, last=last)]


def _add_up_to(cells: Sequence[FoundCell], stack_v: float | None) -> bool:
    total_v = sum(cell.typical_v for cell in cells)
    return stack_v is not None and abs(total_v - stack_v) < _SUM_TOLERANCE * stack_v


def _is_working(volts: float) -> bool:
    return _WORKING_V[0] <= volts <= _WORKING_V[1]
