"""A first-order Takagi-Sugeno ANFIS with bell memberships and hybrid learning (Jang, 1993)."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.jobs import Job

_EPOCHS = 25
_FIRST_STEP = 0.05
_RIDGE = 1e-6  # a sample; the prior of the recursive estimator, whose final answer this solves for
_LEAST_PREMISE = np.array([[0.02], [0.6], [-np.inf]])  # half width, slope, centre


@dataclass(frozen=True, eq=False)
class Anfis:
    lowest: FloatArray  # with `ranges`, takes the inputs to 0..1
    ranges: FloatArray
    owner: IntArray  # the input of each membership function
    rules: FloatArray  # (functions, rules): 1 where the rule uses the function
    premises: FloatArray  # (3, functions): half width a, slope b, centre c
    consequents: FloatArray  # (rules, inputs + 1)

    def predict(self, inputs: FloatArray) -> FloatArray:
        scaled = (inputs - self.lowest) / self.ranges
        return (self._strengths(scaled) * self._rule_outputs(scaled)).sum(axis=1)

    def with_best_consequents(self, inputs: FloatArray, targets: FloatArray) -> "Anfis":
        """The forward pass: least squares, with the memberships held."""
        scaled = (inputs - self.lowest) / self.ranges
        design = self._strengths(scaled)[:, :, None] * _with_one(scaled)[:, None, :]
        design = design.reshape(targets.size, -1)
        normal = design.T @ design + _RIDGE * targets.size * np.eye(design.shape[1])
        solution = np.linalg.solve(normal, design.T @ targets).astype(float)
        return replace(self, consequents=solution.reshape(len(self.consequents), -1))

    def gradient(self, inputs: FloatArray, targets: FloatArray) -> FloatArray:
        """The backward pass: the slope of the squared error along each premise parameter."""
        scaled = (inputs - self.lowest) / self.ranges
        strengths, outputs = self._strengths(scaled), self._rule_outputs(scaled)
        predicted = (strengths * outputs).sum(axis=1, keepdims=True)
        by_log_strength = 2 * (predicted - targets[:, None]) * strengths * (outputs - predicted)
        width, slope, _ = self.premises
        distance = self._distances(scaled)
        power = np.abs(distance) ** (2 * slope)
        by_log_power = -(by_log_strength @ self.rules.T) * power / (1 + power)
        inner = (-2 * slope / width, 2 * np.log(np.abs(distance)), -2 * slope / (distance * width))
        return np.array([(by_log_power * factor).sum(axis=0) for factor in inner])

    def _distances(self, scaled: FloatArray) -> FloatArray:
        width, _, centre = self.premises
        distance = (scaled[:, self.owner] - centre) / width
        return np.where(distance == 0, 1e-12, distance)

    def _strengths(self, scaled: FloatArray) -> FloatArray:
        """Layers 1 to 3: memberships, their product for each rule, and its share of the sum."""
        logs = -np.log1p(np.abs(self._distances(scaled)) ** (2 * self.premises[1])) @ self.rules
        strengths = np.exp(logs - logs.max(axis=1, keepdims=True))
        return strengths / strengths.sum(axis=1, keepdims=True)

    def _rule_outputs(self, scaled: FloatArray) -> FloatArray:
        return _with_one(scaled) @ self.consequents.T


def untrained(inputs: FloatArray, functions: Sequence[int]) -> Anfis:
    """Evenly spaced memberships and a rule for every combination of them.

    An input has at least two, or none: then it enters only the rules' straight lines.
    """
    owner = np.repeat(np.arange(len(functions)), functions)
    centres = np.concatenate([np.linspace(0, 1, count) for count in functions])
    widths = 0.5 / (np.repeat(functions, functions) - 1)
    choices = itertools.product(*(np.flatnonzero(owner == index) for index in np.unique(owner)))
    rules = np.array([np.isin(np.arange(owner.size), choice) for choice in choices], dtype=float).T
    ranges = np.ptp(inputs, axis=0)
    return Anfis(
        inputs.min(axis=0),
        np.where(ranges > 0, ranges, 1.0),
        owner,
        rules,
        np.array([widths, np.full(owner.size, 2.0), centres]),
        np.zeros((rules.shape[1], len(functions) + 1)),
    )


def train(inputs: FloatArray, targets: FloatArray, functions: Sequence[int], job: Job) -> Anfis:
    def error(model: Anfis) -> float:
        return float(np.sum((model.predict(inputs) - targets) ** 2))

    model = untrained(inputs, functions).with_best_consequents(inputs, targets)
    least_error, step = error(model), _FIRST_STEP
    for epoch in range(_EPOCHS):
        job.report(epoch / _EPOCHS)
        gradient = model.gradient(inputs, targets)
        moved = model.premises - step * gradient / (np.linalg.norm(gradient) + 1e-300)
        trial = replace(model, premises=np.maximum(moved, _LEAST_PREMISE))
        trial = trial.with_best_consequents(inputs, targets)
        if (trial_error := error(trial)) < least_error:
            model, least_error, step = trial, trial_error, step * 1.2
        else:
            step /= 2
    return model


def _with_one(scaled: FloatArray) -> FloatArray:
    return np.column_stack([scaled, np.ones(len(scaled))])
