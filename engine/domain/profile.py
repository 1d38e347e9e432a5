"""What is known of a stack before any calibration: its size, its supply and its alarm limits."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated

from engine.core.documents import Format, Tables
from engine.core.entries import Before, LooseFlag, LooseList, LooseWhole, one_of, within
from engine.core.notices import InputError
from engine.domain.channels import CHANNELS
from engine.domain.module_codes import ALARM_IDS
from engine.domain.stack_kinds import NEXA, OTHER, STACK_KINDS, StackKind
from engine.domain.supply import Supply
from resources import RESOURCES

USUAL_AMBIENT_C = 25.0
MAX_CELLS = 1000
AREA_RANGE_CM2 = (0.1, 5000.0)
WORKING_CELL_V = (0.45, 1.25)  # the highest voltage per cell of a running stack lies in here
_RATED_CELL_V = 0.6  # of any other stack, at its rated current
_NOT_RESTARTABLE = ("fuel_leak", "self_test", "software")

Cells = Annotated[LooseWhole, within(1, MAX_CELLS)]
CellArea = Annotated[float, within(*AREA_RANGE_CM2)]


def is_restartable(alarm_id: str) -> bool:
    """Whether the maker allows a restart after this alarm has stopped the module."""
    return alarm_id not in _NOT_RESTARTABLE


@dataclass(frozen=True)
class AlarmLimit:
    id: Annotated[str, one_of(ALARM_IDS)]
    channel: Annotated[str, one_of(CHANNELS)]
    above: LooseFlag  # else it alarms below
    warning: float | None
    failure: float | None


@dataclass(frozen=True)
class StackProfile:
    model: Annotated[str, Before(lambda name: STACK_KINDS.get(str(name), OTHER).id)]  # its kind
    cells: Cells
    area_cm2: CellArea
    rated_current_a: Annotated[float, within(1e-3, 1e5)]
    limiting_current_a: Annotated[float, within(1e-3, 1e5)]
    supply: Supply
    limits: LooseList[AlarmLimit]

    @property
    def kind(self) -> StackKind:
        return STACK_KINDS[self.model]

    @property
    def rated_power_w(self) -> float:
        return self.kind.rated_power_w or self.cells * _RATED_CELL_V * self.rated_current_a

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


def _add_three_limits(tables: Tables) -> Tables:
    """Version 2. Only a Nexa gets their levels, and the limits that were stored stay."""
    is_nexa, stored = tables["model"] == "nexa", {limit["id"] for limit in tables["limits"]}
    added = [
        {"id": alarm_id, "channel": channel, "above": above, "warning": None, "failure": None}
        | (level if is_nexa else {})
        for alarm_id, channel, above, level in (
            ("cell_voltage_low", "cell_pair_voltage", False, {"failure": 0.85}),
            ("battery_low", "battery_voltage", False, {"failure": 18.0}),
            ("fuel_pressure_high", "fuel_pressure", True, {"warning": 17.2}),
        )
        if alarm_id not in stored
    ]
    return tables | {"limits": [*tables["limits"], *added]}


_FORMAT = Format("stack", StackProfile, (_add_three_limits,))
profile_document = _FORMAT.document
profile_from_document = _FORMAT.read


@cache
def shipped_profile(kind: StackKind) -> StackProfile:
    return _FORMAT.load(RESOURCES / "profiles" / f"{kind.id}.json")


def nexa_profile() -> StackProfile:
    return shipped_profile(NEXA)


def stack_profile(
    cells: int | None = None, area_cm2: float | None = None, kind: StackKind | None = None
) -> StackProfile:
    """The Nexa, or any other PEM stack of this size, with only the limits that hold for all."""
    nexa = nexa_profile()
    cells, area_cm2 = cells or nexa.cells, area_cm2 or nexa.area_cm2
    is_its_size = (cells, area_cm2) == (nexa.cells, nexa.area_cm2)
    kind = kind or (NEXA if is_its_size else OTHER)
    if kind.has_fixed_size:
        if not is_its_size:
            raise InputError("fit.error.fixed_size", cells=nexa.cells, area=nexa.area_cm2)
        return nexa
    air_slpm_per_a = 0.05 * cells  # three times what the reaction needs
    supply = Supply(0.05 * area_cm2 * air_slpm_per_a, 0.0, air_slpm_per_a, 0.5, 0.0)
    rated_a = kind.rated_a_cm2 * area_cm2
    return (
        StackProfile(
            kind.id, cells, area_cm2, rated_a, max(2.5 * area_cm2, 4 * rated_a), supply, nexa.limits
        )
        .with_limit("stack_hot", 85.0, 95.0)
        .with_limit("voltage_low", round(0.4 * cells, 2), round(0.3 * cells, 2))
        .with_limit("current_high", None, None)
        .with_limit("fuel_pressure_low", None, None)
        .with_limit("purge_voltage_low", None, None)
        .with_limit("cell_voltage_low", None, None)
        .with_limit("battery_low", None, None)
        .with_limit("fuel_pressure_high", None, None)
    )
