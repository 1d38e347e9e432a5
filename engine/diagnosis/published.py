"""The thesis's own matrices: the residuals of its annex 7, and its tables 17 and 18."""

import csv
from functools import cache

import numpy as np

from engine.core.arrays import FloatArray
from engine.diagnosis.signatures import SHAPE, Marks, Signature, Statistic
from resources import RESOURCES

VISITED = np.array([True, True, True, False])  # its load profile had no ramp down


@cache
def published_signatures() -> dict[str, Signature]:
    medians, deviations = _annex_column("median"), _annex_column("sd")
    return {fault: Signature(medians[fault], deviations[fault], VISITED) for fault in medians}


@cache
def published_marks(statistic: Statistic) -> dict[str, Marks]:
    """The marks as printed. Table 18 does not follow from the annex's deviations."""
    by_median = statistic is Statistic.MEDIAN
    blocks = _annex_column("published_median_mark") if by_median else _table_18()
    return {fault: Marks(statistic, cells.astype(np.int64)) for fault, cells in blocks.items()}


def _annex_column(column: str) -> dict[str, FloatArray]:
    blocks: dict[str, FloatArray] = {}
    for row in _rows("published-residuals.csv"):
        block = blocks.setdefault(row["fault"], np.zeros(SHAPE))
        block[_index(row["zone"]), _index(row["residual"])] = float(row[column])
    return blocks


def _table_18() -> dict[str, FloatArray]:
    blocks: dict[str, FloatArray] = {}
    for row in _rows("published-sd-marks.csv"):
        block = blocks.setdefault(row.pop("fault"), np.zeros(SHAPE))
        zone = _index(row.pop("zone"))
        block[zone] = [int(cell) for cell in row.values()]
    return blocks


def _rows(name: str) -> list[dict[str, str]]:
    text = (RESOURCES / "signatures" / name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def _index(label: str) -> int:
    return int(label[1:]) - 1
