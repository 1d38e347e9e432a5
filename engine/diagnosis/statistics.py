"""The thesis's tests on one zone's residuals (Ariza 2024, section 4.2).

They assume independent samples, which a log does not have, so they are evidence for a reader
and never decide a verdict. scipy.stats is slow to import: keep this module off that path.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import stats

from engine.core.arrays import FloatArray, IntArray
from engine.core.jobs import Job
from engine.diagnosis.signatures import LEAST_ZONE_SAMPLES
from engine.domain.zones import Zone

_WHISKER_REACH = 1.5  # interquartile ranges
_ROUNDING = 1e-12  # relative residuals that differ by less are the same number


@dataclass(frozen=True)
class Contrast:
    statistic: float
    p_value: float


@dataclass(frozen=True)
class Box:
    low: float  # the whiskers end on the last samples within reach
    lower_quartile: float
    median: float
    upper_quartile: float
    high: float


@dataclass(frozen=True)
class ResidualSummary:
    samples: int
    mean: float
    deviation: float
    box: Box
    normality: Contrast | None  # Lilliefors; None, like the next, for a constant residual
    zero_mean: Contrast | None  # Student's t


@dataclass(frozen=True)
class ZoneStatistics:
    residuals: Mapping[int, ResidualSummary]  # by number, 1 to 12
    equal_variances: Contrast | None  # Levene
    equal_medians: Contrast | None  # Kruskal-Wallis
    pairs: Mapping[tuple[int, int], Contrast]  # Dwass-Steel-Critchlow-Fligner


def zone_statistics(
    residuals: FloatArray, zones: IntArray, job: Job | None = None
) -> dict[Zone, ZoneStatistics]:
    """Every test, for each zone that has enough finite samples of the (12, samples) residuals."""
    job = job or Job()
    found = {}
    for zone in Zone:
        job.report((zone - 1) / len(Zone))
        finite = (row[np.isfinite(row)] for row in residuals[:, zones == zone])
        groups = {
            number: np.where(np.abs(row) < _ROUNDING, 0.0, row)
            for number, row in enumerate(finite, start=1)
            if row.size >= LEAST_ZONE_SAMPLES
        }
        if groups:
            found[zone] = _compare(groups)
    return found


def lilliefors(samples: FloatArray) -> Contrast:
    """Kolmogorov-Smirnov against the normal distribution with the samples' own mean and SD."""
    count = samples.size
    expected = stats.norm.cdf(np.sort(samples), samples.mean(), samples.std(ddof=1))
    steps = np.arange(count + 1) / count
    distance = float(max((steps[1:] - expected).max(), (expected - steps[:-1]).max()))
    return Contrast(distance, _lilliefors_p(distance, count))


def pairwise_ranks(groups: Mapping[int, FloatArray]) -> dict[tuple[int, int], Contrast]:
    """Dwass-Steel-Critchlow-Fligner. W is positive where the second group ranks higher."""
    ordered = {number: np.sort(samples) for number, samples in groups.items()}
    pairs = list(combinations(groups, 2))
    statistics = [_standard_rank_sum(ordered[first], ordered[second]) for first, second in pairs]
    p_values = stats.studentized_range.sf(np.abs(statistics), len(groups), np.inf)
    return {
        pair: Contrast(statistic, float(p_value))
        for pair, statistic, p_value in zip(pairs, statistics, p_values, strict=True)
    }


def _compare(groups: Mapping[int, FloatArray]) -> ZoneStatistics:
    summaries = {number: _summary(samples) for number, samples in groups.items()}
    if len(groups) < 2 or not any(summary.normality for summary in summaries.values()):
        return ZoneStatistics(summaries, None, None, {})
    return ZoneStatistics(
        summaries,
        Contrast(*map(float, stats.levene(*groups.values(), center="mean"))),
        Contrast(*map(float, stats.kruskal(*groups.values()))),
        pairwise_ranks(groups),
    )


def _summary(samples: FloatArray) -> ResidualSummary:
    varies = np.ptp(samples) > _ROUNDING
    return ResidualSummary(
        samples.size,
        float(samples.mean()),
        float(samples.std(ddof=1)),
        _box(samples),
        lilliefors(samples) if varies else None,
        Contrast(*map(float, stats.ttest_1samp(samples, 0.0))) if varies else None,
    )


def _box(samples: FloatArray) -> Box:
    lower, median, upper = np.percentile(samples, [25, 50, 75]).tolist()
    reach = _WHISKER_REACH * (upper - lower)
    within = samples[(samples >= lower - reach) & (samples <= upper + reach)]
    return Box(float(within.min()), lower, median, upper, float(within.max()))


def _lilliefors_p(distance: float, count: int) -> float:
    """Dallal and Wilkinson's (1986) formula, which is fitted to p-values up to 0.1.

    Larger ones, which change no decision, are rough.
    """
    if count > 100:
        distance, count = distance * (count / 100) ** 0.49, 100
    shifted = count + 2.78019
    exponent = (
        -7.01256 * distance**2 * shifted
        + 2.99587 * distance * math.sqrt(shifted)
        - 0.122119
        + 0.974598 / math.sqrt(count)
        + 1.67997 / count
    )
    return min(math.exp(exponent), 1.0)


def _standard_rank_sum(first: FloatArray, second: FloatArray) -> float:
    """√2 times the tie-corrected z of Wilcoxon's rank sum, for two sorted groups."""
    wins = (first.searchsorted(second, "left") + first.searchsorted(second, "right")).sum() / 2
    pairings, total = first.size * second.size, first.size + second.size
    ties = np.unique(np.concatenate([first, second]), return_counts=True)[1].astype(float)
    variance = pairings / 12 * (total + 1 - (ties**3 - ties).sum() / (total * (total - 1)))
    return float((wins - pairings / 2) / math.sqrt(variance / 2)) if ties.size > 1 else 0.0
