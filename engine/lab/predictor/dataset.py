"""What the predictor learns from: any table, or the simulated microgrid."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.core.notices import InputError, Notice, notice
from engine.lab.provenance import is_simulated
from engine.logs.clock import table_time, time_columns
from engine.tables.names import plain_name, split_heading
from engine.tables.table import Table, read_table

# The paper's four outputs. An exported plan has these symbols in its headings, in any language.
USUAL_TARGETS = ("P_H2", "HL_H2", "D_Eles", "D_FC")
_EXAMPLE_DAYS = 45
_LARGEST_NUMBER = 1e30  # beyond it, a logger's mark for a missing reading


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    position: int  # among the table's columns, from 1
    title: Notice | str
    unit: str
    values: FloatArray

    @property
    def symbol(self) -> str:
        return next((word for word in re.findall(r"\w+", self.name) if word in USUAL_TARGETS), "")

    @property
    def short_names(self) -> list[str]:
        return [plain_name(name) for name in (self.name, split_heading(self.name)[0], self.symbol)]


@dataclass(frozen=True, eq=False)
class Dataset:
    source: str  # empty for the example
    variables: tuple[Variable, ...]
    seconds: FloatArray | None  # of each row
    has_time_of_day: bool = False
    simulated: bool = False
    warnings: tuple[Notice, ...] = ()

    def find(self, reference: str) -> Variable:
        """By number or heading, where case, accents and the unit may be left out."""
        plain = plain_name(reference)
        exact = [each for each in self.variables if reference in (each.name, str(each.position))]
        loose = [each for each in self.variables if plain and plain in each.short_names]
        if len(found := exact or loose) == 1:
            return found[0]
        raise InputError("predictor.error.no_column", name=reference, names=self.listing())

    def usual_targets(self) -> list[Variable]:
        return [each for each in self.variables if each.symbol]

    def listing(self) -> Sequence[str]:
        return tuple(f"{each.position} ({each.name})" for each in self.variables)


def load_dataset(path: Path | None, job: Job) -> Dataset:
    return dataset_from_table(read_table(path, job)) if path else _example_dataset(job)


def dataset_from_table(table: Table) -> Dataset:
    """Every column of numbers that is not the time, with the rows in order of time."""
    try:
        clock = table_time(table)
    except InputError:
        clock = None
    # An hour of the day, say, comes round again: it is an input, not the table's clock.
    if clock and not clock.is_dated and not (np.diff(clock.seconds) >= 0).all():
        clock = None
    order = np.argsort(clock.seconds, kind="stable") if clock else np.arange(table.row_count)
    times = time_columns(table.columns) if clock else ()
    variables = []
    for column in table.columns:
        values = np.where(np.abs(column.numbers) < _LARGEST_NUMBER, column.numbers, np.nan)[order]
        if column not in times and np.isfinite(values).any():
            name = column.name or str(column.position)
            title, unit = split_heading(name) if name.endswith((")", "]")) else (name, "")
            variables.append(Variable(name, column.position, title or name, unit, values))
    if not variables:
        raise InputError("predictor.error.no_numbers", file=table.source)
    return Dataset(
        table.source,
        tuple(variables),
        clock.seconds[order] if clock else None,
        has_time_of_day=bool(clock and clock.is_dated),
        simulated=is_simulated(table),
        warnings=table.warnings,
    )


def _example_dataset(job: Job) -> Dataset:
    """The built-in microgrid under its rules, which react to its state as a real one does."""
    # Imported here, so that predicting from a table does not wait for numba.
    from engine.lab.microgrid import dispatch, hourly, plant, rules, scenario_file, schedule

    scenario = replace(scenario_file.example_scenario(), days=_EXAMPLE_DAYS)
    site = plant.build_site(scenario, dispatch.load_series(scenario, job))
    plan = schedule.carry_out(site, rules.rules_controller(site), job)
    columns = hourly.hourly_columns(scenario, site, plan)
    variables = tuple(
        Variable(name, position, notice(f"microgrid.column.{name}"), unit, values)
        for position, (name, (unit, values)) in enumerate(columns.items(), 1)
    )
    seconds = np.arange(0, 3600 * plan.grid_kw.size, 3600, dtype=np.float64)
    return Dataset("", variables, seconds, has_time_of_day=True, simulated=True)
