"""`stackscout polarization`: the standard seven-parameter fit of one curve."""

import argparse

from engine.calibration.curve_table import curve_of
from engine.calibration.standard_curve import (
    LOWEST_WATER_CONTENT,
    USUAL_HIGHEST_WATER_CONTENT,
    CurveConditions,
    fit_curve,
)
from engine.commands.output import Output, warn
from engine.commands.parser import option_adder, real_number, whole_number
from engine.core.notices import notice
from engine.tables.table import read_table
from engine.wording.tables import Column, text_table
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
    Column(notice("optimisers.column.parameter")),
    Column(notice("optimisers.column.value"), spec=".6g"),
    Column(notice("devices.column.unit")),
)
_POOR_FIT_CELL_V = 0.03


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "optimisers.option", usual=USUAL_HIGHEST_WATER_CONTENT)
    add("curve", "CURVE.csv")
    for name, metavar, kind in _CONDITIONS:
        add(f"--{name}", metavar, type=kind, required=True)
    water, usual = real_number(LOWEST_WATER_CONTENT, 100), USUAL_HIGHEST_WATER_CONTENT
    add("--lambda-max", "X", "optimisers.option.lambda_max", type=water, default=usual)


def run(arguments: argparse.Namespace) -> Output:
    table = read_table(arguments.curve)
    current_a, voltage_v, guesses = curve_of(table, arguments.cells, arguments.area)
    warn(*table.warnings, *guesses)
    given = (getattr(arguments, name) for name, _, _ in _CONDITIONS)
    conditions = CurveConditions(*[*given, arguments.lambda_max])
    fit = fit_curve(current_a, voltage_v, conditions)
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
