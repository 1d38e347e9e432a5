"""Chooses the number of clusters and the size of each one's network by cross-validation.

The paper tries 10 cluster counts, 15 sizes and 10 folds. This search is smaller, so that a column
trains while the user waits.
"""

from dataclasses import dataclass

import numpy as np
from scipy.cluster.vq import kmeans, vq

from engine.core.arrays import FloatArray, IntArray
from engine.core.jobs import Job
from engine.lab.predictor.network import Network, train_network

CLUSTER_COUNTS = (1, 2, 3, 4, 5, 6)
NEURON_COUNTS = (1, 2, 4, 8)
SMALLEST_CLUSTER = 15  # as in the paper, a division with a smaller one is discarded
_FOLDS = 3
_RESTARTS = 20
_SELECTION_ROWS = 3000  # the choice is made on a sample; the chosen networks then see every row


@dataclass(frozen=True, eq=False)
class Hybrid:
    centres: FloatArray
    networks: tuple[Network, ...]

    def predict(self, inputs: FloatArray) -> FloatArray:
        clusters = _nearest(inputs, self.centres)
        output = np.zeros(len(inputs))
        for cluster, network in enumerate(self.networks):
            output[clusters == cluster] = network.predict(inputs[clusters == cluster])
        return output


@dataclass(frozen=True, eq=False)
class _Topology:
    centres: FloatArray
    neurons: tuple[int, ...]
    squared_error: float


def train_hybrid(
    inputs: FloatArray, target: FloatArray, random: np.random.Generator, job: Job
) -> tuple[Hybrid, Hybrid]:
    """The best hybrid, and the best single network. Rows must be in order of time."""
    sample = np.sort(random.permutation(len(inputs))[:_SELECTION_ROWS])
    topologies = []
    for count, part in job.each(CLUSTER_COUNTS):
        if topology := _divide(inputs[sample], target[sample], count, random, part):
            topologies.append(topology)

    def train(topology: _Topology) -> Hybrid:
        clusters = _nearest(inputs, topology.centres)
        networks = []
        for cluster, neurons in enumerate(topology.neurons):
            job.report(1.0)
            rows = clusters == cluster
            networks.append(train_network(inputs[rows], target[rows], neurons, random))
        return Hybrid(topology.centres, tuple(networks))

    best, single = min(topologies, key=lambda each: each.squared_error), train(topologies[0])
    return single if best is topologies[0] else train(best), single


def _divide(
    inputs: FloatArray, target: FloatArray, count: int, random: np.random.Generator, job: Job
) -> _Topology | None:
    centres, _ = kmeans(inputs, count, iter=_RESTARTS, rng=random)
    clusters = _nearest(inputs, centres)
    if np.bincount(clusters, minlength=count).min() < SMALLEST_CLUSTER:
        return None
    errors = np.zeros((count, len(NEURON_COUNTS)))
    for cluster, size in np.ndindex(errors.shape):
        job.report(cluster / count)
        rows = clusters == cluster
        errors[cluster, size] = _cross_validate(
            inputs[rows], target[rows], NEURON_COUNTS[size], random
        )
    neurons = tuple(NEURON_COUNTS[size] for size in errors.argmin(axis=1))
    return _Topology(centres, neurons, float(errors.min(axis=1).sum()))


def _cross_validate(
    inputs: FloatArray, target: FloatArray, neurons: int, random: np.random.Generator
) -> float:
    """Each fold is one stretch of time: shuffled folds would leak between neighbouring rows."""
    folds = np.arange(len(inputs)) * _FOLDS // len(inputs)
    squared_error = 0.0
    for fold in range(_FOLDS):
        held = folds == fold
        network = train_network(inputs[~held], target[~held], neurons, random)
        squared_error += float(np.square(network.predict(inputs[held]) - target[held]).sum())
    return squared_error


def _nearest(inputs: FloatArray, centres: FloatArray) -> IntArray:
    return vq(inputs, centres)[0]
