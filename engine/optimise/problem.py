"""What an optimiser is given and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from engine.core.arrays import FloatArray
from engine.core.entries import within

# Takes one individual a row, in the parameters' own units.
PopulationFunction = Callable[[FloatArray], FloatArray]


@dataclass(frozen=True)
class Parameter:
    name: str
    unit: str
    default: float
    lower: float
    upper: float
    logarithmic: bool = False  # searched by ratio; needs a positive lower bound
    extension: bool = False  # not in the published model


@dataclass(frozen=True)
class Problem:
    parameters: tuple[Parameter, ...]
    cost: PopulationFunction  # one value an individual
    residuals: PopulationFunction | None = None  # one row an individual; allows least squares
    start: FloatArray | None = None  # a warm start in place of the defaults


@dataclass(frozen=True)
class ScoutSettings:
    """Scout EA's controls, at the values of the thesis's table 2 and figure 13."""

    share: float = 0.5  # of the population that scouts: X_s
    dispersion: float = 0.5  # v_d
    gatherer_weights: tuple[float, float] = (0.1, 0.0)  # at the first iteration and the last
    scout_weights: tuple[float, float] = (4.0, 0.0)


@dataclass(frozen=True)
class SearchOptions:
    algorithm: str | None = None  # None is the default algorithm
    population: int | None = None  # None is the algorithm's own choice
    iterations: int | None = None
    seed: int = 0
    polish: bool = True
    target_error: float | None = None  # a cost at which the population search stops
    scout: ScoutSettings | None = None  # for the published Scout only


@dataclass(frozen=True, eq=False)
class SearchResult:
    algorithm: str
    best: FloatArray
    cost: float
    history: FloatArray  # best cost after each iteration, polish included
    evaluations: int
    seconds: float


def stored_values(parameters: tuple[Parameter, ...]) -> dict[str, object]:
    """What a document may hold under the name of each parameter."""
    return {each.name: Annotated[float, within(each.lower, each.upper)] for each in parameters}
