"""How firmly a fit's data hold each of its parameters."""

import numpy as np

from engine.core.arrays import FloatArray
from engine.optimise.polish import jacobian
from engine.optimise.problem import Problem
from engine.optimise.space import Space

ERROR_RISE = 0.02


def leeway(problem: Problem, best: FloatArray) -> FloatArray:
    """The share of its range that each parameter can move before the error rises by ERROR_RISE.

    The others are free to make up for it, so two that only act together both come out loose.
    It is the profile of the least-squares problem, linearised at `best`, and is capped at 1.
    """
    assert problem.residuals is not None
    space = Space(problem)
    values, slopes = jacobian(problem.residuals, space, space.to_unit(best))
    curvature = slopes @ slopes.T
    curvature += 1e-12 * (curvature.diagonal().max() or 1.0) * np.eye(space.size)
    allowance = ((1 + ERROR_RISE) ** 2 - 1) * values @ values
    return np.sqrt(allowance * np.linalg.inv(curvature).diagonal()).clip(max=1.0)
