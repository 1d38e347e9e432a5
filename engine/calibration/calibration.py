"""A calibrated twin with what its healthy logs showed, and its file format."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

from engine.core.documents import Format, Tables
from engine.core.entries import (
    Before,
    Entry,
    LooseFlag,
    LooseList,
    LooseText,
    LooseWhole,
    at_least,
    within,
)
from engine.domain.profile import profile_document, profile_from_document
from engine.domain.supply import Supply
from engine.optimise.problem import stored_values
from engine.twin.coefficients import COEFFICIENTS
from engine.twin.twin import Twin

Deviation = Annotated[float, within(1e-6)]
Amount = Annotated[float, within(0)]


@dataclass(frozen=True)
class Coverage:
    """The conditions that the healthy logs went through."""

    lowest_a: float
    highest_a: float
    coldest_c: float
    hottest_c: float
    ambient_c: float  # the mean, measured or estimated


@dataclass(frozen=True)
class Scatter:
    """Standard deviations of a healthy unit about its twin."""

    quick_v: Deviation  # from one block to the next
    slow_v: Deviation  # over minutes
    quick_k: Deviation
    slow_k: Deviation
    offset_cell_v: Deviation  # from day to day, like the rest
    resistance: Deviation  # a fraction, like the rest
    cooling: Deviation
    air_flow: Deviation
    fuel_pressure: Deviation


@dataclass(frozen=True)
class Fit:
    rmse_v: Amount
    rmse_t: Amount
    error_pct: Amount
    evaluations: Amount
    samples: Amount
    seconds: Amount


@dataclass(frozen=True)
class LogIdentity:
    name: LooseText
    sha256: LooseText


@dataclass(frozen=True)
class Calibration:
    twin: Twin
    coverage: Coverage
    scatter: Scatter
    channels: Annotated[frozenset[LooseText], Before(list)]  # those with a healthy baseline
    fit: Fit
    algorithm: LooseText
    seed: Annotated[LooseWhole, at_least(0)]
    logs: LooseList[LogIdentity]
    created_at: Annotated[datetime, Before(datetime.fromisoformat)]
    simulated: LooseFlag


_FORMAT = Format("calibration", Calibration)
# A document holds every field under its own name, but for the twin, which it spreads over these.
_TWIN = {"coefficients": stored_values(COEFFICIENTS), "supply": Supply, "stack": Any}


def calibration_document(calibration: Calibration) -> Tables:
    document, twin = _FORMAT.document(calibration), calibration.twin
    document["coefficients"] = dict(twin.coefficients)
    document["supply"] = document.pop("twin")["supply"]
    document["stack"] = profile_document(twin.profile)
    return document


def calibration_from_document(document: Any, source: str = "") -> Calibration:
    tables = _FORMAT.upgraded(document, source)
    coefficients, supply, stack = Entry(source).read(tables, _TWIN).values()
    twin = Twin(profile_from_document(stack, source), tuple(coefficients.values()), supply)
    return Entry(source).read(tables | {"twin": twin}, Calibration)


def save_calibration(path: Path, calibration: Calibration) -> None:
    _FORMAT.save(path, calibration_document(calibration))


def load_calibration(path: Path) -> Calibration:
    return calibration_from_document(_FORMAT.open(path), str(path))
