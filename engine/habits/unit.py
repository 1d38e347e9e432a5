"""All that a unit's healthy logs teach beyond the twin's coefficients."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.core.moving import moving_max
from engine.domain.stack_kinds import Part
from engine.habits.deviation import Deviation, learn
from engine.habits.fan import learn_fan
from engine.habits.heat import ambient_pickup, heat_deviation
from engine.habits.hydrogen_floor import hydrogen_floor_ppm
from engine.habits.learned import HEAT_WITH_FAN, Habits, PurgeHabit
from engine.habits.observation import Observation
from engine.habits.purge_pair import PairGap, gathering_deviation, pair_deviation, pair_gap
from engine.habits.steps import sudden_falls
from engine.habits.supplies import air_deviation, fuel_deviation, learn_air_map
from engine.habits.voltage import voltage_deviation

_MOST_LOGS = 12
_HOUR_METER_STEP_S = 3600.0
_FEWEST_PURGES = 6


def deviations_of(
    observed: Observation, habits: Habits, gap: PairGap | None, aged_h: float | None
) -> dict[str, Deviation]:
    """One for each channel that the log has enough of."""
    follows_load = habits.air_map or observed.is_controlled  # a test stand's air is set at will
    found = {
        "voltage": voltage_deviation(observed, aged_h),
        "heat": _heat(observed, habits),
        "pair": gap and pair_deviation(observed, gap, _fresh_rows(gap, habits.purge)),
        "gathering": gathering_deviation(observed, gap) if gap and gap.purged.any() else None,
        "air": air_deviation(observed, habits.air_map) if follows_load else None,
        "fuel": fuel_deviation(observed),
    }
    return {name: deviation for name, deviation in found.items() if deviation}


def meter_hours(observed: Observation) -> float | None:
    """The hour meter, unless it only counts this run."""
    meter_s = observed.readings.get("stack_life")
    if not np.isfinite(meter_s).any() or np.nanmin(meter_s) < _HOUR_METER_STEP_S:
        return None
    return float(np.nanmedian(meter_s)) / 3600


def learn_habits(logs: Sequence[Observation]) -> Habits:
    logs = logs[:: -(-len(logs) // _MOST_LOGS)]
    gaps, meters = [pair_gap(log) for log in logs], [meter_hours(log) for log in logs]
    known_h = [hours for hours in meters if hours is not None]
    rows = sum(len(log.load) for log in logs)
    habits = Habits(
        ambient_pickup=ambient_pickup(logs),
        air_map=learn_air_map(logs),
        purge=_purge_habit([gap for gap in gaps if gap]),
        hydrogen_floor_ppm=_floor_habit([hydrogen_floor_ppm(log) for log in logs]),
        fan=learn_fan(logs),
        falls_per_h=3600 * sum(len(sudden_falls(log)) for log in logs) / rows,
        hours=float(np.mean(known_h)) if known_h else None,
    )
    series: dict[str, list[Deviation]] = {}
    for log, gap, hours in zip(logs, gaps, meters, strict=True):
        aged_h = 0.0 if hours is None or habits.hours is None else hours - habits.hours
        found = deviations_of(replace(log, uses_fan=False), habits, gap, aged_h)
        if log.uses_fan and (with_fan := _heat(log, habits)):
            found[HEAT_WITH_FAN] = with_fan
        for name, deviation in found.items():
            series.setdefault(name, []).append(deviation)
    return replace(habits, deviations={name: learn(each) for name, each in series.items()})


def _heat(observed: Observation, habits: Habits) -> Deviation | None:
    if observed.twin.profile.kind.has(Part.THERMOSTAT):
        return None
    habit = habits.of("heat", observed.uses_fan)
    weights = habit.weights if habit else {}
    return heat_deviation(observed, habits.ambient_pickup, weights)


def _fresh_rows(gap: PairGap, habit: PurgeHabit | None) -> BoolArray:
    """Where the pair is free of gathered gas, or else stands higher than that could explain."""
    if not (habit.has_saw_tooth if habit else gap.purged.any()):
        return gap.peaks
    whole = np.nan_to_num(gap.percent, nan=-np.inf)
    highest = gap.peaks & (whole >= moving_max(whole, 241))
    high = highest & (whole > (habit.top_pct + 1.0 if habit else np.inf))
    return gap.purged | gap.cold_idle | high


def _purge_habit(gaps: Sequence[PairGap]) -> PurgeHabit | None:
    if not gaps:
        return None
    has_saw_tooth = sum(int(gap.purged.sum()) for gap in gaps) >= _FEWEST_PURGES
    tops = [gap.percent[gap.purged if has_saw_tooth else gap.peaks] for gap in gaps]
    bottom_pct = min(float(np.nanpercentile(gap.percent, 0.5)) for gap in gaps)
    return PurgeHabit(float(np.median(np.concatenate(tops))), bottom_pct, has_saw_tooth)


def _floor_habit(floors: Sequence[FloatArray | None]) -> tuple[float, float] | None:
    known = [floor[np.isfinite(floor)] for floor in floors if floor is not None]
    if not known:
        return None
    highest = max(float(np.percentile(floor, 98)) for floor in known)
    return float(np.median(np.concatenate(known))), highest
