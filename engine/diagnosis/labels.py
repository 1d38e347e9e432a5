"""A labels file: what each log of a test set really holds. Only the scoring reads it."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from engine.core.notices import InputError
from engine.domain.faults import CATALOGUE
from engine.tables.cells import numeral
from engine.tables.typed_table import read_typed_table

HEALTHY = "healthy"
UNKNOWN = "unknown"
OTHER = "other"  # a disturbance, where UNKNOWN is a fault that the catalogue lacks
TRUTHS = (HEALTHY, *CATALOGUE, UNKNOWN, OTHER)
_SIZE_UNITS = {"": 1.0, "%": 0.01}
_ONSET_UNITS = {"": 1.0, "s": 1.0, "min": 60.0, "h": 3600.0}


@dataclass(frozen=True)
class Label:
    log: Path
    truth: str  # one of TRUTHS, or faults that are present together, as in F9+F4
    size: float | None = None
    onset_s: float | None = None
    group: str = ""

    @property
    def faults(self) -> frozenset[str]:
        return frozenset(self.truth.split("+")).intersection(CATALOGUE)


def read_labels(path: Path, folder: Path) -> list[Label]:
    """The rows with the columns log and truth, and optionally size, onset_s and group."""
    if not folder.is_dir():
        raise InputError("scoring.error.no_folder", path=str(folder))
    names: list[str] = []
    labels = []
    for row in read_typed_table(path).rows:
        words = ["_".join(re.findall("[a-z]+", cell.lower())) for cell in row.cells]
        if {"log", "truth"} <= set(words):
            names = words
        elif names:  # titles may stand above the heading
            labels.append(_label(dict(zip(names, row.cells, strict=False)), folder, row.line))
    if not labels:
        raise InputError("scoring.error.not_labels", path=str(path))
    logs = [label.log for label in labels]
    if repeated := next((log for log in logs if logs.count(log) > 1), None):
        raise InputError("scoring.error.repeated", log=str(repeated))
    return labels


def _label(row: Mapping[str, str], folder: Path, line: int) -> Label:
    truth = _truth(row.get("truth", ""), line)
    onset = row.get("onset_s", "")
    if re.match(r"[1-9]\d?[.,]\d{3}(?!\d)", onset):
        raise InputError("scoring.error.thousands", line=line, value=onset)
    return Label(
        _find_log(row.get("log", ""), folder, line),
        truth,
        _number(row.get("size", ""), line, _SIZE_UNITS),
        _number(onset, line, _ONSET_UNITS),
        row.get("group", "").lower(),
    )


def _truth(written: str, line: int) -> str:
    if written.lower() in (HEALTHY, UNKNOWN, OTHER):
        return written.lower()
    faults = [part.strip().upper() for part in written.split("+")]
    if len(CATALOGUE.keys() & faults) < len(faults):
        raise InputError("scoring.error.truth", line=line, value=written, last=[*CATALOGUE][-1])
    return "+".join(faults)


def _find_log(name: str, folder: Path, line: int) -> Path:
    """A label may name its log from the folder, or from the folder above it."""
    parts = PureWindowsPath(name).parts  # takes either slash
    for path in (folder.joinpath(*parts), folder.joinpath(*parts[1:])):
        if os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on too long a name
            return path
    raise InputError("scoring.error.no_log", line=line, log=name, folder=str(folder))


def _number(text: str, line: int, scales: Mapping[str, float]) -> float | None:
    if not text:
        return None
    found = numeral(text)
    value = found.value(".,") * scales.get(found.unit, math.nan) if found else math.nan
    if not math.isfinite(value):
        raise InputError("scoring.error.number", line=line, value=text)
    return value
