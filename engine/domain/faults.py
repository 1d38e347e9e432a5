"""The faults: the thesis's table 9, then our extensions. Other code uses their constants."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from engine.domain.stack_kinds import Part, StackKind

CATALOGUE: dict[str, "FaultKind"] = {}  # by id, in the order declared


@dataclass(frozen=True)
class FaultKind:
    id: str  # also the id of its checklist, and the key of its texts
    subsystem: str
    target: str  # what injecting it changes: a factor or a switch, or a channel that sticks
    witnesses: tuple[str, ...]  # the channels that it changes, the most telling first
    needs: str | None = None  # the channel without which it cannot be found
    part: Part | None = None  # a stack that lacks this cannot have it
    size: float | None = None  # the thesis's factor, where the fault has a size
    size_range: tuple[float, float] | None = None
    stuck_at: float | None = None  # a failed sensor's reading
    is_extension: bool = False  # ours: the thesis has no table, signature or size for it
    shows_at: Literal["idle", "high_load"] | None = None  # a run without this cannot clear it
    needs_leak_test: bool = False  # before the module runs again, even if it is only a candidate


def _declare(fault_id: str, like: FaultKind, **changes: Any) -> FaultKind:
    CATALOGUE[fault_id] = replace(like, id=fault_id, **changes)
    return CATALOGUE[fault_id]


def _stuck(channel: str, reading: float) -> FaultKind:
    return FaultKind("", "sensors", channel, (channel,), channel, stuck_at=reading)


# What the faults of one family share.
_CELLS = FaultKind("", "cells", "area_factor", ("voltage",))
_CURRENT = FaultKind("", "sensors", "reading_factor", ("current",))
_FUEL = FaultKind("", "fuel", "fuel_supply", ("fuel_pressure",), "fuel_pressure")
_AIR = FaultKind("", "air", "air_supply", ("air_flow",), "air_flow", Part.COMPRESSOR)
_COOLING = FaultKind("", "cooling", "fan_factor", ("stack_temp", "fan"), "stack_temp", Part.FAN)
_WATER = FaultKind("", "cells", "", ("voltage",), is_extension=True, shows_at="high_load")
_HYDROGEN = FaultKind("", "fuel", "", (), is_extension=True)

TEMPERATURE_READS_LOW = _declare("F1", _stuck("ambient_temp", 0.0))
TEMPERATURE_READS_HIGH = _declare("F2", _stuck("ambient_temp", 72.0))
DEGRADED_CELLS = _declare("F3", _CELLS, size=0.8, size_range=(0.4, 0.9))
FAILED_CELL = _declare("F4", _CELLS, target="cells_factor")
PRESSURE_SENSOR_FAILED = _declare("F5", _stuck("fuel_pressure", 0.0))
OXYGEN_SENSOR_FAILED = _declare("F6", _stuck("oxygen", 0.0))
CURRENT_READS_LOW = _declare("F7", _CURRENT, size=0.9, size_range=(0.6, 0.945))
CURRENT_READS_HIGH = _declare("F8", _CURRENT, size=1.1, size_range=(1.055, 1.5))
LOW_FUEL_PRESSURE = _declare("F9", _FUEL, size=0.8, size_range=(0.1, 0.88))
COMPRESSOR_STOPPED = _declare("F10", _AIR, witnesses=("air_flow", "voltage"), needs=None)
AIR_FILTER_BLOCKED = _declare("F11", _AIR, size=0.9, size_range=(0.3, 0.95))
AIR_FILTER_MISSING = _declare("F12", _AIR, size=1.1, size_range=(1.05, 1.6))
FAN_STOPPED = _declare("F13", _COOLING)
COOLING_BLOCKED = _declare("F14", _COOLING, size=0.8, size_range=(0.3, 0.87))

FLOODING = _declare("F15", _WATER, target="flooding", witnesses=("voltage", "purge_voltage"))
DRY_MEMBRANE = _declare("F16", _WATER, target="drying")
PURGE_BLOCKED = _declare(
    "F17",
    _HYDROGEN,
    target="purge_blocked",
    witnesses=("purge_voltage", "voltage"),
    needs="purge_voltage",
    shows_at="high_load",
)
HYDROGEN_ESCAPING = _declare(
    "F18",
    _HYDROGEN,
    target="escaping",
    witnesses=("fuel_leak",),
    needs="fuel_leak",
    needs_leak_test=True,
)
CROSSOVER = _declare(
    "F19",
    _HYDROGEN,
    subsystem="cells",
    target="crossover",
    witnesses=("voltage", "fuel_leak", "stack_temp"),
    shows_at="idle",
    needs_leak_test=True,
)

THESIS_FAULTS = {kind.id: kind for kind in CATALOGUE.values() if not kind.is_extension}
EXTENSIONS = {kind.id: kind for kind in CATALOGUE.values() if kind.is_extension}
LEAK_TEST_FAULTS = tuple(kind.id for kind in CATALOGUE.values() if kind.needs_leak_test)

# The faults that are a change of one supply's level, each with that supply's channel.
SUPPLY_FAULTS = {
    kind.id: kind.witnesses[0]
    for kind in (LOW_FUEL_PRESSURE, AIR_FILTER_BLOCKED, AIR_FILTER_MISSING)
}


@dataclass(frozen=True)
class Fault:
    """One occurrence of a fault, to inject."""

    id: str
    size: float | None = None  # None is the catalogue's own
    onset_s: float = 0.0

    @property
    def kind(self) -> FaultKind:
        return CATALOGUE[self.id]

    def factor(self, cells: int) -> float:
        if self.size is not None:
            return self.size
        return (cells - 1) / cells if self.kind is FAILED_CELL else self.kind.size or 0.0


def faults_of(stack: StackKind) -> list[str]:
    """The ids of the faults that every stack of this kind can have."""
    return [kind.id for kind in CATALOGUE.values() if kind.part is None or stack.has(kind.part)]


def needs_air_flow(fault_id: str) -> bool:
    """Whether finding this fault needs the air flow, which the serial port lacks. Takes any id."""
    return fault_id in CATALOGUE and CATALOGUE[fault_id].needs == "air_flow"


def combined_factor(faults: Iterable[Fault], target: str, cells: int) -> float:
    factor = 1.0
    for fault in faults:
        if fault.kind.target == target:
            factor *= fault.factor(cells)
    return factor
