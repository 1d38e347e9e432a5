"""Trains the hybrid and its three rivals on the start of a table, and scores them on its end."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.jobs import Job
from engine.lab.predictor.dataset import Dataset, Variable
from engine.lab.predictor.hybrid import train_hybrid
from engine.lab.predictor.samples import Samples, make_samples

MODELS = ("hybrid", "network", "linear", "persistence")


@dataclass(frozen=True, eq=False)
class Forecast:
    target: Variable
    neurons: tuple[int, ...]  # of each cluster's network
    training_rows: int
    rows: IntArray  # those predicted in the test, from 0
    predicted: Mapping[str, FloatArray]  # by model
    following: Mapping[str, float]  # each model's value for the row after the table's last

    @property
    def actual(self) -> FloatArray:
        return self.target.values[self.rows]

    def mae(self, model: str) -> float:
        return float(np.abs(self.predicted[model] - self.actual).mean())

    def rmse(self, model: str) -> float:
        return float(np.sqrt(np.square(self.predicted[model] - self.actual).mean()))

    @property
    def best_model(self) -> str:
        """By RMSE. A tie goes to the simpler model."""
        return min(reversed(MODELS), key=self.rmse)


def forecast_columns(
    dataset: Dataset, targets: Sequence[Variable], seed: int, job: Job
) -> list[Forecast]:
    samples = [make_samples(dataset, target) for target in targets]  # bad input fails at once
    share = 1 / len(targets)
    return [
        _forecast(target, samples[step], seed, job.part(step * share, (step + 1) * share))
        for step, target in enumerate(targets)
    ]


def _forecast(target: Variable, samples: Samples, seed: int, job: Job) -> Forecast:
    """Every model predicts the change, so a total that outgrows the training rows is no harm."""
    inputs, change = samples.inputs[samples.training], samples.change[samples.training]
    mean, spread = change.mean(), change.std()
    standard = (change - mean) / (spread or 1.0)
    hybrid, single = train_hybrid(inputs, standard, np.random.default_rng(seed), job)
    centre = inputs.mean(axis=0)
    slopes = np.linalg.lstsq(inputs - centre, standard)[0]

    asked = np.append(samples.test, -1)
    later = samples.inputs[asked]
    changes = {
        "hybrid": mean + spread * hybrid.predict(later),
        "network": mean + spread * single.predict(later),
        "linear": mean + spread * (later - centre) @ slopes,
        "persistence": np.zeros(asked.size),
    }
    values = {model: target.values[asked] + step for model, step in changes.items()}
    return Forecast(
        target,
        tuple(network.neurons for network in hybrid.networks),
        samples.training.size,
        samples.test + 1,
        {model: predicted[:-1] for model, predicted in values.items()},
        {model: float(predicted[-1]) for model, predicted in values.items()},
    )
