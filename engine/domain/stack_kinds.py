"""The kinds of stack. Code tests for a kind's parts, never for its name."""

from dataclasses import dataclass
from enum import StrEnum, auto


class Part(StrEnum):
    COMPRESSOR = auto()
    FAN = auto()  # cooled by air, so its temperature follows its load
    THERMOSTAT = auto()  # or liquid cooling: its temperature is set, and so is an input
    PURGE_PAIR = auto()  # two cells with a voltage channel of their own
    CONTROLLER = auto()  # reports alarms by code, and is powered by the stack


@dataclass(frozen=True)
class StackKind:
    id: str  # as a profile stores it, and the key of its texts
    parts: frozenset[Part] = frozenset()  # only those that every such stack has
    has_fixed_size: bool = False
    has_service_schedule: bool = False  # a maker's life and exercise run
    rated_a_cm2: float = 0.4  # where the size is not fixed
    rated_power_w: float | None = None
    data_sheet: tuple[tuple[float, float], ...] = ()  # (A, V)
    own_draw_a: tuple[float, float] = (0.0, 0.0)  # from the stack, at idle and at full load

    def has(self, part: Part) -> bool:
        return part in self.parts


NEXA = StackKind(
    "nexa",
    frozenset({Part.COMPRESSOR, Part.FAN, Part.PURGE_PAIR, Part.CONTROLLER}),
    has_fixed_size=True,
    has_service_schedule=True,
    rated_power_w=1200.0,
    data_sheet=((0.0, 43.0), (46.0, 26.0)),
    own_draw_a=(1.0, 4.0),
)
OTHER = StackKind("other", frozenset({Part.FAN}))  # any air-cooled stack
THERMOSTATED = StackKind("thermostat", frozenset({Part.THERMOSTAT}), rated_a_cm2=1.0)
STACK_KINDS = {kind.id: kind for kind in (NEXA, OTHER, THERMOSTATED)}
