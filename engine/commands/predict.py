"""`stackscout predict`: the next step of a table's columns, by four models."""

import argparse
from pathlib import Path

from engine.commands.output import Output, terminal_job, warn
from engine.commands.parser import SEED, option_adder
from engine.commands.paths import check_output
from engine.core.notices import InputError
from engine.reports.tables import check_table_name
from engine.wording.tables import text_table
from i18n import local, say, tr


def configure(parser: argparse.ArgumentParser) -> None:
    add = option_adder(parser, "predictor.option")
    add("table", "TABLE", nargs="?", type=Path)
    add("--column", "NAME", action="append")
    add("--seed", "N", type=SEED, default=0)
    add("--out", "FILE", type=Path)


def run(arguments: argparse.Namespace) -> Output:
    from engine.lab.predictor.dataset import load_dataset
    from engine.lab.predictor.forecast import MODELS, forecast_columns
    from engine.reports.predictions import export_forecasts
    from engine.wording.predictor import score_table, summary

    if arguments.out:
        check_table_name(arguments.out)
        check_output(arguments.out, arguments.table)
    job = terminal_job()
    dataset = load_dataset(arguments.table, job.part(0, 0.1))
    warn(*dataset.warnings)
    targets = [dataset.find(name) for name in arguments.column or ()] or dataset.usual_targets()
    if not targets:
        raise InputError("predictor.error.which", names=dataset.listing())
    forecasts = forecast_columns(dataset, targets, arguments.seed, job.part(0.1, 1))
    if arguments.out:
        export_forecasts(arguments.out, dataset, forecasts)
    columns = [
        {
            "name": each.target.name,
            "neurons": each.neurons,
            "training_rows": each.training_rows,
            "test_rows": each.rows.size,
            "mae": {model: each.mae(model) for model in MODELS},
            "rmse": {model: each.rmse(model) for model in MODELS},
            "next": each.following,
        }
        for each in forecasts
    ]
    blocks = [tr("predictor.text.simulated_data")] * dataset.simulated + [
        f"{local(each.target.title)}\n{text_table(*score_table(each))}\n{say(summary(each))}"
        for each in forecasts
    ]
    return Output({"simulated": dataset.simulated, "columns": columns}, "\n\n".join(blocks))
