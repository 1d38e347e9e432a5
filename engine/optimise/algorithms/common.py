"""What the algorithms share. Equation and table numbers are those of Ariza's thesis."""

from collections.abc import Generator as Coroutine

import numpy as np
from numpy.random import Generator

from engine.core.arrays import FloatArray
from engine.optimise.space import Space

# An algorithm yields a population within the bounds and is sent its costs, for ever.
Populations = Coroutine[FloatArray, FloatArray, None]

DISPERSION = 0.5  # v_d, table 2
FIRST_WEIGHT = 0.9
LAST_WEIGHT = 0.1


def weight(
    iteration: int, iterations: int, first: float = FIRST_WEIGHT, last: float = LAST_WEIGHT
) -> float:
    """Eq. 54."""
    return first - (first - last) * iteration / iterations


def step_scale(space: Space, centre: FloatArray) -> FloatArray:
    """The thesis moves a coefficient by a share of itself. One at zero uses half its range."""
    return np.where(centre == 0, (space.upper - space.lower) / 2, centre)


def scatter(space: Space, centre: FloatArray, size: int, rng: Generator) -> FloatArray:
    """The thesis's first population: the centre, then each coefficient moved by its own share."""
    reach = step_scale(space, centre)
    points = centre + DISPERSION * reach * rng.uniform(-1, 1, (size, space.size))
    points[0] = centre
    return space.clip(points)


def keep_better(
    points: FloatArray, costs: FloatArray, rivals: FloatArray, rival_costs: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Row by row, whichever of the two costs less."""
    won = rival_costs < costs
    return np.where(won[:, None], rivals, points), np.where(won, rival_costs, costs)


def differences(points: FloatArray, count: int, rng: Generator) -> FloatArray:
    """Vectors between random pairs of distinct rows."""
    first = rng.integers(len(points), size=count)
    second = (first + rng.integers(1, len(points), size=count)) % len(points)
    return points[first] - points[second]
