"""The predictor's test steps as a table to save."""

from collections.abc import Sequence
from pathlib import Path

from engine.lab.predictor.dataset import Dataset
from engine.lab.predictor.forecast import MODELS, Forecast
from engine.reports.tables import export_table
from engine.wording.predictor import model_name
from i18n import say, tr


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
