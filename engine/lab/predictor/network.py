"""One hidden layer of tanh neurons and a linear output, trained by Levenberg-Marquardt.

SciPy's `least_squares` factorises the whole Jacobian at each step. Cross-validation trains
hundreds of networks, and the normal equations used here are many times quicker at this size.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray

WEIGHT_DECAY = 0.1  # on the squared weights, for a target of unit variance
_MAX_STEPS = 40
_LEAST_GAIN = 1e-3
_FIRST_DAMPING, _LAST_DAMPING = 1.0, 1e9


@dataclass(frozen=True, eq=False)
class Network:
    weights: FloatArray  # each neuron's inputs and bias, then the output's weights and bias
    neurons: int

    def predict(self, inputs: FloatArray) -> FloatArray:
        return _forward(self.weights, self.neurons, _with_bias(inputs))[0]


def train_network(
    inputs: FloatArray, target: FloatArray, neurons: int, random: np.random.Generator
) -> Network:
    rows = _with_bias(inputs)
    weights = random.normal(0, rows.shape[1] ** -0.5, neurons * (rows.shape[1] + 1) + 1)
    identity = np.eye(weights.size)

    def assess(trial: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        output, hidden = _forward(trial, neurons, rows)
        errors = output - target
        return float(errors @ errors + WEIGHT_DECAY * trial @ trial), errors, hidden

    loss, errors, hidden = assess(weights)
    damping = _FIRST_DAMPING
    for _ in range(_MAX_STEPS):
        slopes = _jacobian(weights, rows, hidden)
        curvature, gradient = slopes.T @ slopes, slopes.T @ errors + WEIGHT_DECAY * weights
        while True:
            damped = curvature + (WEIGHT_DECAY + damping) * identity
            trial = weights - np.linalg.solve(damped, gradient)
            new_loss, errors, hidden = assess(trial)
            if new_loss < loss:
                break
            damping *= 5
            if damping > _LAST_DAMPING:
                return Network(weights, neurons)
        settled = new_loss > loss * (1 - _LEAST_GAIN)
        weights, loss, damping = trial, new_loss, damping / 3
        if settled:
            break
    return Network(weights, neurons)


def _with_bias(inputs: FloatArray) -> FloatArray:
    return np.column_stack([inputs, np.ones(len(inputs))])


def _forward(weights: FloatArray, neurons: int, rows: FloatArray) -> tuple[FloatArray, FloatArray]:
    hidden = np.tanh(rows @ weights[: -neurons - 1].reshape(neurons, -1).T)
    return hidden @ weights[-neurons - 1 : -1] + weights[-1], hidden


def _jacobian(weights: FloatArray, rows: FloatArray, hidden: FloatArray) -> FloatArray:
    through = (1 - hidden**2) * weights[-hidden.shape[1] - 1 : -1]
    first_layer = (through[:, :, None] * rows[:, None, :]).reshape(len(rows), -1)
    return np.column_stack([first_layer, hidden, np.ones(len(rows))])
