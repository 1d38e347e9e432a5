"""A calibrated twin with what its healthy logs showed, and its file format."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from engine.documents import checked_document, number, numbers_of
from engine.storage import read_document, write_document
from engine.twin.coefficients import COEFFICIENTS
from engine.twin.profile import profile_document, profile_from_document
from engine.twin.supply import Supply
from engine.twin.twin import Twin

_KIND, _VERSION = "calibration", 1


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

    quick_v: float  # from one block to the next
    slow_v: float  # over minutes
    quick_k: float
    slow_k: float
    offset_cell_v: float  # from day to day, like the rest
    resistance: float  # a fraction, like the rest
    cooling: float
    air_flow: float
    fuel_pressure: float


@dataclass(frozen=True)
class Fit:
    rmse_v: float
    rmse_t: float
    error_pct: float
    evaluations: float
    samples: float
    seconds: float


@dataclass(frozen=True)
class LogIdentity:
    name: str
    sha256: str


@dataclass(frozen=True)
class Calibration:
    twin: Twin
    coverage: Coverage
    scatter: Scatter
    channels: frozenset[str]  # those with a healthy baseline
    fit: Fit
    algorithm: str
    seed: int
    logs: tuple[LogIdentity, ...]
    created_at: datetime
    simulated: bool


def calibration_document(calibration: Calibration) -> dict[str, Any]:
    twin = calibration.twin
    return {
        "format": f"stackscout-{_KIND}",
        "version": _VERSION,
        "created_at": calibration.created_at.isoformat(timespec="seconds"),
        "simulated": calibration.simulated,
        "logs": [asdict(log) for log in calibration.logs],
        "algorithm": calibration.algorithm,
        "seed": calibration.seed,
        "fit": asdict(calibration.fit),
        "coefficients": dict(twin.coefficients),
        "supply": asdict(twin.supply),
        "channels": sorted(calibration.channels),
        "coverage": asdict(calibration.coverage),
        "scatter": asdict(calibration.scatter),
        "stack": profile_document(twin.profile),
    }


def calibration_from_document(document: Mapping[str, Any], source: str = "") -> Calibration:
    with checked_document(document, _KIND, _VERSION, source):
        values = tuple(
            number(document["coefficients"], entry.name, entry.lower, entry.upper)
            for entry in COEFFICIENTS
        )
        profile = profile_from_document(document["stack"], source)
        return Calibration(
            twin=Twin(profile, values, numbers_of(Supply, document["supply"])),
            coverage=numbers_of(Coverage, document["coverage"]),
            scatter=numbers_of(Scatter, document["scatter"], lowest=1e-6),
            channels=frozenset(str(name) for name in document["channels"]),
            fit=numbers_of(Fit, document["fit"], lowest=0.0),
            algorithm=str(document["algorithm"]),
            seed=int(number(document, "seed", 0, 2**64)),
            logs=tuple(
                LogIdentity(str(log["name"]), str(log["sha256"])) for log in document["logs"]
            ),
            created_at=datetime.fromisoformat(document["created_at"]),
            simulated=bool(document["simulated"]),
        )


def save_calibration(path: Path, calibration: Calibration) -> None:
    write_document(path, _KIND, _VERSION, calibration_document(calibration))


def load_calibration(path: Path) -> Calibration:
    return calibration_from_document(read_document(path, _KIND, _VERSION), str(path))
