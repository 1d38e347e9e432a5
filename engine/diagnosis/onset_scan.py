"""The odds of one cause at every onset. It is the inner loop of step 6, so it is compiled."""

from math import erfc, log, pi, sqrt

import numpy as np

from engine.core.arrays import FloatArray
from engine.twin.compiling import cached

_FAR_TAIL = 25.0  # in standard deviations; erfc underflows soon after


@cached
def log_amount_prior(lowest: float, highest: float, amount: float, doubt: float) -> float:
    """Swaps the wide Gaussian that the algebra needs for a log-uniform prior on the range."""
    # Measured from the nearer end of the range, so that the two tails never cancel to nothing.
    near = max(lowest - amount, amount - highest) / doubt
    far = near + (highest - lowest) / doubt
    if near > _FAR_TAIL:
        inside = -0.5 * near**2 - log(near * sqrt(2 * pi))
    else:
        inside = log(max(0.5 * (erfc(near / sqrt(2)) - erfc(far / sqrt(2))), 1e-300))
    nearest = min(max(amount, lowest), highest)
    typical = min(sqrt(nearest**2 + 0.25 * doubt**2), highest)
    gaussian = -0.5 * (nearest / highest) ** 2 - log(highest * sqrt(2 * pi))
    return inside - log(typical * log(highest / lowest)) - gaussian


@cached
def scan_onsets(
    columns: FloatArray, gram: FloatArray, match: FloatArray, lowest: float, highest: float
) -> FloatArray:
    """The log Bayes factor and the amount, by profile. The first row of `columns` is the effect."""
    count = len(columns)
    rows, shapes = np.nonzero(columns)
    result, system = np.empty((2, len(gram))), np.empty((count, count + 1))
    for profile in range(len(gram)):
        system[:] = 0.0
        for a in range(len(rows)):
            size = columns[rows[a], shapes[a]]
            system[rows[a], count] += size * match[profile, shapes[a]]
            for b in range(len(rows)):
                product = gram[profile, shapes[a], shapes[b]]
                system[rows[a], rows[b]] += size * product * columns[rows[b], shapes[b]]
        guess = min(max(system[0, count] / (abs(system[0, 0]) + 1e-12), lowest), highest)
        score = 0.0
        for k in range(count - 1, -1, -1):  # integrates the side effects out, and then the amount
            spread = guess if k else highest
            pivot = max(system[k, k], 0.0) + 1 / spread**2
            score += 0.5 * (system[k, count] ** 2 / pivot - log(pivot * spread**2))
            for row in range(k):
                factor = system[row, k] / pivot
                system[row, count] -= factor * system[k, count]
                for column in range(k):
                    system[row, column] -= factor * system[k, column]
        amount = system[0, count] / pivot
        result[0, profile] = score + log_amount_prior(lowest, highest, amount, 1 / sqrt(pivot))
        result[1, profile] = amount
    return result
