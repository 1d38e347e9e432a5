"""The voltage ahead and the remaining life, from the three laws weighted by their evidence.

The priors, the one-day blocks and `_UNREST` were set by back-tests on all of FC1 and the first 550
h of FC2 (IEEE PHM 2014). The band is for single readings. Life ends when the voltage averaged over
a cycle of rests reaches the limit.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import BoolArray, FloatArray, IntArray
from engine.core.jobs import Job
from engine.life import particle_filter as pf
from engine.life.health import robust_sd

QUANTILES = (0.05, 0.5, 0.95)
# Sessa reports the logarithmic law as the best on measured stacks, and back-tests agree.
_LAW_PRIORS = {"linear": 0.1, "exponential": 0.1, "logarithmic": 0.8}
_UNREST = 1.5  # disturbances ahead, over those so far: they grow as a stack ages
_MOST_BLOCKS = 60
_SHORTEST_BLOCK_H = 24.0  # takes out the daily ripple of a laboratory
_LEAST_SCATTER = 2e-4  # of the voltage; about a logger's resolution
_PATHS = 4000
_STEPS = 300
_PACE_SPREAD = 0.2  # how far the pace of ageing may drift in as long again as the history


@dataclass(frozen=True, eq=False)
class Forecast:
    hours: FloatArray
    band_v: FloatArray  # (3, hours): the 5th, 50th and 95th percentiles of a reading
    remaining_h: tuple[float, float, float]  # the same percentiles; inf beyond the last hour
    law_weights: Mapping[str, float]


def forecast(
    past_h: FloatArray, past_v: FloatArray, hours: FloatArray, end_v: float, job: Job
) -> Forecast:
    """Forecast the voltage at `hours`, all later than `past_h`, and when it is down to `end_v`."""
    rng = np.random.default_rng(0)
    first_v = float(past_v[0])
    origin_h = min(float(past_h[0]), 0.0)  # the logarithmic law needs ages from 0
    block_h, ratios, leftovers = _blocks(past_h - origin_h, past_v / first_v)
    clouds = []
    for done, law in enumerate(pf.LAWS):
        job.report(done / (len(pf.LAWS) + 1))
        clouds.append(pf.run_filter(law, block_h, ratios, _scatter(ratios), rng))
    laws, traits, states = _mix(clouds, rng)

    # Steps widen with distance, so that a far horizon does not blur the next few days.
    grid_h = block_h[-1] + (hours[-1] - origin_h - block_h[-1]) * np.linspace(0, 1, _STEPS) ** 2
    in_logs = laws == pf.LAWS.index("exponential")
    band, lasting = [], []
    for level, reading in _paths(traits, states, grid_h, block_h[-1] - block_h[0], rng):
        reading = reading + _UNREST * rng.choice(leftovers, _PATHS)
        band.append(np.quantile(np.where(in_logs, np.exp(reading), 1 + reading), QUANTILES))
        lasting.append(np.where(in_logs, np.exp(level), 1 + level))
    band_v = [first_v * np.interp(hours - origin_h, grid_h, edge) for edge in np.transpose(band)]
    return Forecast(
        hours,
        np.maximum(band_v, 0.0),
        _remaining_h(grid_h + origin_h - past_h[-1], np.array(lasting) <= end_v / first_v),
        {law: float(np.mean(laws == index)) for index, law in enumerate(pf.LAWS)},
    )


def _blocks(hours: FloatArray, ratios: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Medians over blocks counted back from the last hour, and what they leave of each reading.

    Hour-to-hour ripple says nothing of ageing, and would otherwise decide the evidence.
    """
    span_h = hours[-1] - hours[0]
    width_h = max(span_h / _MOST_BLOCKS, min(_SHORTEST_BLOCK_H, span_h / 12))
    cuts = np.flatnonzero(np.diff((hours[-1] - hours) // width_h)) + 1
    block_h = np.array([part.mean() for part in np.split(hours, cuts)])
    parts = np.split(ratios, cuts)
    medians = np.array([np.median(part) for part in parts])
    return block_h, medians, ratios - np.repeat(medians, [part.size for part in parts])


def _scatter(ratios: FloatArray) -> float:
    steps = np.diff(ratios)
    spread = robust_sd(steps)
    # A handful of readings can agree by luck, which their standard deviation survives better.
    return max(spread, float(steps.std()) / 2, _LEAST_SCATTER) / 2**0.5


def _mix(
    clouds: list[pf.Cloud], rng: np.random.Generator
) -> tuple[IntArray, FloatArray, FloatArray]:
    """Sample each path's law, traits and state, leaving out those whose voltage rises for ever."""
    best = max(cloud.log_evidence for cloud in clouds)
    weights = []
    for cloud in clouds:
        signed = [pf.RATE, pf.EARLY] if cloud.law == "logarithmic" else [pf.RATE]
        ages = (cloud.states[signed] >= 0).all(axis=0)
        # Ruling out a sign discards half of the prior, so renormalise by 2 for each.
        prior = _LAW_PRIORS[cloud.law] * 2 ** len(signed)
        weights.append(prior * np.exp(cloud.log_evidence - best) * (ages + 1e-9))
    chosen = pf.resample(np.concatenate(weights), _PATHS, rng)
    states = np.hstack([cloud.states for cloud in clouds])[:, chosen]
    states[[pf.RATE, pf.EARLY]] = np.maximum(states[[pf.RATE, pf.EARLY]], 0.0)
    traits = np.hstack([cloud.traits for cloud in clouds])[:, chosen]
    return chosen // weights[0].size, traits, states


def _paths(
    traits: FloatArray,
    states: FloatArray,
    grid_h: FloatArray,
    history_h: float,
    rng: np.random.Generator,
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """For each hour, every path's mean voltage over a cycle of rests and a noisy reading."""
    level, rate, early, passing = states
    usual_recovery = traits[pf.JUMP] * traits[pf.FADE_H] / traits[pf.REST_GAP_H]
    drift = _PACE_SPREAD * rng.standard_normal(_PATHS)
    for before_h, hour in zip(np.r_[grid_h[0], grid_h[:-1]], grid_h, strict=True):
        step_h = hour - before_h
        wander, swing, jump, noise = rng.standard_normal((4, _PATHS))
        pace = np.exp(drift * np.sqrt(np.log2(1 + (hour - grid_h[0]) / history_h)))
        loss = rate * step_h + early * pf.early_step(traits[pf.KNEE_H], before_h, hour)
        level = level - pace * loss + traits[pf.WANDER] * np.sqrt(step_h) * wander
        fade = np.exp(-step_h / traits[pf.FADE_H])
        rested = rng.random(_PATHS) < pf.rest_chance(traits, step_h)
        passing = passing * fade + _UNREST * traits[pf.SWING] * np.sqrt(1 - fade**2) * swing
        passing += rested * traits[pf.JUMP] * (1 + pf.JUMP_SPREAD * jump)
        yield level + usual_recovery, level + passing + _UNREST * traits[pf.NOISE] * noise


def _remaining_h(ahead_h: FloatArray, spent: BoolArray) -> tuple[float, float, float]:
    lives_h = np.where(spent.any(axis=0), np.maximum(ahead_h, 0)[spent.argmax(axis=0)], np.inf)
    soon, likely, late = np.quantile(lives_h, QUANTILES, method="inverted_cdf").tolist()
    return soon, likely, late
