"""Evaluates populations and keeps the score of one search."""

import math

import numpy as np

from engine.arrays import FloatArray
from engine.fitting.problem import Problem
from engine.fitting.space import Space


class Tally:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.space = Space(problem)
        self.best = self.space.start
        self.cost = math.inf
        self.history: list[float] = []
        self.evaluations = 0

    def evaluate(self, points: FloatArray) -> FloatArray:
        """One iteration. An individual whose simulation diverged ranks last."""
        costs = np.asarray(self.problem.cost(points), dtype=float)
        costs = np.where(np.isfinite(costs), costs, np.inf)
        leader = int(costs.argmin())
        if costs[leader] < self.cost:
            self.best, self.cost = points[leader].copy(), float(costs[leader])
        self.evaluations += len(points)
        self.history.append(self.cost)
        return costs

    def has_stalled(self, iterations: int, tolerance: float) -> bool:
        """Whether the last iterations together gained less than this share of the cost."""
        if len(self.history) <= iterations:
            return False
        return self.history[-1 - iterations] - self.cost <= tolerance * abs(self.cost)
