"""A labels file: what each log of a test set really holds. Only the scoring reads it."""

import csv
import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from engine.core.notices import InputError
from engine.core.storage import read_text
from engine.domain.faults import CATALOGUE

HEALTHY = "healthy"
UNKNOWN = "unknown"
OTHER = "other"  # a disturbance, where UNKNOWN is a fault that the catalogue lacks
TRUTHS = (HEALTHY, *CATALOGUE, UNKNOWN, OTHER)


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
    """The rows of a CSV with the columns log and truth, and optionally size, onset_s and group."""
    if not folder.is_dir():
        raise InputError("scoring.error.no_folder", path=str(folder))
    lines = read_text(path).splitlines()
    heading = lines[0] if lines else ""
    try:
        table = list(csv.reader(lines, delimiter=max(",;\t", key=heading.count)))
    except csv.Error as error:
        raise InputError("scoring.error.not_labels", path=str(path)) from error
    names = ["_".join(re.findall("[a-z]+", name.lower())) for name in table[0]] if table else []
    labels = [
        _label(dict(zip(names, map(str.strip, row), strict=False)), folder, line)
        for line, row in enumerate(table[1:], start=2)
        if {"log", "truth"} <= set(names) and "".join(row).strip()
    ]
    if not labels:
        raise InputError("scoring.error.not_labels", path=str(path))
    logs = [label.log for label in labels]
    if repeated := next((log for log in logs if logs.count(log) > 1), None):
        raise InputError("scoring.error.repeated", log=str(repeated))
    return labels


def _label(row: Mapping[str, str], folder: Path, line: int) -> Label:
    truth = _truth(row.get("truth", ""), line)
    if re.fullmatch(r"[1-9]\d?[.,]\d{3}", onset := row.get("onset_s", "")):
        raise InputError("scoring.error.thousands", line=line, value=onset)
    return Label(
        _find_log(row.get("log", ""), folder, line),
        truth,
        _number(row.get("size", ""), line),
        _number(onset, line),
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


def _number(text: str, line: int) -> float | None:
    if not text:
        return None
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError("scoring.error.number", line=line, value=text)
    return value
