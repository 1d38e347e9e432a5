"""Step 4: each channel's deviation against all that this unit may do when healthy."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.triangular import cholesky, solve_factored, solve_lower
from engine.diagnosis import thresholds
from engine.habits.deviation import Deviation
from engine.habits.learned import Habit

_WORST_BLOCKS = 6


@dataclass(frozen=True, eq=False)
class Healthy:
    """One channel: its deviation, less what the unit's habit expects, and its covariance."""

    deviation: Deviation
    residual: FloatArray
    steady: FloatArray  # the covariance of what holds for a whole log
    noise: FloatArray
    scales: Mapping[str, float]

    @classmethod
    def of(cls, deviation: Deviation, habit: Habit | None, term_doubt: float) -> "Healthy":
        """With no habit, the terms keep `term_doubt` of their first spread."""
        learned = habit.weights if habit else {}
        unlearned = deviation.design([name for name in deviation.terms if name not in learned])
        steady, residual = term_doubt**2 * unlearned.T @ unlearned, deviation.values
        if habit and learned:
            expected, doubt = deviation.foretold(habit)
            residual, steady = residual - expected, steady + thresholds.UNSEEN_TERMS**2 * doubt
        noise, scales = np.zeros_like(steady), habit.scales if habit else {}
        for name, source in deviation.sources.items():
            variance = scales.get(name, 1.0) ** 2
            if name.startswith("noise_"):
                noise += thresholds.UNSEEN_NOISE**2 * variance * source
            else:
                steady += variance * source
        return cls(deviation, residual, steady, noise, scales)


class Comparison:
    """A channel's healthy model, widened to the roughness that this log shows."""

    def __init__(self, healthy: Healthy, effect: FloatArray | None = None) -> None:
        """`effect` is that of the causes found so far. None is exact, so it adds doubt."""
        self.healthy, self.time_s = healthy, healthy.deviation.time_s
        self.effect = np.zeros(len(self.time_s)) if effect is None else effect
        self.roughness, self.effect_doubt = 1.0, 0.0
        if self.effect.any():
            self.effect_doubt = max(thresholds.EFFECT_DOUBTS, key=self._log_likelihood)
        self._factor = self._factorised(self.effect_doubt)
        for _ in range(2):
            # Of their differences, which a fault that has not been explained yet hardly moves.
            changes = np.abs(np.diff(self.surprises(), prepend=0.0))
            rougher = float(np.percentile(changes, 80)) / (1.28 * np.sqrt(2))
            if rougher < 1.1:
                break
            self.roughness *= rougher
            self._factor = self._factorised(self.effect_doubt)

    def explained_by(self, effect: FloatArray) -> "Comparison":
        other = copy(self)
        other.effect = effect
        return other

    def whiten(self, values: FloatArray) -> FloatArray:
        """Along the first axis, so that each healthy value becomes an independent unit normal."""
        return solve_lower(self._factor, values)

    def surprises(self) -> FloatArray:
        """How far each block is from what the earlier ones foretold, in standard deviations."""
        return self.whiten(self.healthy.residual - self.effect)

    def share_of(self, sources: Iterable[str]) -> FloatArray:
        """The likeliest part of the deviation that these sources account for."""
        scales, known = self.healthy.scales, self.healthy.deviation.sources
        return sum(scales.get(name, 1.0) ** 2 * known[name] for name in sources) @ self._pull()

    def steady_part(self) -> FloatArray:
        """The likeliest part that is the day's condition, or the twin's own error."""
        return self.healthy.steady @ self._pull()

    def worst_sigmas(self) -> FloatArray:
        """The root mean square of the surprises over the minute that ends at each block."""
        squares = np.convolve(self.surprises() ** 2, np.ones(_WORST_BLOCKS))[: len(self.time_s)]
        return np.sqrt(np.maximum(squares - _WORST_BLOCKS, 0.0))

    def wild_since_s(self, sigmas: float, least: float) -> float | None:
        """When what is left became more than a healthy unit shows, if it did."""
        wild = self.worst_sigmas() > sigmas
        if self.roughness > thresholds.ROUGHEST and len(wild) > 3 * _WORST_BLOCKS:
            changes = np.abs(np.diff(self.surprises(), prepend=0.0))
            wild = changes >= 0.5 * np.percentile(changes, 80)
        left = self.healthy.residual - self.effect - self.steady_part()
        is_wild = wild.any() and np.abs(left).max() > least
        return float(self.time_s[wild.argmax()]) if is_wild else None

    @property
    def is_erratic(self) -> bool:
        """The causes found so far give the deviation's size, but far from its course."""
        *_, plain, loosest = thresholds.EFFECT_DOUBTS
        if self.effect_doubt < loosest:
            return False
        return self._log_likelihood(loosest) - self._log_likelihood(plain) > thresholds.ERRATIC_ODDS

    def _pull(self) -> FloatArray:
        return solve_factored(self._factor, self.healthy.residual - self.effect)

    def _log_likelihood(self, effect_doubt: float) -> float:
        factor = self._factorised(effect_doubt)
        white = solve_lower(factor, self.healthy.residual - self.effect)
        return float(-white @ white / 2 - np.log(np.diag(factor)).sum())

    def _factorised(self, effect_doubt: float) -> FloatArray:
        covariance = self.healthy.steady + self.roughness**2 * self.healthy.noise
        if effect_doubt:
            size = effect_doubt * self.effect
            memory = np.exp(
                -np.abs(self.time_s[:, None] - self.time_s) / thresholds.EFFECT_MEMORY_S
            )
            edges = np.diff(self.effect, prepend=self.effect[0])  # an onset falls inside its block
            covariance += np.outer(size, size) * memory
            covariance += np.diag(0.03 * (edges**2 + np.roll(edges, -1) ** 2))
        return cholesky(covariance)
