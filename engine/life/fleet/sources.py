"""Stacks from a table, and a demand from text."""

import re
from pathlib import Path

from engine.core.notices import InputError
from engine.life.fleet.model import MOST_STACKS, Demand, DemandStep, Stack, constant_demand

_NUMBER_CELL = re.compile(r'(^|[,;\t])[ "]*\d[\d.]*[ "]*($|[,;\t])')


def read_stacks(path: Path) -> tuple[Stack, ...]:
    """A table of name, greatest power and life: in that order, unless headings give the units."""
    from engine.tables.table import read_table

    table = read_table(path)
    columns = [column for column in table.columns if column.written.any()]
    # A first row with a faulty cell looks like part of the heading.
    rows_lost = table.skipped_lines or any(map(_NUMBER_CELL.search, table.preamble))
    by_unit = {column.unit.lower(): column for column in columns}
    power, life = by_unit.get("w") or by_unit.get("kw"), by_unit.get("h")
    if power and life:
        columns = [*[column for column in columns if column not in (power, life)][:1], power, life]
    if len(columns) not in (2, 3) or rows_lost:
        raise InputError("fleet.error.table", path=table.source)
    if table.row_count > MOST_STACKS:
        raise InputError("fleet.error.count", most=MOST_STACKS)
    *names, powers, lives = columns
    watts = powers.numbers * (1000 if powers.unit.lower() == "kw" else 1)
    return tuple(
        Stack((names[0].text(row) if names else "") or str(row + 1), power_w, life_h)
        for row, (power_w, life_h) in enumerate(
            zip(watts.tolist(), lives.numbers.tolist(), strict=True)
        )
    )


def parse_demand(text: str) -> Demand:
    """`2000` is a constant 2000 W, and `2000:100,3000:50` repeats two steps of watts:hours."""
    try:
        if ":" not in text:
            return constant_demand(float(text.replace(",", ".")))
        steps = (step.split(":") for step in text.split(","))
        return Demand(tuple(DemandStep(float(watts), int(hours)) for watts, hours in steps))
    except ValueError as error:
        raise InputError("fleet.error.demand_text", text=text) from error
