"""Bounded Levenberg-Marquardt, arranged for models that evaluate a population at once.

An iteration is two calls: one for the whole Jacobian, one for a ladder of damping values.
"""

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.optimise.problem import PopulationFunction
from engine.optimise.search_state import SearchState
from engine.optimise.space import Space

_DIFFERENCE_STEP = 1e-6  # of a parameter's range
_DAMPINGS = np.logspace(-12, 0.5, 16)  # times the largest curvature
_MAX_ITERATIONS = 80
_PATIENCE = 3
_TOLERANCE = 3e-5


def polish(state: SearchState, residuals: PopulationFunction, job: Job) -> None:
    """Descend from the attempt's leader. Steps are judged by the cost, so it never gets worse."""
    space = state.space
    if not np.isfinite(state.leader_cost):
        return
    for iteration in range(1, _MAX_ITERATIONS + 1):
        here = space.to_unit(state.leader)
        values, slopes = jacobian(residuals, space, here)
        state.evaluations += space.size + 1
        steps = _bounded_steps(slopes @ slopes.T, slopes @ values, -here, 1 - here)
        state.evaluate(space.from_unit(here + steps))
        job.report(1 - 0.9**iteration, state.cost)  # nobody knows how many remain
        if state.has_stalled(1, 0.0) or state.has_stalled(_PATIENCE, _TOLERANCE):
            return


def jacobian(
    residuals: PopulationFunction, space: Space, here: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The residuals at a point of the unit cube, and their slopes with one row a parameter."""
    nudges = np.where(here > 0.5, -_DIFFERENCE_STEP, _DIFFERENCE_STEP)
    rows = residuals(space.from_unit(np.vstack([here, here + np.diag(nudges)])))
    with np.errstate(invalid="ignore"):
        slopes = rows[1:] - rows[0]
    slopes *= 1 / nudges[:, None]
    slopes[~np.isfinite(slopes.sum(axis=1))] = 0.0  # at the edge of divergence: hold it still
    return rows[0], slopes


def _bounded_steps(
    curvature: FloatArray, gradient: FloatArray, lowest: FloatArray, highest: FloatArray
) -> FloatArray:
    """For each damping, the step within the box that minimises the quadratic model.

    A primal active-set method, run on all dampings at once.
    """
    identity = np.eye(gradient.size)
    scale = curvature.diagonal().max() or 1.0
    systems = curvature / scale + _DAMPINGS[:, None, None] * identity
    gradient = gradient / scale
    steps = np.zeros((_DAMPINGS.size, gradient.size))
    held = np.tile(np.where(gradient > 0, lowest, -highest) >= 0, (_DAMPINGS.size, 1))
    for _ in range(2 * gradient.size):
        slope = gradient + np.einsum("kij,kj->ki", systems, steps)
        reduced = np.where(held[:, :, None] | held[:, None, :], identity, systems)
        moves = np.linalg.solve(reduced, np.where(held, 0.0, -slope)[..., None])[..., 0]
        room = np.where(moves > 0, highest, lowest) - steps
        reach = np.divide(room, moves, out=np.full_like(moves, np.inf), where=moves != 0)
        share = np.clip(reach.min(axis=1, keepdims=True), 0.0, 1.0)
        steps += share * moves
        blocked = reach <= share
        slope = gradient + np.einsum("kij,kj->ki", systems, steps)
        pulled_inward = slope * (steps - (lowest + highest) / 2) > 0
        released = held & pulled_inward & ~blocked.any(axis=1, keepdims=True)
        if not (blocked.any() or released.any()):
            break
        held = (held | blocked) & ~released
    return steps
