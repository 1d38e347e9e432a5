"""The purge pair against two mean cells: its saw-tooth, and its height when freshly purged."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.core.moving import moving_max, moving_mean, moving_median
from engine.habits.deviation import Deviation, Sources
from engine.habits.filters import Blocks, filled, robust_sd
from engine.habits.observation import Observation

_LEAST_RECOVERY_PCT = 1.0
_RECOVERY_S = 6
_PEAK_REACH_S = 30
_FALL_S, _SLOWEST_FALL_PCT = 5, 0.03
_GATHERING_LOAD, _GATHERING_BLOCK_S = 0.25, 90.0
_IDLE_LOAD, _FRESH_S, _COLD_K = 0.05, 120.0, 8.0
_GAS_LEFT_PCT = 3.0  # below the purged pair: more than a lost cell moves it


@dataclass(frozen=True, eq=False)
class PairGap:
    """By how many per cent the pair stands above two mean cells, for each row of the run."""

    percent: FloatArray  # lightly smoothed; NaN where unread
    peaks: BoolArray  # the highest row of its minute
    purged: BoolArray  # the peaks that follow a purge
    cold_idle: BoolArray  # before any load has made the gas gather


def pair_gap(observed: Observation) -> PairGap | None:
    mean_pair_v = 2 * observed.cell_v
    raw = 100 * (observed.channel("purge_voltage") / np.maximum(mean_pair_v, 0.1) - 1)
    known = np.isfinite(raw)
    if known.sum() * observed.readings.period_s < 60:
        return None
    noise_pct = robust_sd(np.diff(raw[known]))
    smooth = np.full(len(raw), np.nan)
    smooth[known] = moving_mean(moving_median(raw[known], 3), 3)
    if observed.readings.period_s > 2:
        smooth = raw
    whole = filled(smooth)
    peaks = known & (whole >= moving_max(whole, 2 * _PEAK_REACH_S + 1))
    reach = int(max(_RECOVERY_S, observed.readings.period_s))
    # A lighter load also lifts the pair, though nothing was purged.
    eased = moving_max(np.roll(observed.load, reach) - observed.load > 0.04, reach + 1)
    recovered = (whole - np.roll(whole, reach) > max(_LEAST_RECOVERY_PCT, 3 * noise_pct)) & ~eased
    recovered[:reach] = False
    purged = peaks & (moving_max(recovered, 4 * reach + 1, origin=reach) > 0)
    rise_k = observed.stack_c - observed.run.table["ambient_c"]
    unused = np.maximum(observed.load / 2, observed.lag(observed.load, 60.0)) < _IDLE_LOAD
    idle = known & unused & (observed.since_start_s < _FRESH_S) & (rise_k < _COLD_K)
    if idle.any() and purged.any():  # a log that begins between two loads may begin with gas
        idle &= np.median(whole[purged]) - np.median(whole[idle]) < _GAS_LEFT_PCT
    return PairGap(smooth, peaks, purged, idle)


def pair_deviation(observed: Observation, gap: PairGap, rows: BoolArray) -> Deviation | None:
    """The gap in these rows. A dead cell elsewhere lowers the mean cell, and so widens it."""
    chosen = np.flatnonzero(rows)
    if not chosen.size:
        return None
    numbers = observed.run.time_s[chosen] // max(observed.block_s, _PEAK_REACH_S)
    blocks = Blocks(chosen, np.flatnonzero(np.diff(numbers, prepend=-1)))
    sources, load = Sources(observed, blocks), blocks.mean(observed.load)
    ones, cells = np.ones(len(blocks)), observed.twin.profile.cells
    idle = blocks.mean(gap.cold_idle.astype(float))
    terms = {"level": 2.0 * ones, "load": 2.0 * load, "load_2": load**2, "idle": idle}
    covariances = {
        "offset": sources.daily(0.28 * ones, 0.25 * load, 0.3 * idle),
        "noise_slow": sources.wander(0.1 * (0.5 + load), 600.0),
        "noise_purge": sources.white(0.3 * (0.5 + load)),
    }
    per_mv = 0.1 / np.maximum(blocks.mean(observed.cell_v), 0.1)
    shapes = {
        "cell": ones * 100 / max(cells - 1, 1),
        "offset": per_mv,
        "resistance": load * per_mv,
        "sag": -load,
    }
    return Deviation(sources.time_s, blocks.mean(gap.percent), terms, covariances, shapes)


def gathering_deviation(observed: Observation, gap: PairGap) -> Deviation | None:
    """How fast the pair sags between purges, as 100 times its logarithm.

    Liquid water and nitrogen gather in the dead end, so this witnesses flooding and crossover.
    """
    fall_pct = np.roll(gap.percent, _FALL_S) - gap.percent
    purging = moving_max(fall_pct < -_LEAST_RECOVERY_PCT, _FALL_S + 2)
    steady = np.abs(observed.load - observed.lag(observed.load, _FALL_S)) < 0.02
    usable = np.isfinite(fall_pct) & steady & ~purging & (observed.load > _GATHERING_LOAD)
    blocks = observed.blocks(usable, _GATHERING_BLOCK_S)
    if len(blocks) < 3 or observed.readings.period_s > 2:
        return None
    sources, load = Sources(observed, blocks), blocks.mean(observed.load)
    ones = np.ones(len(blocks))
    warmth = blocks.mean(observed.stack_c - 55.0) / 20
    values = 100 * np.log(np.maximum(blocks.mean(fall_pct) / load**1.5, _SLOWEST_FALL_PCT))
    terms = {"level": 150 * ones, "load": 80 * np.log(load), "load_2": 30 * np.log(load) ** 2}
    terms |= {"warmth": 40 * warmth, "warmth_2": 15 * warmth**2}
    covariances = {
        "offset": sources.daily(9 * ones),
        "noise_slow": sources.wander(6 * ones, 500.0),
        "noise_purge": sources.white(10 / load),
    }
    return Deviation(sources.time_s, values, terms, covariances, {"rate": ones}, {"rate": 150.0})
