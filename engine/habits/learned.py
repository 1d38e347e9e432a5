"""What a calibration stores of a unit's habits."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from engine.core.entries import Check, within
from engine.core.notices import notice

HEAT_WITH_FAN = "heat_with_fan"  # the serial port gives no duty, so the heat is learned both ways

_Numbers = tuple[float, ...]
_Amount = Annotated[float, within(0)]
_MISMATCH = notice("common.entry.impossible")


@dataclass(frozen=True)
class Coverage:
    """The conditions that the healthy logs went through."""

    lowest_a: float
    highest_a: float
    coldest_c: float
    hottest_c: float
    ambient_c: float  # the mean, measured or estimated


@dataclass(frozen=True)
class Habit:
    """What a unit's healthy logs taught about one deviation."""

    weights: Mapping[str, float]  # by term
    doubt: Mapping[str, _Numbers]  # each term's row of the Cholesky factor of their covariance
    scales: Mapping[str, Annotated[float, within(0.01, 1e4)]]  # by source


@dataclass(frozen=True)
class AirMap:
    """The healthy flow against the load. It may be a curve or a staircase."""

    load: _Numbers
    flow_slpm: tuple[Annotated[float, within(1e-3)], ...]
    doubt_slpm: tuple[_Amount, ...]  # large beside a step, and far from any load that was seen


@dataclass(frozen=True)
class FanHabit:
    celsius: _Numbers
    most_pct: _Numbers  # at that temperature or any lower


@dataclass(frozen=True)
class PurgeHabit:
    top_pct: float  # the pair over two mean cells, when freshly purged
    bottom_pct: float  # and at its lowest
    has_saw_tooth: bool


def _is_table(columns: Any) -> bool:
    lengths = {len(column) for column in vars(columns).values()}
    return len(lengths) == 1 and 0 not in lengths


def _is_whole(habit: Habit) -> bool:
    fits = all(len(row) <= len(habit.weights) for row in habit.doubt.values())
    return fits and habit.doubt.keys() == habit.weights.keys()


@dataclass(frozen=True)
class Habits:
    """Anything that the logs did not show is missing, or None."""

    deviations: Mapping[str, Annotated[Habit, Check(_is_whole, _MISMATCH)]] = field(
        default_factory=dict
    )
    ambient_pickup: float = 0.0  # the share of the stack's warming in the ambient reading
    air_map: Annotated[AirMap, Check(_is_table, _MISMATCH)] | None = None
    purge: PurgeHabit | None = None
    hydrogen_floor_ppm: tuple[float, float] | None = None  # its usual value, and its highest
    fan: Annotated[FanHabit, Check(_is_table, _MISMATCH)] | None = None
    falls_per_h: _Amount | None = None  # sudden ones, of the voltage
    hours: float | None = None  # on the hour meter

    def of(self, channel: str, with_fan: bool) -> Habit | None:
        return self.deviations.get(HEAT_WITH_FAN if channel == "heat" and with_fan else channel)
