"""A particle filter over one ageing law.

The voltage, relative to its first value, is a lasting level that follows the law, plus a passing
part that jumps up at a rest and then fades. A particle holds what is not linear: noise sizes,
time constants, and which readings were rests, dips or faults. Given those, a Kalman filter inside
it tracks the four linear states exactly (Rao-Blackwellisation), so few particles suffice.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray, IntArray

LAWS = ("linear", "exponential", "logarithmic")
LEVEL, RATE, EARLY, PASSING = range(4)  # RATE and EARLY are Sessa's β and α (eqs. 16 to 18)
NOISE, SWING, FADE_H, WANDER, JUMP, REST_GAP_H, KNEE_H, RATE_WANDER = range(8)

# Log-uniform priors. NOISE, SWING and JUMP are multiples of the scatter between readings.
_PRIORS = {
    NOISE: (0.2, 1.5),
    SWING: (0.2, 4.0),
    FADE_H: (10.0, 100.0),
    WANDER: (5e-5, 3e-4),  # of the level, in a square root of an hour
    JUMP: (1.0, 15.0),
    REST_GAP_H: (80.0, 1000.0),
    KNEE_H: (10.0, 500.0),
    RATE_WANDER: (3e-8, 1.5e-6),  # lets the rate follow a stack that begins to age faster
}
_RATE_SCALES_PER_H = (2e-5, 5e-4)  # 13 to 325 µV an hour for a cell at 0.65 V
_LATE_RATE_SCALES_PER_H = (2e-6, 5e-5)  # what the logarithmic law leaves to its straight part
_EARLY_SCALE = 0.02
_DIP_CHANCE, _DIP_SIZE = 0.08, 5.0  # a dip is a reading this many times noisier
# A fault moves the voltage by several per cent: for one reading, or for good if a cell breaks.
_FAULT_SIZE, _FAULT_CHANCE, _BREAK_GAP_H = 0.05, 0.01, 10_000.0
JUMP_SPREAD = 0.5  # of a jump's mean size
_SHRINK = 0.97  # Liu and West's kernel, which keeps resampled particles apart
_PARTICLES = 5000


@dataclass(frozen=True, eq=False)
class Cloud:
    """Equally likely particles after the last reading."""

    law: str
    log_evidence: float
    traits: FloatArray  # (8, particles)
    states: FloatArray  # (4, particles), one draw from each particle's Kalman filter


def run_filter(
    law: str, hours: FloatArray, ratios: FloatArray, scatter: float, rng: np.random.Generator
) -> Cloud:
    """Filter voltages given as `ratios` to the first; `scatter` is their typical noise."""
    readings = np.log(ratios) if law == "exponential" else ratios - 1
    log_evidence = -float(readings.sum()) if law == "exponential" else 0.0  # change of variable
    traits = _draw_traits(scatter, rng)
    mean, covariance = _first_states(law, traits, rng)
    log_weights = np.zeros(_PARTICLES)
    for before_h, hour, reading in zip(np.r_[hours[0], hours[:-1]], hours, readings, strict=True):
        _predict(mean, covariance, traits, before_h, hour)
        if law != "logarithmic":
            covariance[RATE, RATE] += traits[RATE_WANDER] ** 2 * (hour - before_h)
        log_weights += _update(mean, covariance, _events(traits, hour - before_h), reading, rng)
        weights = np.exp(log_weights - log_weights.max())
        if hour == hours[-1] or weights.sum() ** 2 < 0.5 * _PARTICLES * (weights @ weights):
            log_evidence += log_weights.max() + np.log(weights.mean())
            chosen = resample(weights, _PARTICLES, rng)
            mean, covariance = mean[:, chosen], covariance[:, :, chosen]
            traits = _jitter(traits[:, chosen], rng)
            log_weights[:] = 0
    return Cloud(law, log_evidence, traits, _draw_states(mean, covariance, rng))


def resample(weights: FloatArray, count: int, rng: np.random.Generator) -> IntArray:
    """Systematic resampling: `count` indices, in proportion to the weights."""
    edges = np.cumsum(weights)
    return np.searchsorted(edges, (np.arange(count) + rng.random()) / count * edges[-1])


def early_step(knee_h: FloatArray, before_h: float, hour: float) -> FloatArray:
    """The logarithmic law's step. The knee keeps it finite at hour 0."""
    return np.log((hour + knee_h) / (before_h + knee_h))


def _log_uniform(bounds: tuple[float, float], rng: np.random.Generator) -> FloatArray:
    lowest, highest = bounds
    return lowest * (highest / lowest) ** rng.random(_PARTICLES)


def _draw_traits(scatter: float, rng: np.random.Generator) -> FloatArray:
    traits = np.array([_log_uniform(_PRIORS[trait], rng) for trait in sorted(_PRIORS)])
    traits[[NOISE, SWING, JUMP]] *= scatter
    return traits


def _first_states(
    law: str, traits: FloatArray, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    covariance = np.zeros((4, 4, _PARTICLES))
    covariance[LEVEL, LEVEL] = 0.05**2
    if law == "logarithmic":
        covariance[RATE, RATE] = _log_uniform(_LATE_RATE_SCALES_PER_H, rng) ** 2
        covariance[EARLY, EARLY] = _EARLY_SCALE**2
    else:
        covariance[RATE, RATE] = _log_uniform(_RATE_SCALES_PER_H, rng) ** 2
    covariance[PASSING, PASSING] = traits[SWING] ** 2 + traits[JUMP] ** 2
    return np.zeros((4, _PARTICLES)), covariance


def _predict(
    mean: FloatArray, covariance: FloatArray, traits: FloatArray, before_h: float, hour: float
) -> None:
    step_h = hour - before_h
    early = early_step(traits[KNEE_H], before_h, hour)
    fade = np.exp(-step_h / traits[FADE_H])
    for rows in (mean, covariance, covariance.swapaxes(0, 1)):  # F·x, then F·P·Fᵀ, in place
        rows[LEVEL] -= step_h * rows[RATE] + early * rows[EARLY]
        rows[PASSING] *= fade
    covariance[LEVEL, LEVEL] += traits[WANDER] ** 2 * step_h
    covariance[PASSING, PASSING] += traits[SWING] ** 2 * (1 - fade**2)


def _events(traits: FloatArray, step_h: float) -> FloatArray:
    """What may lie behind a reading: (events, chance | jump | level's break | noise, particles)."""
    rest, noise, none = rest_chance(traits, step_h), traits[NOISE], np.zeros(_PARTICLES)
    broken = -np.expm1(-step_h / _BREAK_GAP_H)
    events = np.array(
        [
            [1 - rest, none, none, noise],
            [rest, traits[JUMP], none, noise],
            [none + _DIP_CHANCE, none, none, _DIP_SIZE * noise],
            [none + _FAULT_CHANCE, none, none, noise + _FAULT_SIZE],
            [none + broken, none, none + _FAULT_SIZE, noise],
        ]
    )
    events[:, 0] /= events[:, 0].sum(axis=0)
    return events


def _update(
    mean: FloatArray,
    covariance: FloatArray,
    events: FloatArray,
    reading: float,
    rng: np.random.Generator,
) -> FloatArray:
    """Draw each particle's event, take the reading in, and return the reading's log odds."""
    chances, jumps, breaks, noises = events.swapaxes(0, 1)
    jump_variances = (JUMP_SPREAD * jumps) ** 2
    errors = reading - mean[LEVEL] - mean[PASSING] - jumps
    unsure = (
        covariance[LEVEL, LEVEL] + 2 * covariance[LEVEL, PASSING] + covariance[PASSING, PASSING]
    )
    variances = unsure + jump_variances + breaks**2 + noises**2
    exponents = -0.5 * errors**2 / variances
    highest = exponents.max(axis=0)
    odds = np.cumsum(chances * np.exp(exponents - highest) / np.sqrt(variances), axis=0) + 1e-300
    drawn = (odds < rng.random(_PARTICLES) * odds[-1]).sum(axis=0), np.arange(_PARTICLES)

    mean[PASSING] += jumps[drawn]
    covariance[PASSING, PASSING] += jump_variances[drawn]
    covariance[LEVEL, LEVEL] += breaks[drawn] ** 2
    gain = covariance[:, LEVEL] + covariance[:, PASSING]
    mean += gain * errors[drawn] / variances[drawn]
    covariance -= gain[:, None] * (gain / variances[drawn])
    return highest + np.log(odds[-1])


def rest_chance(traits: FloatArray, step_h: float) -> FloatArray:
    """The chance of a rest recent enough to show at the end of a step."""
    fade_h = traits[FADE_H]
    return -np.expm1(fade_h * np.expm1(-step_h / fade_h) / traits[REST_GAP_H])


def _jitter(traits: FloatArray, rng: np.random.Generator) -> FloatArray:
    logs = np.log(traits)
    centre, spread = logs.mean(axis=1, keepdims=True), logs.std(axis=1, keepdims=True)
    noise = np.sqrt(1 - _SHRINK**2) * spread * rng.standard_normal(logs.shape)
    return np.exp(centre + _SHRINK * (logs - centre) + noise)


def _draw_states(mean: FloatArray, covariance: FloatArray, rng: np.random.Generator) -> FloatArray:
    padded = covariance.transpose(2, 0, 1) + 1e-18 * np.eye(4)  # EARLY is 0 in two of the laws
    roots = np.linalg.cholesky(padded)
    return mean + np.einsum("pij,jp->ip", roots, rng.standard_normal(mean.shape))
