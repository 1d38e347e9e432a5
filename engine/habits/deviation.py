"""One channel's deviation from the twin, and the Gaussian model of a healthy one.

    deviation = Σ weight × term  +  Σ scale × source

A term is a way in which the twin may be wrong about this unit in every log. Its weight is learned
at calibration, and stays uncertain where the logs never exercised it. A source is a way in which
healthy logs differ from each other, or wander within themselves. Its scale starts from 1, and the
calibration's logs move it as far as they have evidence for.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.triangular import cholesky, solve_lower
from engine.habits.filters import SHORTEST_BLOCK_S, Blocks
from engine.habits.learned import Habit
from engine.habits.observation import Observation

_PRIOR_LOGS = 5.0  # a source's first size weighs as much as this many independent observations
_LEAST_SCALE = 0.7  # of a source that holds for a whole log: alike logs must not shrink it away
_LEAST_NOISE_SCALE = 0.25
_ROUNDS = 7
_DECIMALS = 5


@dataclass(frozen=True, eq=False)
class Deviation:
    time_s: FloatArray  # each block's middle
    values: FloatArray
    terms: Mapping[str, FloatArray]  # each at one standard deviation of its weight
    sources: Mapping[str, FloatArray]  # covariances; those named noise_… vary within a log
    shapes: Mapping[str, FloatArray]  # what causes do to it
    lags_s: Mapping[str, float] = field(default_factory=dict)  # how late a shape follows its cause
    expected: FloatArray | float = 0.0  # already taken from the values, such as the usual ageing

    def before(self, end_s: float) -> "Deviation":
        kept = int(np.searchsorted(self.time_s, end_s))
        if kept == len(self.time_s):
            return self
        return Deviation(
            self.time_s[:kept],
            self.values[:kept],
            {name: term[:kept] for name, term in self.terms.items()},
            {name: source[:kept, :kept] for name, source in self.sources.items()},
            {name: shape[:kept] for name, shape in self.shapes.items()},
            self.lags_s,
            np.broadcast_to(self.expected, self.time_s.shape)[:kept],
        )

    def design(self, names: Sequence[str]) -> FloatArray:
        absent = np.zeros(len(self.values))
        return np.array([self.terms.get(name, absent) for name in names]).reshape(
            len(names), absent.size
        )

    def foretold(self, habit: Habit) -> tuple[FloatArray, FloatArray]:
        """What the habit expects of this log, and the covariance of that."""
        names = list(habit.weights)
        design, factor = self.design(names), np.zeros((len(names), len(names)))
        for row, name in zip(factor, names, strict=True):
            row[: len(habit.doubt[name])] = habit.doubt[name]
        spread = factor.T @ design
        return np.array(list(habit.weights.values())) @ design, spread.T @ spread

    def covariance(self, scales: Mapping[str, float]) -> FloatArray:
        total = np.zeros((len(self.values), len(self.values)))
        for name, source in self.sources.items():
            total += scales.get(name, 1.0) ** 2 * source
        return total


class Sources:
    """Builds the covariances of one channel's blocks."""

    def __init__(self, observed: Observation, blocks: Blocks) -> None:
        self.time_s = blocks.mean(observed.run.time_s)
        self._period_s = min(observed.readings.period_s, SHORTEST_BLOCK_S)
        self._apart_s = np.abs(self.time_s[:, None] - self.time_s)
        day, stretch = blocks.first(observed.day), blocks.first(observed.stretch)
        self._same_day, self._same_stretch = day[:, None] == day, stretch[:, None] == stretch
        root_load = np.sqrt(blocks.mean(observed.load))
        self._alike_load = np.exp(-(((root_load[:, None] - root_load) / 0.12) ** 2))

    def daily(self, *sizes: FloatArray) -> FloatArray:
        """Each shape has a random size of its own, which holds for the whole log."""
        return _products(sizes) * self._same_day

    def at_each_start(self, *sizes: FloatArray) -> FloatArray:
        return _products(sizes) * self._same_stretch

    def wander(self, size: FloatArray, memory_s: float) -> FloatArray:
        return np.outer(size, size) * np.exp(-self._apart_s / memory_s)

    def wander_by_load(self, size: FloatArray, memory_s: float) -> FloatArray:
        """A wander that is also drawn afresh when the load changes."""
        return self.wander(size, memory_s) * self._alike_load

    def white(self, size: FloatArray) -> FloatArray:
        """`size` holds for a reading a second. A coarse log has fewer in each mean."""
        return np.diag(size**2) * self._period_s


def _products(sizes: Sequence[FloatArray]) -> FloatArray:
    shapes = np.array(sizes)
    return shapes.T @ shapes


def learn(logs: Sequence[Deviation]) -> Habit:
    """The weights by Bayes's rule, and the scales by MacKay's fixed point for the evidence."""
    names = tuple(dict.fromkeys(name for log in logs for name in log.terms))
    designs = [log.design(names) for log in logs]
    scales = {name: 1.0 for log in logs for name in log.sources}
    for _ in range(_ROUNDS):
        inverses = [_inverse(log.covariance(scales)) for log in logs]
        weighted = [design @ inverse for design, inverse in zip(designs, inverses, strict=True)]
        information = sum(each @ design.T for each, design in zip(weighted, designs, strict=True))
        covariance = _inverse(np.eye(len(names)) + information)
        weights = covariance @ sum(w @ log.values for w, log in zip(weighted, logs, strict=True))
        seen, expected = dict.fromkeys(scales, 0.0), dict.fromkeys(scales, 0.0)
        for log, inverse, each in zip(logs, inverses, weighted, strict=True):
            surprise = inverse @ log.values - weights @ each
            projection = inverse - each.T @ covariance @ each
            for name, source in log.sources.items():
                seen[name] += scales[name] ** 4 * float(surprise @ source @ surprise)
                expected[name] += scales[name] ** 2 * float(np.vdot(projection, source))
        scales = {name: _scale(name, seen[name], expected[name]) for name in scales}
    factor = cholesky(covariance).round(_DECIMALS)
    return Habit(
        dict(zip(names, weights.round(_DECIMALS).tolist(), strict=True)),
        {name: tuple(factor[k, : k + 1].tolist()) for k, name in enumerate(names)},
        {name: round(scale, _DECIMALS) for name, scale in scales.items()},
    )


def _scale(name: str, seen: float, expected: float) -> float:
    least = _LEAST_NOISE_SCALE if name.startswith("noise_") else _LEAST_SCALE
    return max(float(np.sqrt((seen + _PRIOR_LOGS) / (expected + _PRIOR_LOGS))), least)


def _inverse(covariance: FloatArray) -> FloatArray:
    root = solve_lower(cholesky(covariance), np.eye(len(covariance)))
    return root.T @ root
