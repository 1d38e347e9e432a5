"""The load of each kind of guided run, scaled to a stack's rating."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum, auto

import numpy as np

from engine.calibration.calibration import Calibration
from engine.domain.profile import StackProfile
from engine.records.exercise import EXERCISE_S, HALF_POWER, LONGEST_DIP_S


class Kind(StrEnum):
    BASELINE = auto()
    VERIFICATION = auto()
    EXERCISE = auto()
    POLARIZATION = auto()


class Purpose(StrEnum):
    IDLE = auto()
    CLIMB = auto()
    HOT = auto()
    STEP = auto()
    DESCENT = auto()
    WARM_UP = auto()
    POINT = auto()
    HALF_POWER = auto()
    SHUTDOWN = auto()


_Shape = Iterable[tuple[Purpose, int, float]]  # minutes, and the share of the highest current

# The four zones that a calibration looks for. The hot stretch teaches the fan's law and brings
# the purges; the steps tell what follows the current from what follows the temperature.
_BASELINE: _Shape = (
    (Purpose.IDLE, 3, 0.0),
    *((Purpose.CLIMB, 2, share) for share in (0.16, 0.3, 0.44, 0.58, 0.72, 0.86)),
    (Purpose.HOT, 10, 1.0),
    *((Purpose.STEP, 2, share) for share in (0.4, 0.9, 0.25, 0.8)),
    *((Purpose.DESCENT, 1, share) for share in (0.64, 0.48, 0.32, 0.16)),
    (Purpose.IDLE, 2, 0.0),
)
# Crossover shows at idle. The long stage lets water gather and gives the fan work to do; the
# steps around it separate losses that grow with current from the others.
_VERIFICATION: _Shape = (
    (Purpose.IDLE, 3, 0.0),
    (Purpose.CLIMB, 4, 0.35),
    (Purpose.CLIMB, 5, 0.65),
    (Purpose.HOT, 10, 1.0),
    (Purpose.STEP, 4, 0.5),
    (Purpose.STEP, 4, 0.85),
)
# Up to the top and down again, with the points closest where the curve bends.
_POLARIZATION: _Shape = (
    (Purpose.IDLE, 1, 0.0),
    (Purpose.WARM_UP, 8, 0.5),
    *((Purpose.POINT, 1, share) for share in (0.66, 0.83, 1.0, 0.88, 0.74, 0.6, 0.46, 0.33)),
    *((Purpose.POINT, 1, share) for share in (0.23, 0.15, 0.0)),
)
_HIGHEST_OF_RATED, _VERIFIED_OF_RATED, _HIGHEST_OF_WARNING = 0.92, 0.8, 0.85
_TOLERANCE_OF_HIGHEST, _TOLERANCE_OF_STAGE = 0.04, 0.05
_IDLE_OF_RATED = 0.05
_LONGEST_BREAKS_S = {
    Purpose.HOT: 300.0,  # the stack cools
    Purpose.POINT: 10.0,
    Purpose.HALF_POWER: LONGEST_DIP_S,
}


@dataclass(frozen=True)
class Stage:
    purpose: Purpose
    minutes: int
    load_a: float  # to set on the load
    current_a: float  # through the stack, which also feeds the module itself
    lowest_a: float
    highest_a: float
    least_w: float = 0.0  # where it is set, the power decides and not `lowest_a`

    @property
    def seconds(self) -> float:
        return 60.0 * self.minutes

    @property
    def longest_break_s(self) -> float:
        """After longer than this off its load, the stage starts again."""
        return _LONGEST_BREAKS_S.get(self.purpose, math.inf)


@dataclass(frozen=True)
class Plan:
    kind: Kind
    profile: StackProfile
    stages: tuple[Stage, ...]

    @property
    def minutes(self) -> int:
        return sum(stage.minutes for stage in self.stages)

    @property
    def highest_a(self) -> float:
        return max(stage.current_a for stage in self.stages)


def plan_for(kind: Kind, profile: StackProfile, calibration: Calibration | None = None) -> Plan:
    """A verification stays inside the range that the calibration has seen."""
    if kind is Kind.EXERCISE:
        return Plan(kind, profile, _exercise(profile))
    share = _VERIFIED_OF_RATED if kind is Kind.VERIFICATION else _HIGHEST_OF_RATED
    alarms_a = [
        level
        for limit in profile.limits
        for level in (limit.warning, limit.failure)
        if limit.id == "current_high" and level
    ]
    top_a = min([share * profile.rated_current_a, *(_HIGHEST_OF_WARNING * a for a in alarms_a)])
    if kind is Kind.VERIFICATION and calibration is not None:
        top_a = min(top_a, calibration.coverage.highest_a)
    shapes = {Kind.BASELINE: _BASELINE, Kind.VERIFICATION: _VERIFICATION}
    stages = (
        stage_at(purpose, minutes, share * top_a, top_a, profile)
        for purpose, minutes, share in shapes.get(kind, _POLARIZATION)
    )
    return Plan(kind, profile, tuple(stages))


def stage_at(
    purpose: Purpose, minutes: int, current_a: float, top_a: float, profile: StackProfile
) -> Stage:
    """A stage at `current_a`. `top_a`, the plan's highest current, sets rounding and tolerance."""
    least_own_a, most_own_a = profile.kind.own_draw_a
    digits = max(0, 1 - math.floor(math.log10(top_a / 2)))
    load_a = round(current_a - _own_draw_a(current_a, profile), digits)
    if load_a <= 0:
        idle_a = max(most_own_a, round(_IDLE_OF_RATED * profile.rated_current_a, digits + 1))
        return Stage(purpose, minutes, 0.0, least_own_a, -math.inf, idle_a)
    current_a = round(current_a, digits + 1)
    margin_a = max(_TOLERANCE_OF_HIGHEST * top_a, _TOLERANCE_OF_STAGE * current_a, least_own_a)
    lowest_a, highest_a = (round(current_a + off_a, digits + 1) for off_a in (-margin_a, margin_a))
    return Stage(purpose, minutes, load_a, current_a, lowest_a, highest_a)


def _own_draw_a(current_a: float, profile: StackProfile) -> float:
    return float(np.interp(current_a, (0.0, profile.rated_current_a), profile.kind.own_draw_a))


def _exercise(profile: StackProfile) -> tuple[Stage, ...]:
    """Half the rated power, for a minute longer than an exercise requires."""
    rated_a, rated_w = profile.rated_current_a, profile.rated_power_w
    sheet = np.transpose(profile.kind.data_sheet or ((rated_a, rated_w / rated_a),))
    current_a = rated_a / 2
    for _ in range(5):
        current_a = rated_w / 2 / np.interp(current_a, *sheet) + _own_draw_a(current_a, profile)
    half = stage_at(
        Purpose.HALF_POWER, round(EXERCISE_S / 60) + 1, float(current_a), rated_a, profile
    )
    return (
        stage_at(Purpose.IDLE, 1, 0.0, rated_a, profile),
        replace(half, highest_a=rated_a, least_w=HALF_POWER * rated_w),
        stage_at(Purpose.SHUTDOWN, 0, 0.0, rated_a, profile),
    )
