"""Step 6's hypotheses: what each fault does to the deviations, and what else might do the same.

An effect names shapes of engine.habits, such as "voltage.cell", for one unit of the cause's amount.
Side effects are what physics leaves open: each has a random size, of this standard deviation.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from math import exp

from engine.domain import faults

Effect = Mapping[str, float]


class Meaning(Enum):
    FAULT = auto()
    HARMLESS = auto()  # an improvement, or a change too small to count
    UNCATALOGUED = auto()


@dataclass(frozen=True)
class Onsets:
    """How likely a cause is to be there from the start, to strike at once, or to creep in."""

    standing: float
    sudden: float
    gradual: float


@dataclass(frozen=True, eq=False)
class Cause:
    name: str  # a fault's id, or a word for anything else
    effect: Effect  # the log must have the channel of its first shape
    amounts: tuple[float, float]
    log_odds: float  # before the log is seen
    side_effects: tuple[Effect, ...] = ()
    onsets: Onsets = Onsets(0.4, 0.4, 0.2)
    meaning: Meaning = Meaning.FAULT
    size: Callable[[float], float] | None = None  # the catalogue's factor, from the amount
    usual: float | None = None  # the amount of a plain case, if not twice the least
    needs: str | None = None  # another channel that the log must have, or a part of the stack
    standing_needs: str | None = None  # the witness without which a level proves nothing
    advice: str | None = None

    @property
    def channel(self) -> str:
        return self.shape.partition(".")[0]

    @property
    def shape(self) -> str:
        return next(iter(self.effect))

    @property
    def shows_at_idle(self) -> bool:
        return self.channel in ("air", "fuel") or self.shape in ("voltage.cell", "voltage.idle")

    @property
    def usual_amount(self) -> float:
        return self.usual or 2 * self.amounts[0]

    def clipped(self, amount: float) -> float:
        return float(min(max(amount, self.amounts[0]), self.amounts[1]))

    def changes(self, channel: str) -> bool:
        return any(shape.partition(".")[0] == channel for shape in self.effect)

    def excludes(self, other: "Cause") -> bool:
        """One cause gives one finding, so one mechanism is never at work twice."""
        if self.name == other.name or self.channel == other.channel in ("air", "fuel"):
            return True
        if {self.shape, other.shape} == {"voltage.more_current", "voltage.less_current"}:
            return self.changes("heat") and other.changes("heat")  # the reading errs one way
        if Meaning.HARMLESS in (self.meaning, other.meaning):
            return False
        if Meaning.UNCATALOGUED in (self.meaning, other.meaning):
            return self.effect.keys() == other.effect.keys()
        if self.channel == other.channel == "voltage":  # water could mend any poor fit
            return self.name in _WATER_FAULTS or other.name in _WATER_FAULTS
        return self.shape == other.shape


_COMMON, _USUAL, _RARE = -3.0, -4.0, -7.0
_WATER_FAULTS = {faults.FLOODING.id, faults.DRY_MEMBRANE.id}
# These are weighed against day-to-day scatters that are set wide, to suit any stack.
_WIDELY_DOUBTED, _MOSTLY_STANDING = -2.6, Onsets(0.75, 0.15, 0.1)
_IN_THE_LOG = Onsets(0.0, 0.7, 0.3)
_CURVE_DOUBT = ({"voltage.transport": 50.0}, {"voltage.resistance": 20.0}, {"voltage.offset": 10.0})
_FAN_DOUBT = ({"heat.fan_tilt": 0.4}, {"heat.made": 0.08}, {"voltage.dryness": 15.0})
_AIR_DOUBT = (
    {"air.tilt": 0.1},
    {"voltage.transport": 120.0},
    {"voltage.resistance": 40.0},
    {"voltage.offset": 20.0},
    {"voltage.dryness": 40.0},
    {"heat.made": 0.25},
)
_WATER_DOUBT = ({"voltage.resistance": 0.25}, {"voltage.transport": 0.4}, {"voltage.offset": 0.1})
_FAN_SHARE = 0.9  # of the heat that a stack loses
_LOSS_PER_FLOW = 0.8  # forced convection grows as the flow to this power


def _flow_left(lost: float) -> float:
    return float(max(1 - lost / _FAN_SHARE, 0.0) ** (1 / _LOSS_PER_FLOW))


def _harmless(cause: Cause, amounts: tuple[float, float], sign: float = 1.0) -> Cause:
    effect = {shape: sign * size for shape, size in cause.effect.items()}
    return Cause(
        f"{'slight' if sign > 0 else 'reversed'} {cause.name}",
        effect,
        amounts,
        _COMMON if sign > 0 else _USUAL,
        cause.side_effects,
        _IN_THE_LOG if sign > 0 else cause.onsets,
        Meaning.HARMLESS,
    )


_AREA = Cause(
    faults.DEGRADED_CELLS.id,
    {"voltage.more_current": 1.0},
    (0.11, 1.5),
    _WIDELY_DOUBTED,
    (*_CURVE_DOUBT, {"heat.made": 0.04}, {"gathering.rate": 120.0}),
    _MOSTLY_STANDING,
    size=lambda more: 1 / (1 + more),
)
_CELL = Cause(
    faults.FAILED_CELL.id,
    {"voltage.cell": 1.0, "pair.cell": 1.0},
    (0.8, 1.35),
    _USUAL,
    ({"voltage.resistance": 1.5, "pair.resistance": 1.5}, {"heat.made": 0.02}),
    Onsets(0.45, 0.5, 0.05),
    usual=1.0,
    standing_needs="pair",
)
_READS_LOW = Cause(
    faults.CURRENT_READS_LOW.id,
    {"voltage.more_current": 1.0, "heat.made": 1.0},
    (0.06, 0.7),
    _WIDELY_DOUBTED,
    (*_CURVE_DOUBT, {"heat.made": 0.12}, {"gathering.rate": 120.0}),
    _MOSTLY_STANDING,
    size=lambda more: 1 / (1 + more),
    needs="heat",
    standing_needs="calibration",
)
_READS_HIGH = replace(
    _READS_LOW,
    name=faults.CURRENT_READS_HIGH.id,
    effect={"voltage.less_current": 1.0, "heat.made": -1.0},
    amounts=(0.052, 0.35),
    size=lambda less: 1 / (1 - less),
)
# The compressor follows the true current if the logged one is measured elsewhere, such as after the
# module's own consumption, which is far from proportional at a light load.
_MEASURED_ELSEWHERE = replace(
    _READS_LOW,
    effect={**_READS_LOW.effect, "air.load": 1.0},
    log_odds=_USUAL,
    side_effects=(
        *_READS_LOW.side_effects,
        {"voltage.idle": 150.0},
        {"heat.steady": 12.0},
        {"air.flow": 0.2},
        {"air.tilt": 0.5},
    ),
    needs="air",
    advice="where_measured",
)
_FUEL = Cause(
    faults.LOW_FUEL_PRESSURE.id,
    {"fuel.pressure": -1.0},
    (0.12, 2.5),
    _USUAL,
    ({"fuel.droop": 0.1}, {"voltage.offset": 8.0}),
    size=lambda fall: exp(-fall),
)
_LESS_AIR = Cause(
    faults.AIR_FILTER_BLOCKED.id,
    {"air.flow": -1.0},
    (0.055, 1.4),
    _USUAL,
    _AIR_DOUBT,
    size=lambda fall: exp(-fall),
)
_MORE_AIR = Cause(
    faults.AIR_FILTER_MISSING.id, {"air.flow": 1.0}, (0.052, 0.6), _USUAL, _AIR_DOUBT, size=exp
)
_COOLING = Cause(
    faults.COOLING_BLOCKED.id,
    {"heat.cooling": 1.0},
    (0.09, 0.56),
    _WIDELY_DOUBTED,
    _FAN_DOUBT,
    _MOSTLY_STANDING,
    size=_flow_left,
)
_AMBIENT_LOW = Cause(
    faults.TEMPERATURE_READS_LOW.id,
    {"heat.ambient": 1.0},
    (8.0, 35.0),
    _RARE,
    ({"heat.cooling": 0.003},),
    Onsets(0.9, 0.0, 0.1),
    needs="ambient",
)
_DRYING = Cause(
    faults.DRY_MEMBRANE.id,
    {"voltage.dryness": 1.0},
    (12.0, 33.0),
    _WIDELY_DOUBTED,
    _WATER_DOUBT,
    Onsets(0.5, 0.35, 0.15),
    usual=80.0,
    standing_needs="habits",  # the bare twin's curve errs by as much
)
_FLOODING = replace(
    _DRYING,
    name=faults.FLOODING.id,
    effect={"voltage.flooding": 1.0, "gathering.rate": 1.0},
    side_effects=(
        *_WATER_DOUBT,
        {"pair.sag": 0.05},
        {"voltage.dryness": 0.3},
        {"gathering.rate": 0.8},
    ),
)
_CROSSOVER = Cause(
    faults.CROSSOVER.id,
    {"voltage.idle": 30.0, "heat.steady": 6.0, "gathering.rate": 25.0},
    (0.45, 4.0),
    _USUAL - 1,
    (
        {"heat.steady": 3.0},
        {"voltage.idle": 10.0},
        {"voltage.offset": 5.0},
        {"gathering.rate": 25.0},
    ),
)
_VOLTAGE_LOSS = Cause(
    "voltage loss",
    {"voltage.offset": 1.0},
    (8.0, 300.0),
    _RARE - 1,
    ({"voltage.resistance": 0.5}, {"pair.offset": 0.7}),
    Onsets(0.0, 0.9, 0.1),
    Meaning.UNCATALOGUED,
)
RECOVERY = replace(
    _harmless(_VOLTAGE_LOSS, (2.0, 60.0), -1.0),
    side_effects=({"voltage.resistance": 1.0},),
    onsets=Onsets(0.3, 0.4, 0.3),
)

CAUSES = (
    _AREA,
    _CELL,
    replace(_CELL, amounts=(1.75, 3.6), log_odds=_RARE),
    _READS_LOW,
    _MEASURED_ELSEWHERE,
    _READS_HIGH,
    replace(
        _READS_HIGH, effect={**_READS_HIGH.effect, "air.load": -1.0}, log_odds=_USUAL, needs="air"
    ),
    _FUEL,
    _LESS_AIR,
    _MORE_AIR,
    _COOLING,
    replace(_COOLING, name=faults.FAN_STOPPED.id, amounts=(0.56, 1.1)),
    _AMBIENT_LOW,
    replace(_AMBIENT_LOW, name=faults.TEMPERATURE_READS_HIGH.id, effect={"heat.ambient": -1.0}),
    _FLOODING,
    _DRYING,
    # A loss as deep as these is more often lost area, unless a second witness says otherwise.
    *(replace(c, amounts=(33.0, 250.0), log_odds=_RARE + 1) for c in (_FLOODING, _DRYING)),
    # Drier air also evaporates more of the product water, which cools the stack.
    replace(
        _DRYING,
        effect={"voltage.dryness": 1.0, "heat.made": -0.004},
        side_effects=(*_WATER_DOUBT, {"heat.made": 0.003}, {"heat.fan_tilt": 0.004}),
        needs="heat",
    ),
    _CROSSOVER,
    replace(_CROSSOVER, effect={"voltage.idle": 30.0}, amounts=(0.7, 4.0), log_odds=_RARE),
    # A bad joint outside the stack takes voltage with the current, and none of the pair's.
    Cause(
        "joint",
        {"voltage.resistance": 1.0, "pair.resistance": 1.0},
        (7.0, 300.0),
        _RARE + 1,
        meaning=Meaning.UNCATALOGUED,
        standing_needs="pair",
        advice="joints",
    ),
    _VOLTAGE_LOSS,
    Cause(
        "voltage reads high",
        {"pair.cell": -1.0, "voltage.cell": -1.0},
        (0.8, 10.0),
        _RARE,
        ({"voltage.offset": 3.0, "pair.offset": 3.0},),
        onsets=_IN_THE_LOG,
        meaning=Meaning.UNCATALOGUED,
    ),
    replace(_harmless(_VOLTAGE_LOSS, (1.0, 8.0)), side_effects=({"voltage.resistance": 0.7},)),
    RECOVERY,
    _harmless(_AREA, (0.01, 0.04)),
    _harmless(_READS_LOW, (0.01, 0.05)),
    _harmless(_READS_HIGH, (0.01, 0.045)),
    _harmless(_FUEL, (0.02, 0.12)),
    _harmless(_FUEL, (0.02, 2.0), -1.0),
    _harmless(_LESS_AIR, (0.01, 0.05)),
    _harmless(_MORE_AIR, (0.01, 0.05)),
    _harmless(_COOLING, (0.02, 0.09)),
    _harmless(_COOLING, (0.02, 0.3), -1.0),
    # A duct may have been cleaned since the calibration, but cooling does not leap by itself.
    replace(_harmless(_COOLING, (0.3, 0.8), -1.0), onsets=Onsets(1.0, 0.0, 0.0)),
    Cause(
        "cooler than it can be",
        {"heat.cooling": -1.0},
        (0.3, 3.0),
        _RARE - 2,
        (*_FAN_DOUBT, {"voltage.resistance": 30.0}),
        _IN_THE_LOG,
        Meaning.UNCATALOGUED,
        needs="controller",
        advice="probe",
    ),
    # The hydrogen's purity, and the purge's settings, also change how fast the pair sags.
    *(
        Cause(name, {"gathering.rate": sign}, (15.0, 400.0), _USUAL, meaning=Meaning.HARMLESS)
        for name, sign in (("quicker sag", 1.0), ("slower sag", -1.0))
    ),
    # Voltage that is lost outside the stack, or only in its reading, makes no heat in it.
    Cause(
        "cold loss",
        {"heat.lost_volts": -1.0},
        (0.7, 1.3),
        _USUAL,
        onsets=Onsets(1.0, 0.0, 0.0),
        meaning=Meaning.HARMLESS,
    ),
    Cause("weak pair", {"pair.cell": -1.0}, (0.2, 10.0), _USUAL, meaning=Meaning.HARMLESS),
)
