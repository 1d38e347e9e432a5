"""Stacks from a table, and a demand from text."""

from pathlib import Path

from engine.life.fleet.model import MOST_STACKS, Demand, DemandStep, Stack, constant_demand
from engine.notices import InputError


def read_stacks(path: Path) -> tuple[Stack, ...]:
    """A table whose last two columns are the greatest power in W and the life in hours."""
    from engine.logs.table import read_table

    table = read_table(path)
    columns = [column for column in table.columns if column.written.any()]
    if len(columns) not in (2, 3) or table.skipped_lines:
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
