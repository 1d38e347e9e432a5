"""The box in which a search moves, and its map to the unit cube."""

import numpy as np

from engine.core.arrays import FloatArray
from engine.optimise.problem import Problem


class Space:
    """In the unit cube every parameter runs from 0 to 1, by ratio if it is logarithmic."""

    def __init__(self, problem: Problem) -> None:
        parameters = problem.parameters
        self.size = len(parameters)
        self.lower = np.array([parameter.lower for parameter in parameters], dtype=float)
        self.upper = np.array([parameter.upper for parameter in parameters], dtype=float)
        defaults = np.array([parameter.default for parameter in parameters], dtype=float)
        self.start = self.clip(defaults if problem.start is None else problem.start)
        self._logarithmic = np.array([parameter.logarithmic for parameter in parameters])
        self._origin = self._straighten(self.lower)
        self._width = self._straighten(self.upper) - self._origin

    def clip(self, points: FloatArray) -> FloatArray:
        return np.clip(points, self.lower, self.upper)

    def to_unit(self, points: FloatArray) -> FloatArray:
        pinned = self._width == 0
        return (self._straighten(points) - self._origin) / np.where(pinned, 1.0, self._width)

    def from_unit(self, units: FloatArray) -> FloatArray:
        straight = self._origin + units * self._width
        return self.clip(np.exp(straight, out=straight, where=self._logarithmic))

    def _straighten(self, points: FloatArray) -> FloatArray:
        return np.log(points, out=np.array(points, dtype=float), where=self._logarithmic)
