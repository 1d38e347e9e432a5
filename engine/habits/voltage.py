"""The mean cell voltage against the twin's at the measured temperature, in millivolts."""

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.core.moving import moving_median
from engine.habits.deviation import Deviation, Sources
from engine.habits.filters import bumps
from engine.habits.observation import Observation
from engine.habits.steps import sudden_steps

# The Nexa's specification: 26 V at rated power when new, and 22 V after 1,500 hours.
ALLOWED_AGEING_MV_PER_H = 1e3 * (26.0 - 22.0) / 47 / 1500
LEVEL_TERM_MV, LOAD_TERM_MV = 15.0, 20.0
_USUAL_AGEING, _AGEING_DOUBT = 0.35, 0.25  # shares of that allowance
_UNKNOWN_AGE_H = 250.0
_DAY_OFFSET_MV = 14.0  # between healthy logs of the measured H-100
# With no humidifier, and its owner's purge, the measured H-100 strays this many times as far, and
# takes minutes to settle after a change of load.
_UNCONTROLLED, _UNSETTLED_MV = 2.5, 70.0
_ROOT_LOADS = np.linspace(0.1, 1.2, 12)
_GLITCH_WINDOW = 9
_FEWEST_TEETH, _HIGHEST_TOOTH_MV = 4, 20.0
_WATER_LAGS_S = {"flooding": 120.0, "dryness": 180.0}


def voltage_deviation(observed: Observation, aged_h: float | None) -> Deviation | None:
    """`aged_h` counts from the calibration."""
    error_mv = observed.cell_error_mv
    blocks = observed.blocks(_free_of_glitches(error_mv))
    if len(blocks) < 3:
        return None
    mean, sources = blocks.mean, Sources(observed, blocks)
    load, ones = mean(observed.load), np.ones(len(blocks))
    warmth = mean(observed.stack_c - 50.0) / 20.0
    terms = {name: mean(term) for name, term in _terms(observed)}
    since_s = mean(observed.since_start_s)
    charge_s = mean(np.cumsum(observed.load))  # in seconds at the rated current
    ageing_mv = ALLOWED_AGEING_MV_PER_H * (0.3 + 0.7 * load)
    doubt_h = _AGEING_DOUBT * (_UNKNOWN_AGE_H if aged_h is None else abs(aged_h))
    moved = np.sqrt(mean((observed.load - observed.lag(observed.load, 5.0)) ** 2))
    beyond, below, hotter, colder = (mean(each) for each in _distances(observed))
    covariances = {
        "offset": sources.daily(_DAY_OFFSET_MV * ones),
        "resistance": sources.daily(6 * load, 3 * load**2, 3 * warmth * load),
        "rest": sources.daily(
            *(size * np.exp(-charge_s / s) for s in (120, 500) for size in (6 * ones, 14 * load))
        ),
        "water": sources.daily(*(0.3 * terms[name] for name in terms if name.startswith("lag_"))),
        "oxide": sources.daily(
            0.4 * terms["oxide_60"], 0.4 * terms["oxide_250"], 0.2 * terms["log"]
        ),
        "age": sources.daily(
            doubt_h * ageing_mv,
            0.6 * doubt_h * ALLOWED_AGEING_MV_PER_H * (load**2 - 0.5),
        ),
        "start": sources.at_each_start(
            *((4 + 12 * load) * np.exp(-since_s / s) for s in (60, 250)), 2 * ones
        ),
        "beyond": sources.daily(40 * beyond, 10 * below, 0.7 * hotter, 0.7 * colder),
        "noise_slow": sources.wander(1.5 * (0.6 + load), 600.0),
        "noise_load": sources.wander_by_load(1.0 * (0.6 + load) + 15 * beyond, 300.0),
        "noise_purges": sources.wander(1.0 * (0.25 + load), 25.0),
        "noise_steps": sources.white(15 * moved),
        "noise_sensor": sources.white(0.5 + 0.02 / (load + 0.01)),
    }
    teeth, heights_mv = sudden_steps(observed, error_mv)
    if len(teeth) >= _FEWEST_TEETH:  # purges or short circuits that give back much at once
        size_mv = 0.5 * min(float(np.median(heights_mv)), _HIGHEST_TOOTH_MV)
        memory_s = min(float(np.median(np.diff(teeth))), 150.0)
        covariances["noise_saw_tooth"] = sources.wander(size_mv * ones, memory_s)
    if not observed.is_controlled:
        # Its lightest load may be no load at all, with an offset in the current's reading.
        lightest = observed.load < min(1.1 * np.percentile(observed.load, 2), 0.06)
        covariances["open_circuit"] = sources.daily(20 * mean(lightest.astype(float)))
        covariances["noise_near_idle"] = sources.wander(mean(0.3 / (observed.load + 0.005)), 150.0)
        unsettled = mean(np.abs(observed.load - observed.lag(observed.load, 120.0)))
        covariances["noise_water"] = sources.wander(_UNSETTLED_MV * unsettled, 100.0)
        covariances = {
            name: covariance * (1.0 if name in ("offset", "age") else _UNCONTROLLED**2)
            for name, covariance in covariances.items()
        }
    healthy_mv = 1e3 * observed.held.signal("cell_v")
    drawn = {
        name: mean(1e3 * observed.held_at(factor).signal("cell_v") - healthy_mv) / abs(factor - 1)
        for name, factor in (("more_current", 1.2), ("less_current", 0.9))
    }
    wetness = observed.lag(observed.load, 150.0)
    shapes = {
        **drawn,
        "cell": -mean(healthy_mv) / observed.twin.profile.cells,
        "offset": -ones,
        "resistance": -load,
        "transport": -(load**3),
        "flooding": -mean(observed.load * wetness),
        "dryness": -load * np.clip(0.7 + 0.4 * warmth, 0.1, None),
        "idle": -np.log1p(0.03 / (load + 0.005)),
    }
    expected_mv = -_USUAL_AGEING * (aged_h or 0.0) * ageing_mv
    values = mean(error_mv) - expected_mv
    return Deviation(sources.time_s, values, terms, covariances, shapes, _WATER_LAGS_S, expected_mv)


def _terms(observed: Observation) -> list[tuple[str, FloatArray]]:
    load, warmth = observed.load, (observed.stack_c - 50.0) / 20.0
    terms = [
        ("level", np.full(len(load), LEVEL_TERM_MV)),
        ("load", LOAD_TERM_MV * load),
        ("load_2", 20 * load**2),
        ("load_4", 10 * load**4),
        ("log", 6 * np.log(load + 0.01)),
        ("warmth", 6 * warmth),
        ("warmth_2", 2 * warmth**2),
        ("warmth_load", 12 * warmth * load),
        ("warmth_2_load", 6 * warmth**2 * load),
    ]
    terms += [(f"bump_{k}", 2 * bump) for k, bump in enumerate(bumps(np.sqrt(load), _ROOT_LOADS))]
    for seconds in (6, 30, 120, 500):
        ahead = load - observed.lag(load, seconds)
        terms += [(f"lag_{seconds}", 10 * ahead), (f"lag_{seconds}_load", 15 * ahead * load)]
    idle = np.exp(-load / 0.15)  # oxide grows at the high voltage of a light load
    terms += [(f"oxide_{s}", 10 * (observed.lag(idle, s) - idle)) for s in (60, 250)]
    return terms


def _distances(observed: Observation) -> list[FloatArray]:
    """How far each row lies outside the calibration: in current, both ways, and in kelvin."""
    seen, current_a = observed.coverage, observed.run.current_a
    tiny_a = 0.01 * observed.twin.profile.rated_current_a
    distances = (
        current_a / max(seen.highest_a, tiny_a) - 1,
        np.log((seen.lowest_a + tiny_a) / (current_a + tiny_a)),
        observed.stack_c - seen.hottest_c,
        seen.coldest_c - observed.stack_c,
    )
    return [np.maximum(distance, 0.0) for distance in distances]


def _free_of_glitches(errors: FloatArray) -> BoolArray:
    """Less the lone wild errors: a spike beside a load step, or a voltage read just across one."""
    usable = np.isfinite(errors)
    known = errors[usable]
    if len(known) > _GLITCH_WINDOW:
        heights = np.abs(known - moving_median(known, _GLITCH_WINDOW))
        usable[usable] = heights <= 5 * np.percentile(np.abs(np.diff(known)), 90) + 0.1
    return usable
