"""The layouts that the user has given in the import dialog, kept for the next file like them."""

import math
from contextlib import suppress
from pathlib import Path
from typing import Any

from engine.core.documents import Format
from engine.core.notices import InputError, notice
from engine.core.storage import home_folder
from engine.domain.channels import find_unit, is_column_role
from engine.logs.channel_values import typical_value
from engine.logs.layout import Assignment, Layout, add_cells, add_safety_channels
from engine.tables.limits import PERIOD_RANGE_S
from engine.tables.names import plain_name
from engine.tables.table import Table

_MOST_LAYOUTS = 200
# With no headings, only the readings can tell one logger from another that is just as wide.
_ALIKE_WITHIN = {"voltage": 1.6, "stack_temp": 2.5}
_FORMAT = Format("layouts", dict)


def layouts_path() -> Path:
    return home_folder() / "layouts.json"


def remember(table: Table, layout: Layout) -> None:
    channels = {
        channel: {"column": given.position, "unit": given.unit.symbol if given.unit else None}
        for channel, given in layout.assignments.items()
    }
    entry = {
        "headings": _headings(table),
        "channels": channels,
        "period_s": layout.period_s,
        "typical": _typical(table, layout),
        "safety_asked": True,
        "cells_asked": True,
    }
    others = [older for older in _entries() if _layout_for(table, older) is None]
    _FORMAT.save(layouts_path(), {"layouts": [entry, *others][:_MOST_LAYOUTS]})


def recall(table: Table) -> Layout | None:
    with suppress(InputError):  # a later version's layouts must not keep a log shut
        return next(filter(None, (_layout_for(table, entry) for entry in _entries())), None)
    return None


def _entries() -> list[Any]:
    """Each is checked when it is used, so that a damaged one spoils no other."""
    entries = _FORMAT.salvage(layouts_path()).get("layouts")
    return entries if isinstance(entries, list) else []


def _layout_for(table: Table, entry: Any) -> Layout | None:
    try:
        if entry["headings"] != _headings(table):
            return None
        assignments = {name: _assignment(table, name, c) for name, c in entry["channels"].items()}
        layout = Layout(assignments, _period(entry["period_s"]))
        is_alike = any(column.name for column in table.columns) or all(
            1 / _ALIKE_WITHIN[channel] < value / entry["typical"][channel] < _ALIKE_WITHIN[channel]
            for channel, value in _typical(table, layout).items()
        )
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError):  # edited by hand
        return None
    if not entry.get("safety_asked"):
        add_safety_channels(layout, table)
    if not entry.get("cells_asked"):
        add_cells(layout, table, set())
    if layout.period_s is None:
        layout.remarks.append(notice("logs.warning.remembered"))
    else:
        layout.remarks.append(notice("logs.warning.remembered_period", period=layout.period_s))
    return layout if is_alike else None


def _assignment(table: Table, channel: str, stored: Any) -> Assignment:
    unit = stored["unit"] and find_unit(channel, stored["unit"])
    is_known = is_column_role(channel) and (unit or stored["unit"] is None)
    if not is_known or stored["column"] not in range(1, len(table.columns) + 1):
        raise ValueError(channel)
    return Assignment(int(stored["column"]), unit)


def _period(stored: Any) -> float | None:
    if stored is not None and not PERIOD_RANGE_S[0] <= stored <= PERIOD_RANGE_S[1]:
        raise ValueError(stored)
    return stored


def _headings(table: Table) -> list[str]:
    return [f"{plain_name(column.name)} {plain_name(column.unit)}" for column in table.columns]


def _typical(table: Table, layout: Layout) -> dict[str, float]:
    values = {
        channel: typical_value(table.columns[layout.assignments[channel].position - 1].numbers)
        for channel in _ALIKE_WITHIN
        if channel in layout.assignments
    }
    return {channel: value for channel, value in values.items() if value and math.isfinite(value)}
