"""The heat that the twin's balance leaves unaccounted for, in per cent of that at rated current.

The twin is held to the measured temperature and told the measured power. So the deviation is local:
a poor guess of the fan in one minute does not spoil the next, nor does a low voltage show twice.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import FloatArray
from engine.habits.deviation import Deviation, Sources
from engine.habits.filters import bumps, filled, robust_sd
from engine.habits.observation import Observation
from engine.twin.coefficients import NAMES
from engine.twin.stack_run import OPEN_CIRCUIT_SHARE
from engine.twin.tracking import held_run

_RATED_HEAT_CELL_V = 0.67
_LOADS = np.linspace(0.0, 1.2, 7)
_BELOW_HOTTEST_K = np.linspace(-21.0, 9.0, 11)
_SETTLING_S = 20
_PICKUP_S = 90.0
_ROOM_DRIFT_K = 4.0
_BEND_K_PER_S = 0.01  # between slow readings, the temperature strays this far from a straight line
# How the cooling, and the heat made, differ between days. An owner's fan may be set otherwise.
_CONTROLLED_DAY, _UNCONTROLLED_DAY = (0.016, 0.012), (0.2, 0.08)
# Terms by what they belong to, so that a fault's shape includes what the unit has taught.
_MADE, _COOLING = "made_", "cooling_"


def heat_deviation(
    observed: Observation, pickup: float, weights: Mapping[str, float]
) -> Deviation | None:
    """`pickup` is the share of the stack's warming that this unit's ambient sensor feels.

    `weights` are those learned for the terms. They correct the shapes of the faults.
    """
    twin, held, run = observed.twin, observed.held, observed.run
    profile, fitted = twin.profile, twin.coefficients
    period_s = observed.readings.refresh_s.get("stack_temp", observed.readings.period_s)
    block_s = max(observed.block_s, 2 * period_s)
    read = np.isfinite(observed.measured_inputs["stack_temp"])
    # With no state in the log, a stack that has stopped looks unloaded for a while.
    running = (observed.load > OPEN_CIRCUIT_SHARE) & (observed.since_start_s >= _SETTLING_S)
    blocks = observed.blocks(read & np.roll(read, 1) & running, block_s)
    if len(blocks) < 3:
        return None
    per_w = 100 / (_RATED_HEAT_CELL_V * profile.cells * profile.rated_current_a)
    capacity = per_w * fitted["c_PEMh"] * profile.cells * profile.area_cm2 * 1e-4
    smoothing_s = block_s / 2

    def mean(values: FloatArray) -> FloatArray:
        return blocks.mean(observed.lag(values, smoothing_s))

    ambient_c = run.table["ambient_c"]
    rise_k = observed.stack_c - ambient_c
    warming = capacity * np.where(observed.starts, 0.0, np.diff(observed.stack_c, prepend=0.0))
    cell_v = held.signal("cell_v") + filled(observed.cell_v - held.signal("cell_v"))
    made_now = per_w * (held.signal("reaction_w") - profile.cells * cell_v * run.current_a)
    made = observed.lag(made_now, fitted["x_Sensor"])
    lost = per_w * held.signal("heat_loss_w")
    stored = per_w * held.to_housing_w
    per_k = per_w * held.cooling_w_k
    duty = held.channels["fan"] / 100

    rows = {
        f"{_MADE}gain": 0.15 * made,
        f"{_MADE}square": 0.1 * made * observed.load,
        f"{_MADE}warm": 0.04 * made * (observed.stack_c - 50.0) / 20,
        f"{_COOLING}gain": 0.15 * lost,
        f"{_COOLING}rise": 0.05 * lost * rise_k / 30,
        f"{_COOLING}duty": 0.15 * lost * (duty - 0.5),
        f"{_COOLING}duty_2": 0.15 * lost * (duty - 0.5) ** 2,
        f"{_COOLING}load": 0.1 * lost * observed.lag(observed.load, fitted["x_Sensor"]),
        "ambient": 2.0 * per_k,
        "idle": np.ones(len(made)),
        "housing": 0.3 * stored,
    }
    for seconds in (4, 12, 35):
        rows[f"late_heat_{seconds}"] = 0.3 * (observed.lag(made_now, seconds) - made)
        if observed.uses_fan:
            rows[f"late_fan_{seconds}"] = 0.3 * lost * (observed.lag(duty, seconds) - duty)
    for seconds in (150, 700):
        rows[f"mass_{seconds}"] = 0.1 * per_k * (rise_k - observed.lag(rise_k, seconds))
    from_hottest_k = observed.stack_c - observed.coverage.hottest_c
    if not observed.uses_fan:
        integral = lost - per_w * _loss_without_integral_w(observed)
        rows[f"{_COOLING}integral"] = integral
        for name, bells in (
            ("hot", bumps(from_hottest_k, _BELOW_HOTTEST_K)),
            ("load", bumps(observed.lag(observed.load, fitted["x_Sensor"]), _LOADS)),
        ):
            rows |= {f"{_COOLING}{name}_{k}": 0.07 * lost * bell for k, bell in enumerate(bells)}

    terms = {name: mean(row) for name, row in rows.items()}
    sources = Sources(observed, blocks)
    made_b, lost_b, per_k_b = mean(made), mean(lost), mean(per_k)
    since_s = blocks.mean(observed.since_start_s)
    first_rise_k = np.abs(blocks.first(rise_k[observed.starts][observed.stretch]))
    first_made = blocks.first(made[observed.starts][observed.stretch])
    unread = mean(np.isnan(observed.readings.bridged("ambient_temp")[run.rows]) * 1.0)
    room_c = ambient_c - pickup * observed.lag(rise_k, _PICKUP_S)
    # After a warm restart the sensor is warmer than its room, and may still be cooling at the end.
    still_to_fall_k = 2.5 * max(observed.lag(room_c, 60.0)[-1] - room_c[-1], 0.0)
    soaked_k = room_c - np.percentile(room_c, 5) + still_to_fall_k
    moved = np.sqrt(mean((made_now - observed.lag(made_now, 15.0)) ** 2))
    sensor_k = max(_sensor_noise_k(run.measured("stack_temp")), 0.03, _BEND_K_PER_S * period_s)
    day_cooling, day_made = _CONTROLLED_DAY if observed.is_controlled else _UNCONTROLLED_DAY
    covariances = {
        "cooling": sources.daily(day_cooling * lost_b, 0.02 * lost_b * mean(duty - 0.4)),
        "made": sources.daily(day_made * made_b, 0.2 * terms[f"{_MADE}warm"]),
        "masses": sources.daily(0.15 * terms["mass_150"], 0.2 * terms["mass_700"]),
        "ambient": sources.daily(
            (0.4 if run.ambient_known else 8.0) * per_k_b,
            0.7 * mean(per_k * soaked_k),
        )
        + sources.wander(1.5 * unread * per_k_b, 1500.0),
        "start": sources.at_each_start(
            (0.3 + 0.12 * first_rise_k) * per_k_b * np.exp(-since_s / 400),
            (1.0 + 0.5 * first_made + first_rise_k * per_k_b) * np.exp(-since_s / 25),
        ),
        "soak": sources.wander(
            0.15 * mean(per_k * np.maximum(soaked_k - _ROOM_DRIFT_K, 0.0)), 60.0
        ),
        "noise_slow": sources.wander(0.3 + 0.01 * np.abs(lost_b), 400.0),
        "noise_load": sources.wander_by_load(0.1 + 0.01 * made_b, 300.0),
        "noise_quick": sources.wander(0.2 + 0.01 * np.abs(lost_b), 30.0),
        "noise_steps": sources.wander(0.05 * moved * observed.readings.period_s**0.5, 15.0),
        "noise_sensor": _sensor_covariance(sources, capacity * sensor_k, period_s, block_s),
    }
    if not observed.is_controlled:
        covariances["noise_draught"] = sources.wander(0.08 * np.abs(lost_b) + 0.05 * made_b, 500.0)
    if observed.uses_fan:
        changing = np.sqrt(mean((duty - observed.lag(duty, 15.0)) ** 2))
        covariances["noise_fan"] = sources.wander(0.3 * changing * lost_b, 15.0)
    else:
        warm, hot = (lost_b * mean(_above(from_hottest_k, edge)) for edge in (-14.0, -6.0))
        covariances |= {
            "integral": sources.daily(0.7 * terms[f"{_COOLING}integral"]),
            "noise_fan": sources.wander(0.03 * warm, 50.0),
            "noise_fan_slow": sources.wander(0.02 * warm, 500.0),
            "fan_at_target": sources.wander(0.05 * hot, 700.0),
        }
    more_made, less_lost = (
        sum(weights.get(name, 0.0) * term for name, term in terms.items() if name.startswith(part))
        for part in (_MADE, _COOLING)
    )
    shapes = {
        "made": made_b + more_made,
        "cooling": lost_b - less_lost,
        "fan_tilt": mean(lost * (duty - np.median(duty))),
        "ambient": per_k_b,
        "lost_volts": mean(
            per_w * profile.cells * (held.signal("cell_v") - cell_v) * run.current_a
        ),
        "steady": np.ones(len(blocks)),
    }
    values = mean(warming - made + lost + stored)
    lags_s = dict.fromkeys(shapes, fitted["x_Sensor"] + smoothing_s)
    return Deviation(sources.time_s, values, terms, covariances, shapes, lags_s)


def ambient_pickup(logs: Sequence[Observation]) -> float:
    """The share of the stack's warming that shows in the ambient reading, beside a steady drift."""
    shares = []
    for log in (log for log in logs if log.run.ambient_known):
        ambient_c = log.run.table["ambient_c"]
        rise_k = log.lag(log.stack_c - ambient_c, _PICKUP_S)
        design = np.column_stack([rise_k, log.run.time_s, np.ones(len(rise_k))])
        if np.ptp(rise_k) > 10.0:
            shares.append(np.linalg.lstsq(design, ambient_c)[0][0])
    return float(np.clip(np.median(shares), 0.0, 0.5)) if shares else 0.0


def _loss_without_integral_w(observed: Observation) -> FloatArray:
    values = list(observed.twin.values)
    values[NAMES.index("x_FanReset")] = 0.0
    plain = replace(observed.twin, values=tuple(values))
    return held_run(plain, observed.run, observed.measured_inputs).signal("heat_loss_w")


def _above(values_k: FloatArray, edge_k: float) -> FloatArray:
    return 0.5 + 0.5 * np.tanh((values_k - edge_k) / 3.0)


def _sensor_noise_k(stack_c: FloatArray) -> float:
    """From the curvature of the readings, or from their rounding if that is the larger."""
    readings = stack_c[np.isfinite(stack_c)]
    steps = np.diff(np.unique(readings))
    rounding_k = min(float(steps.min()), 1.0) if steps.size else 0.0
    return max(robust_sd(np.diff(readings, 2)) / np.sqrt(6), 0.6 * rounding_k)


def _sensor_covariance(
    sources: Sources, size: float, period_s: float, block_s: float
) -> FloatArray:
    """An error of the temperature adds to one block what it takes from the next."""
    edge = size * np.sqrt(period_s / block_s) / block_s
    next_to = np.abs(np.abs(sources.time_s[:, None] - sources.time_s) - block_s) < 0.2 * block_s
    return edge**2 * (2.0 * np.eye(len(next_to)) - 0.9 * next_to)
