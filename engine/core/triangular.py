"""Solves with a Cholesky factor. NumPy cannot, and scipy.linalg is slow to import."""

import numpy as np

from engine.core.arrays import FloatArray

_BLOCK_ROWS = 24


def cholesky(covariance: FloatArray) -> FloatArray:
    """The lower factor."""
    return np.asarray(np.linalg.cholesky(covariance), np.float64)


def solve_lower(factor: FloatArray, values: FloatArray) -> FloatArray:
    """The x of `factor @ x = values`, by forward substitution, a block of rows at a time."""
    solution = np.empty(values.shape)
    for first in range(0, len(factor), _BLOCK_ROWS):
        rows = slice(first, first + _BLOCK_ROWS)
        left = values[rows] - factor[rows, :first] @ solution[:first]
        solution[rows] = np.linalg.inv(factor[rows, rows]) @ left
    return solution


def solve_factored(factor: FloatArray, values: FloatArray) -> FloatArray:
    """The x of `factor @ factor.T @ x = values`."""
    backwards = factor.T[::-1, ::-1].copy()  # an upper triangle, read from its end, is a lower one
    return solve_lower(backwards, solve_lower(factor, values)[::-1])[::-1]
