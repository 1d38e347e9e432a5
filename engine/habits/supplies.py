"""Air flow and fuel pressure against the unit's own, in per cent."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.habits.deviation import Deviation, Sources
from engine.habits.filters import bumps
from engine.habits.learned import AirMap
from engine.habits.observation import Observation

_KNOT_LOADS = np.linspace(0.0, 1.6, 161)
_HYSTERESIS = 0.028  # of the rated current: how near a step of a staircase is too near to tell
_SAME_LOAD = 0.015
_RUN_DOWN_S = 15.0  # a compressor may speed up at once, and yet slow down at leisure
_STEP_LOAD, _MANY_LOADS = 0.05, 7
_SMOOTH_LOADS = np.linspace(0.0, 1.4, 8)


def learn_air_map(logs: Sequence[Observation]) -> AirMap | None:
    points = [_air_points(log) for log in logs]
    load, flow = np.hstack(points)
    if len(load) < 6 or np.median(flow) <= 0.1:
        return None
    degree = 3 if np.ptp(load) > 0.5 else int(np.ptp(load) > 0.05)
    trend = np.polynomial.Polynomial.fit(load, flow, degree, domain=(0, 1))
    # The days' own levels would otherwise pass for steps of the map.
    flow = np.hstack([seen / np.median(seen / trend(at)) for at, seen in points if len(at)])
    order = np.argsort(load)
    load, left = load[order], (flow - trend(load))[order]
    inside = _KNOT_LOADS.clip(load[0], load[-1])
    above = np.searchsorted(load, inside).clip(1, len(load) - 1)
    firsts = np.searchsorted(load, load[above - 1] - _HYSTERESIS)
    lasts = np.searchsorted(load, load[above] + _HYSTERESIS, "right")
    low, high = np.array(
        [np.percentile(left[a:b], [5, 95]) for a, b in zip(firsts, lasts, strict=True)]
    ).T
    slope = np.polyfit(load, flow[order], 1)[0] if degree else float(np.median(flow))
    outside = _KNOT_LOADS - inside
    expected = trend(inside) + (low + high) / 2 + slope * np.maximum(outside, 0.0)
    # Between two distant loads, or past the last, a step as high as the unit's others may hide.
    unseen = (load[above] - load[above - 1] + 2 * np.abs(outside)) / 0.06
    doubt = (high - low) / 2 + np.std(left) * (0.6 + unseen.clip(0, 1.0))
    doubt += 0.5 * slope * np.abs(outside)
    columns = (_KNOT_LOADS, np.maximum(expected, 0.1), np.abs(doubt))
    return AirMap(*(tuple(column.round(3).tolist()) for column in columns))


def air_deviation(observed: Observation, air_map: AirMap | None) -> Deviation | None:
    """With no map, the twin's straight line stands in, and the terms bend it."""
    flow_slpm = observed.channel("air_flow")
    blocks = observed.blocks(_settled(observed) & (flow_slpm > 0))
    if len(blocks) < 3:
        return None
    sources, load = Sources(observed, blocks), blocks.mean(observed.load)
    ones = np.ones(len(blocks))

    def healthy(loads: FloatArray) -> FloatArray:
        if air_map:
            return np.interp(loads, air_map.load, air_map.flow_slpm)
        return observed.twin.supply.air_flow(loads * observed.twin.profile.rated_current_a)

    expected = np.maximum(blocks.mean(healthy(observed.load)), 0.1)
    values = 100 * np.log(blocks.mean(flow_slpm) / expected)
    if air_map:
        doubt, terms = 100 * np.interp(load, air_map.load, air_map.doubt_slpm) / expected, {}
    else:
        doubt = _staircase_doubt(load, values)
        terms = {f"bump_{k}": 15 * bump for k, bump in enumerate(bumps(load, _SMOOTH_LOADS))}
        terms["idle"] = 10 * np.exp(-load / 0.1)
    earlier_load = np.maximum(observed.lag(observed.load, _RUN_DOWN_S), observed.load)
    running_down = 100 * np.log(np.maximum(blocks.mean(healthy(earlier_load)) / expected, 1.0))
    same_load = np.exp(-np.abs(load[:, None] - load) / _SAME_LOAD)
    covariances = {
        "offset": sources.daily(1.2 * ones, 0.7 * (load - 0.5)),
        "cold": sources.daily(0.12 * blocks.mean(np.clip(45.0 - observed.stack_c, 0.0, 30.0))),
        "map": sources.wander(doubt + 0.3, 3000.0) * same_load,
        "hysteresis": sources.wander(0.6 * doubt, 300.0) * same_load,
        "noise_slow": sources.wander(0.4 * ones, 400.0),
        "noise_steps": sources.wander(0.3 * doubt, 40.0),
        "run_down": sources.wander(0.7 * running_down, 2 * _RUN_DOWN_S),
        "noise_sensor": sources.white(0.6 * ones),
    }
    slope = 100 * np.log(healthy(1.1 * load + 0.03) / healthy(load)) / 0.1
    shapes = {"flow": 100 * ones, "tilt": 100 * (load - 0.5), "load": slope}
    return Deviation(sources.time_s, values, terms, covariances, shapes)


def _staircase_doubt(load: FloatArray, values: FloatArray) -> FloatArray:
    """Steps weigh most at a light load. Many loads on one smooth curve show that there are none."""
    doubt = 2.5 + 1.5 / (load + 0.15)
    if len(np.unique(np.round(load / _STEP_LOAD))) < _MANY_LOADS:
        return doubt
    off_curve = values - np.polynomial.Polynomial.fit(load, values, 2)(load)
    return doubt * np.clip(3 * np.std(off_curve / doubt), 0.4, 1.0)


def fuel_deviation(observed: Observation) -> Deviation | None:
    pressure_barg = observed.channel("fuel_pressure")
    healthy_barg = observed.run.table["fuel_barg"]
    blocks = observed.blocks((pressure_barg > 0) & (healthy_barg > 0))
    if len(blocks) < 3:
        return None
    sources, load = Sources(observed, blocks), blocks.mean(observed.load)
    ones = np.ones(len(blocks))
    covariances = {
        "offset": sources.daily(2.7 * ones, 1.0 * load),
        "noise_slow": sources.wander(0.5 * ones, 900.0),
        "noise_load": sources.wander_by_load(0.4 * ones, 300.0),
        "noise_sensor": sources.white(0.4 * ones),
    }
    terms = {
        "level": 2.0 * ones,
        "load": 10 * (load - 0.5),
        "load_2": 10 * ((load - 0.5) ** 2 - 0.08),
    }
    shapes = {"pressure": 100 * ones, "droop": 100 * load}
    values = 100 * np.log(blocks.mean(pressure_barg) / blocks.mean(healthy_barg))
    return Deviation(sources.time_s, values, terms, covariances, shapes)


def _settled(observed: Observation) -> BoolArray:
    """The compressor has caught up with the load."""
    lag_s = 2.0 + observed.readings.period_s  # a step may have come just before a coarse reading
    return np.abs(observed.load - observed.lag(observed.load, lag_s)) < 0.01 + 0.02 * observed.load


def _air_points(log: Observation) -> FloatArray:
    """Load above flow, for the blocks with a steady load."""
    flow_slpm = log.channel("air_flow")
    blocks = log.blocks(_settled(log) & np.isfinite(flow_slpm))
    if not len(blocks):
        return np.empty((2, 0))
    load = blocks.mean(log.load)
    steady = blocks.mean(log.load**2) - load**2 < _SAME_LOAD**2
    return np.array([load, blocks.mean(flow_slpm)])[:, steady]
