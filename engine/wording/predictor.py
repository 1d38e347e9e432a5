"""The predictor's results in words, for the window and the terminal."""

from engine.core.notices import Notice, notice
from engine.lab.predictor.forecast import MODELS, Forecast
from engine.wording.tables import Column, Rows


def model_name(model: str) -> Notice:
    return notice(f"predictor.model.{model}")


def score_table(forecast: Forecast) -> tuple[list[Column], Rows]:
    unit = forecast.target.unit
    headings = [
        Column(notice("predictor.heading.model")),
        Column(notice("predictor.heading.mae"), unit, ".3g"),
        Column(notice("predictor.heading.rmse"), unit, ".3g"),
        Column(notice("predictor.heading.following"), unit, ".5g"),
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
