"""`stackscout polarization`: the standard seven-parameter fit of one curve."""

import argparse

import numpy as np

from engine.arrays import FloatArray
from engine.commands.output import Output, warn
from engine.commands.parser import real_number, whole_number
from engine.fitting.standard_curve import (
    LOWEST_WATER_CONTENT,
    USUAL_HIGHEST_WATER_CONTENT,
    CurveConditions,
    fit_curve,
)
from engine.logs.column import Column
from engine.logs.names import meaning, split_heading
from engine.logs.table import Table, read_table
from engine.logs.units import find_unit
from engine.notices import InputError, notice
from engine.wording.tables import Heading, text_table
from i18n import tr

_CONDITIONS = (
    ("cells", "N", whole_number(1, 1000)),
    ("area", "CM2", real_number(0.01, 1e5)),
    ("membrane", "CM", real_number(1e-4, 0.5)),
    ("jmax", "A_CM2", real_number(0.001, 20)),
    ("temp", "K", real_number(230, 500)),
    ("ph2", "ATM", real_number(0.001, 100)),
    ("po2", "ATM", real_number(0.001, 100)),
)
_HEADINGS = (
    Heading(notice("optimisers.column.parameter")),
    Heading(notice("optimisers.column.value"), spec=".6g"),
    Heading(notice("devices.column.unit")),
)
_POOR_FIT_CELL_V = 0.03


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("curve", metavar="CURVE.csv", help=tr("optimisers.option.curve"))
    for name, metavar, kind in _CONDITIONS:
        help_text = tr(f"optimisers.option.{name}")
        parser.add_argument(f"--{name}", type=kind, metavar=metavar, required=True, help=help_text)
    parser.add_argument(
        "--lambda-max",
        type=real_number(LOWEST_WATER_CONTENT, 100),
        default=USUAL_HIGHEST_WATER_CONTENT,
        metavar="X",
        help=tr("optimisers.option.lambda_max", usual=USUAL_HIGHEST_WATER_CONTENT),
    )


def run(arguments: argparse.Namespace) -> Output:
    table = read_table(arguments.curve)
    for warning in table.warnings:
        warn(warning)
    given = (getattr(arguments, name) for name, _, _ in _CONDITIONS)
    conditions = CurveConditions(*[*given, arguments.lambda_max])
    fit = fit_curve(*_curve(table, arguments.cells), conditions)
    if fit.skipped:
        warn(notice("optimisers.curve.skipped", count=fit.skipped))
    if fit.rmse_v > _POOR_FIT_CELL_V * arguments.cells:
        warn(notice("optimisers.curve.poor_fit"))
    rows = [
        (parameter.name, value, parameter.unit)
        for parameter, value in zip(fit.parameters, fit.values, strict=True)
    ]
    document = {"sse": fit.sse_v2, "parameters": {name: value for name, value, _ in rows}}
    summary = tr("optimisers.curve.result", sse=fit.sse_v2, rmse=fit.rmse_v)
    return Output(document, f"{text_table(_HEADINGS, rows)}\n\n{summary}")


def _curve(table: Table, cells: int) -> tuple[FloatArray, FloatArray]:
    """Current and stack voltage: by their headings, or else the only two columns, in that order."""
    current, voltage = _named(table, "current"), _named(table, "voltage")
    if current is not None and voltage is not None:
        return current, voltage
    if current is not None and (cell_v := _named(table, "cell_voltage")) is not None:
        return current, cells * cell_v
    numeric = [column for column in table.columns if np.isfinite(column.numbers).any()]
    if len(numeric) != 2:
        raise InputError("optimisers.error.curve_columns", path=table.source)
    if _rank(numeric[0], "voltage") >= 0 or _rank(numeric[1], "current") >= 0:
        numeric.reverse()
    warn(notice("optimisers.curve.assumed", current=numeric[0].label, voltage=numeric[1].label))
    return numeric[0].numbers, numeric[1].numbers


def _named(table: Table, channel: str) -> FloatArray | None:
    column = max(table.columns, key=lambda column: _rank(column, channel))
    if _rank(column, channel) < 0:
        return None
    unit = find_unit(channel, column.unit)
    if unit is None and column.unit:
        raise InputError("optimisers.error.curve_unit", column=column.label, unit=column.unit)
    return column.numbers * (unit.scale if unit else 1.0)


def _rank(column: Column, channel: str) -> int:
    found = meaning(split_heading(column.name)[0], column.unit)
    return found.rank if found and found.channel == channel else -1
