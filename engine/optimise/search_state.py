"""Evaluates populations and keeps the score of one search."""

import math

import numpy as np

from engine.core.arrays import FloatArray
from engine.optimise.problem import Problem
from engine.optimise.space import Space


class SearchState:
    """A search may make several attempts. `best` is over all of them, `leader` over the present."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.space = Space(problem)
        self.best, self.cost = self.space.start, math.inf
        self.history: list[float] = []
        self.evaluations = 0
        self.begin_attempt()

    def begin_attempt(self) -> None:
        self.leader, self.leader_cost = self.space.start, math.inf
        self._attempt: list[float] = []

    def evaluate(self, points: FloatArray) -> FloatArray:
        """One iteration. An individual whose simulation diverged ranks last."""
        costs = np.asarray(self.problem.cost(points), dtype=float)
        costs = np.where(np.isfinite(costs), costs, np.inf)
        if costs.min() < self.leader_cost:
            self.leader, self.leader_cost = points[costs.argmin()].copy(), float(costs.min())
        if self.leader_cost < self.cost:
            self.best, self.cost = self.leader, self.leader_cost
        self.evaluations += len(points)
        self.history.append(self.cost)
        self._attempt.append(self.leader_cost)
        return costs

    def has_stalled(self, iterations: int, tolerance: float) -> bool:
        """Whether the attempt's last iterations gained less than this share of the cost."""
        if len(self._attempt) <= iterations:
            return False
        gain = self._attempt[-1 - iterations] - self.leader_cost
        return gain <= tolerance * abs(self.leader_cost)
