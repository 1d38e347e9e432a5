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
from engine.domain.session import Session
from engine.domain.stack_kinds import Part
from engine.domain.stretch import Excerpt, Stretch
from engine.domain.supply import Supply
from engine.habits.learned import Coverage, Habits
from engine.optimise.problem import stored_values
from engine.twin.coefficients import COEFFICIENTS
from engine.twin.twin import Twin

Amount = Annotated[float, within(0)]


@dataclass(frozen=True)
class Fit:
    rmse_v: Amount
    rmse_t: Amount | None  # None if the temperature was not read, or is an input
    error_pct: Amount
    evaluations: Amount
    samples: Amount
    seconds: Amount


@dataclass(frozen=True)
class LogIdentity:
    name: LooseText
    sha256: LooseText
    stretch: Stretch | None = None  # if only a part of the log was used

    @classmethod
    def of(cls, log: Session) -> "LogIdentity":
        return cls(log.source, log.sha256, log.stretch if isinstance(log, Excerpt) else None)

    def covers(self, log: Session) -> bool:
        """Most of that log, or of that stretch, is in this one."""
        if not log.sha256 or log.sha256 != self.sha256:
            return False
        asked = LogIdentity.of(log).stretch or Stretch(0.0, log.duration_s)
        used = self.stretch or asked
        shared_s = min(used.end_s, asked.end_s) - max(used.start_s, asked.start_s)
        return 2 * shared_s >= asked.end_s - asked.start_s


@dataclass(frozen=True)
class Calibration:
    twin: Twin
    coverage: Coverage
    habits: Habits | None  # None in a calibration of version 1
    channels: Annotated[frozenset[LooseText], Before(list)]  # those with a healthy baseline
    fit: Fit
    algorithm: LooseText
    seed: Annotated[LooseWhole, at_least(0)]
    logs: LooseList[LogIdentity]
    created_at: Annotated[datetime, Before(datetime.fromisoformat)]
    simulated: LooseFlag

    @property
    def saw_temperature(self) -> bool:
        """Whether the temperatures in `coverage` were measured, not assumed or simulated."""
        is_input = self.twin.profile.kind.has(Part.THERMOSTAT)
        varied = self.coverage.hottest_c > self.coverage.coldest_c
        return varied if is_input else self.fit.rmse_t is not None


def _without_habits(tables: Tables) -> Tables:
    """Version 1 has a few standard deviations instead, and habits can only be learned from logs."""
    return tables | {"habits": None}


_FORMAT = Format("calibration", Calibration, (_without_habits,))
# In the file, the `twin` field is split into these three keys. Other fields keep their names.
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
