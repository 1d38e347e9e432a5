"""The predictor's results in words and files, for the window and the terminal."""

from collections.abc import Sequence
from pathlib import Path

from engine.lab.predictor.dataset import Dataset
from engine.lab.predictor.forecast import MODELS, Forecast
from engine.notices import Notice, notice
from engine.reports.tables import export_table
from engine.wording.tables import Heading, Rows
from i18n import say, tr


def model_name(model: str) -> Notice:
    return notice(f"predictor.model.{model}")


def score_table(forecast: Forecast) -> tuple[list[Heading], Rows]:
    unit = forecast.target.unit
    headings = [
        Heading(notice("predictor.heading.model")),
        Heading(notice("predictor.heading.mae"), unit, ".3g"),
        Heading(notice("predictor.heading.rmse"), unit, ".3g"),
        Heading(notice("predictor.heading.following"), unit, ".5g"),
    ]
    rows = [
        (model_name(model), forecast.mae(model), forecast.rmse(model), forecast.following[model])
        for model in MODELS
    ]
    return headings, rows


def summary(forecast: Forecast) -> Notice:
    return notice(
        "predictor.text.summary",
        best=model_name(forecast.best_model),
        clusters=len(forecast.neurons),
        neurons=forecast.neurons,
        training=forecast.training_rows,
        test=forecast.rows.size,
    )


def export_forecasts(
    path: Path, dataset: Dataset, forecasts: Sequence[Forecast], *, local_style: bool = False
) -> None:
    """The test rows of each column in turn, then the step after the table's end."""
    headers = [tr(f"predictor.heading.{name}") for name in ("column", "unit", "step", "actual")]
    headers += [*(say(model_name(model)) for model in MODELS), tr("predictor.text.simulated")]
    rows: list[Sequence[object]] = []
    for each in forecasts:
        tested = zip(each.rows + 1, each.actual, *map(each.predicted.get, MODELS), strict=True)
        following = (each.target.values.size + 1, None, *map(each.following.get, MODELS))
        rows += [
            (each.target.title, each.target.unit, *row, int(dataset.simulated))
            for row in (*tested, following)
        ]
    export_table(path, headers, rows, local_style=local_style)
