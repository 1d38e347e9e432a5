"""The catalogue of 14 faults (the thesis's table 9), and what each one changes."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class FaultKind:
    id: str
    subsystem: str
    target: str  # a factor of engine.twin.lanes, a supply, or the channel of a stuck sensor
    size: float | None = None  # the thesis's factor, where the fault has a size
    size_range: tuple[float, float] | None = None
    stuck_at: float | None = None  # a failed sensor's reading

    @property
    def least_change(self) -> float:
        """How far from 1 a size must be to count as this fault."""
        return min((abs(edge - 1) for edge in self.size_range or ()), default=0.0)


CATALOGUE = {
    kind.id: kind
    for kind in (
        FaultKind("F1", "sensors", "ambient_temp", stuck_at=0.0),
        FaultKind("F2", "sensors", "ambient_temp", stuck_at=72.0),
        FaultKind("F3", "cells", "area_factor", 0.8, (0.4, 0.9)),
        FaultKind("F4", "cells", "cells_factor"),
        FaultKind("F5", "sensors", "fuel_pressure", stuck_at=0.0),
        FaultKind("F6", "sensors", "oxygen", stuck_at=0.0),
        FaultKind("F7", "sensors", "reading_factor", 0.9, (0.6, 0.945)),
        FaultKind("F8", "sensors", "reading_factor", 1.1, (1.055, 1.5)),
        FaultKind("F9", "fuel", "fuel_supply", 0.8, (0.1, 0.88)),
        FaultKind("F10", "air", "air_supply"),
        FaultKind("F11", "air", "air_supply", 0.9, (0.3, 0.95)),
        FaultKind("F12", "air", "air_supply", 1.1, (1.05, 1.6)),
        FaultKind("F13", "cooling", "fan_factor"),
        FaultKind("F14", "cooling", "fan_factor", 0.8, (0.3, 0.87)),
    )
}


@dataclass(frozen=True)
class Fault:
    id: str
    size: float | None = None  # None is the catalogue's own
    onset_s: float = 0.0

    @property
    def kind(self) -> FaultKind:
        return CATALOGUE[self.id]

    def factor(self, cells: int) -> float:
        if self.size is not None:
            return self.size
        return (cells - 1) / cells if self.id == "F4" else self.kind.size or 0.0


def combined_factor(faults: Iterable[Fault], target: str, cells: int) -> float:
    factor = 1.0
    for fault in faults:
        if fault.kind.target == target:
            factor *= fault.factor(cells)
    return factor
