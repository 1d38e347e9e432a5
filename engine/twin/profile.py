"""What is known of a stack before any calibration: its size, its supply and its alarm limits."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

from engine.documents import checked_document, number, numbers_of
from engine.logs.module_codes import FAILURE_ALARMS
from engine.logs.session import CHANNEL_UNITS
from engine.storage import read_document
from engine.twin.supply import Supply
from resources import RESOURCES

USUAL_AMBIENT_C = 25.0
MAX_CELLS = 1000
AREA_RANGE_CM2 = (0.1, 5000.0)
_NEXA_RATED_W = 1200.0
_RATED_CELL_V = 0.6  # of any other stack, at its rated current
_NOT_RESTARTABLE = ("fuel_leak", "self_test", "software")


def is_restartable(alarm_id: str) -> bool:
    """Whether the maker allows a restart after this alarm has stopped the module."""
    return alarm_id not in _NOT_RESTARTABLE


@dataclass(frozen=True)
class AlarmLimit:
    id: str
    channel: str
    above: bool  # else it alarms below
    warning: float | None
    failure: float | None


@dataclass(frozen=True)
class StackProfile:
    model: str  # "nexa" or "other"
    cells: int
    area_cm2: float
    rated_current_a: float
    limiting_current_a: float
    supply: Supply
    limits: tuple[AlarmLimit, ...]

    @property
    def rated_power_w(self) -> float:
        if self.model == "nexa":
            return _NEXA_RATED_W
        return self.cells * _RATED_CELL_V * self.rated_current_a

    def limit(self, alarm_id: str) -> AlarmLimit:
        return next(limit for limit in self.limits if limit.id == alarm_id)

    def with_limit(
        self, alarm_id: str, warning: float | None, failure: float | None
    ) -> "StackProfile":
        limits = tuple(
            replace(limit, warning=warning, failure=failure) if limit.id == alarm_id else limit
            for limit in self.limits
        )
        return replace(self, limits=limits)


@cache
def nexa_profile() -> StackProfile:
    return profile_from_document(read_document(RESOURCES / "profiles" / "nexa.json", "stack", 1))


def stack_profile(cells: int | None = None, area_cm2: float | None = None) -> StackProfile:
    """The Nexa, or any other PEM stack of this size, with only the limits that hold for all."""
    nexa = nexa_profile()
    cells, area_cm2 = cells or nexa.cells, area_cm2 or nexa.area_cm2
    if (cells, area_cm2) == (nexa.cells, nexa.area_cm2):
        return nexa
    air_slpm_per_a = 0.05 * cells  # three times what the reaction needs
    supply = Supply(0.05 * area_cm2 * air_slpm_per_a, 0.0, air_slpm_per_a, 0.5, 0.0)
    return (
        StackProfile("other", cells, area_cm2, 0.4 * area_cm2, 2.5 * area_cm2, supply, nexa.limits)
        .with_limit("stack_hot", 85.0, 95.0)
        .with_limit("voltage_low", round(0.4 * cells, 2), round(0.3 * cells, 2))
        .with_limit("current_high", None, None)
        .with_limit("fuel_pressure_low", None, None)
        .with_limit("purge_voltage_low", None, None)
    )


def profile_document(profile: StackProfile) -> dict[str, Any]:
    return {"format": "stackscout-stack", "version": 1, **asdict(profile)}


def profile_from_document(document: Mapping[str, Any], source: str = "") -> StackProfile:
    with checked_document(document, "stack", 1, source):
        limits = tuple(_limit(entry) for entry in document["limits"])
        return StackProfile(
            model="nexa" if document["model"] == "nexa" else "other",
            cells=int(number(document, "cells", 1, MAX_CELLS)),
            area_cm2=number(document, "area_cm2", *AREA_RANGE_CM2),
            rated_current_a=number(document, "rated_current_a", 1e-3, 1e5),
            limiting_current_a=number(document, "limiting_current_a", 1e-3, 1e5),
            supply=numbers_of(Supply, document["supply"]),
            limits=limits,
        )


def _limit(entry: Mapping[str, Any]) -> AlarmLimit:
    if entry["id"] not in FAILURE_ALARMS.values() or entry["channel"] not in CHANNEL_UNITS:
        raise KeyError("limits")
    warning, failure = (
        None if entry[level] is None else number(entry, level) for level in ("warning", "failure")
    )
    return AlarmLimit(entry["id"], entry["channel"], bool(entry["above"]), warning, failure)
