"""A small way to write a mixed-integer programme for SciPy's HiGHS, a block of rows at a time."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, sparse

from engine.core.arrays import FloatArray, IntArray

# A coefficient and the variables it multiplies: one a row, or several summed along a second axis.
Term = tuple[ArrayLike, IntArray]


class Programme:
    def __init__(self) -> None:
        self._columns: list[FloatArray] = []  # lower limit, upper limit, cost, whole
        self._entries: list[FloatArray] = []  # row, column, coefficient
        self._limits: list[FloatArray] = []  # lower, upper
        self._column_count = self._row_count = 0

    def variables(
        self,
        count: int,
        upper: ArrayLike,
        *,
        lower: ArrayLike = 0.0,
        cost: ArrayLike = 0.0,
        whole: bool = False,
    ) -> IntArray:
        """Add variables, and return their places in the solution."""
        self._columns.append(_spread((count,), lower, upper, cost, whole))
        self._column_count += count
        return np.arange(self._column_count - count, self._column_count)

    def switches(self, count: int, allowed: ArrayLike = True) -> IntArray:
        return self.variables(count, allowed, whole=True)

    def at_most(self, limit: ArrayLike, *terms: Term) -> None:
        self._add_rows(-np.inf, limit, terms)

    def equal(self, value: ArrayLike, *terms: Term) -> None:
        self._add_rows(value, value, terms)

    def problem(self) -> dict[str, Any]:
        """The arguments of `scipy.optimize.milp`."""
        lower, upper, cost, whole = np.hstack(self._columns)
        rows, columns, coefficients = np.hstack(self._entries)
        places = (rows.astype(np.int32), columns.astype(np.int32))
        matrix = sparse.csc_array((coefficients, places), (self._row_count, self._column_count))
        matrix.eliminate_zeros()
        return {
            "c": cost,
            "integrality": whole,
            "bounds": optimize.Bounds(lower, upper),
            "constraints": optimize.LinearConstraint(matrix, *np.hstack(self._limits)),
        }

    def _add_rows(self, lower: ArrayLike, upper: ArrayLike, terms: tuple[Term, ...]) -> None:
        count = len(terms[0][1])
        rows = self._row_count + np.arange(count)
        for coefficient, places in terms:
            row_of = rows if places.ndim == 1 else rows[:, None]
            self._entries.append(_spread(places.shape, row_of, places, coefficient))
        self._limits.append(_spread((count,), lower, upper))
        self._row_count += count


def _spread(shape: tuple[int, ...], *values: ArrayLike) -> FloatArray:
    return np.array([np.broadcast_to(value, shape).ravel() for value in values], dtype=float)
