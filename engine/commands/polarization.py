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
from engine.commands.parser import real_number, whole_number
from engine.core.notices import notice
from engine.tables.table import read_table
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
    current_a, voltage_v, guesses = curve_of(table, arguments.cells, arguments.area)
    for warning in (*table.warnings, *guesses):
        warn(warning)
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
