"""The seven-parameter polarization model of Amphlett and Mann, the field's usual benchmark."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import InputError
from engine.optimise.problem import Parameter, Problem
from engine.optimise.search import search

LOWEST_WATER_CONTENT = 10.0
USUAL_HIGHEST_WATER_CONTENT = 23.0
_LEAST_POINTS = 5  # the three constant terms of the activation loss act as one


@dataclass(frozen=True)
class CurveConditions:
    cells: int
    area_cm2: float
    membrane_cm: float
    limit_a_cm2: float
    temp_k: float
    hydrogen_atm: float
    oxygen_atm: float
    highest_water_content: float = USUAL_HIGHEST_WATER_CONTENT


@dataclass(frozen=True, eq=False)
class CurveFit:
    parameters: tuple[Parameter, ...]
    values: FloatArray
    sse_v2: float
    rmse_v: float
    skipped: int  # points that lack a number, or the positive current that a logarithm needs


def fit_curve(
    current_a: FloatArray, voltage_v: FloatArray, conditions: CurveConditions
) -> CurveFit:
    """Least squares within the bounds that the literature uses."""
    usable = np.isfinite(current_a) & np.isfinite(voltage_v) & (current_a > 0)
    current_a, voltage_v = current_a[usable], voltage_v[usable]
    if current_a.size < _LEAST_POINTS:
        raise InputError("optimisers.error.few_points", least=_LEAST_POINTS)
    limit_a = conditions.limit_a_cm2 * conditions.area_cm2
    if current_a.max() >= limit_a:
        raise InputError("optimisers.error.beyond_limit", current=current_a.max(), limit=limit_a)

    def residuals(population: FloatArray) -> FloatArray:
        return stack_voltage(population, current_a, conditions) - voltage_v

    parameters = _parameters(conditions.highest_water_content)
    result = search(Problem(parameters, lambda rows: (residuals(rows) ** 2).sum(axis=1), residuals))
    rmse_v = (result.cost / current_a.size) ** 0.5
    return CurveFit(parameters, result.best, result.cost, rmse_v, int((~usable).sum()))


def stack_voltage(
    population: FloatArray, current_a: FloatArray, conditions: CurveConditions
) -> FloatArray:
    """One curve a row of parameters; NaN where the membrane would be drier than its law allows."""
    xi1, xi2, xi3, xi4, water, b_v, contact_ohm = population.T[:, :, None]
    temp_k, density = conditions.temp_k, current_a / conditions.area_cm2
    gases = np.log(conditions.hydrogen_atm * np.sqrt(conditions.oxygen_atm))
    nernst_v = 1.229 - 0.85e-3 * (temp_k - 298.15) + 4.3085e-5 * temp_k * gases
    dissolved_oxygen = conditions.oxygen_atm / (5.08e6 * np.exp(-498 / temp_k))
    activation_v = -xi1 - temp_k * (xi2 + xi3 * np.log(dissolved_oxygen) + xi4 * np.log(current_a))
    wetness = water - 0.634 - 3 * density
    resistivity_ohm_cm = (
        181.6
        * (1 + 0.03 * density + 0.062 * (temp_k / 303) ** 2 * density**2.5)
        / (np.where(wetness > 0, wetness, np.nan) * np.exp(4.18 * (temp_k - 303) / temp_k))
    )
    ohmic_v = density * resistivity_ohm_cm * conditions.membrane_cm + current_a * contact_ohm
    concentration_v = -b_v * np.log(1 - density / conditions.limit_a_cm2)
    return np.asarray(conditions.cells * (nernst_v - activation_v - ohmic_v - concentration_v))


def _parameters(highest_water_content: float) -> tuple[Parameter, ...]:
    return (
        Parameter("xi1", "V", -0.948, -1.19969, -0.8532),
        Parameter("xi2", "V/K", 0.003, 0.001, 0.005),
        Parameter("xi3", "V/K", 7.6e-5, 3.6e-5, 9.8e-5),
        Parameter("xi4", "V/K", -1.93e-4, -2.6e-4, -9.54e-5),
        Parameter("lambda", "", 14.0, LOWEST_WATER_CONTENT, highest_water_content),
        Parameter("b_V", "V", 0.016, 0.0136, 0.5),
        Parameter("Rc_ohm", "Ω", 3e-4, 1e-4, 8e-4),
    )
