"""How far a log is from a twin, allowing for all that a healthy unit does by itself.

The errors are block means of voltage and temperature. A healthy unit's are Gaussian, and the sum
of three parts: quick noise, a slow wander, and a few drifts that hold for the whole log. The
misfit is the χ² under that model, so that autocorrelated samples are not counted as independent.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dtbtrs

from engine.calibration.calibration import Scatter
from engine.core.arrays import BoolArray, FloatArray
from engine.twin.coefficients import NAMES
from engine.twin.population import START_OFFSETS, Population, run_population
from engine.twin.stack_run import StackRun
from engine.twin.twin import Twin

BLOCK_S = 20.0
_WANDER_S = 300.0
_LARGEST_DRIFT = 4.0  # standard deviations
_AMBIENT_SENSOR_K, _AMBIENT_GUESS_K = 0.3, 8.0
_MOST_STRETCHES = 20  # that get an unknown first state of their own


@dataclass(frozen=True, eq=False)
class Series:
    """The blocks of one output."""

    columns: slice  # in a row of errors
    time_s: FloatArray  # each block's middle
    quick: float
    slow: float


class Comparison:
    def __init__(
        self, twin: Twin, stack_run: StackRun, judged: BoolArray, scatter: Scatter
    ) -> None:
        self.twin, self.stack_run = twin, stack_run
        self._lay_out_blocks(judged)
        volts_s, kelvin_s = (self._middle_s[used] for used in self._used)
        count = len(volts_s)
        self.voltage = Series(slice(0, count), volts_s, scatter.quick_v, scatter.slow_v)
        self.heat = Series(slice(count, None), kelvin_s, scatter.quick_k, scatter.slow_k)
        self._whiteners = [_Whitener(series) for series in (self.voltage, self.heat)]

        errors = self.errors(_drifted(twin, stack_run, scatter))
        self.healthy = errors[0]
        self._slopes = self._split_by_stretch(errors[0] - errors[1:])
        self.drift_deviation = np.sqrt((self._slopes**2).sum(axis=0))
        stacked = np.vstack([self._whiten(self._slopes).T, np.eye(len(self._slopes))])
        self._basis, self._triangle = np.linalg.qr(stacked)

    def errors(self, population: Population) -> FloatArray:
        """Measured less simulated: a row for each individual, voltage blocks first."""
        run = run_population(self.twin.profile, population, self._table, len(self._middle_s))
        return np.hstack([run.blocks[:, k, used] for k, used in enumerate(self._used)])

    def standardised(self, errors: FloatArray) -> FloatArray:
        """Rows whose squared length is the misfit, and whose dot products compare explanations."""
        white = np.pad(self._whiten(errors), ((0, 0), (0, len(self._slopes))))
        return white - (white @ self._basis) @ self._basis.T

    def misfit(self, errors: FloatArray) -> float:
        return float((self.standardised(errors[None]) ** 2).sum())

    def drifts(self, errors: FloatArray) -> FloatArray:
        """The likeliest drifts in deviations; offset, resistance and cooling come first."""
        white = self._whiten(errors[None])[0]
        return np.linalg.solve(self._triangle, white @ self._basis[: len(white)])

    def unexplained(self, errors: FloatArray) -> FloatArray:
        """What is left of the errors after as much drift as a healthy unit may show."""
        return errors - self.drifts(errors).clip(-_LARGEST_DRIFT, _LARGEST_DRIFT) @ self._slopes

    def _lay_out_blocks(self, judged: BoolArray) -> None:
        table, time_s = self.stack_run.table.copy(), self.stack_run.time_s
        opens = (np.diff(time_s // BLOCK_S, prepend=-1) > 0) | (table["starts"] > 0)
        table["block"] = np.cumsum(opens) - 1
        table["weight"] *= judged[:, None]
        firsts = np.flatnonzero(opens)
        counts = np.add.reduceat(table["weight"], firsts)
        table["weight"] /= np.maximum(counts, 1.0)[table["block"]]
        self._table, self._used = table, [_well_filled(counts[:, k]) for k in range(2)]
        self._middle_s = np.add.reduceat(time_s, firsts) / np.diff(firsts, append=len(time_s))

    def _split_by_stretch(self, slopes: FloatArray) -> FloatArray:
        """Each stretch starts from its own unknown state."""
        time_s = np.concatenate([self.voltage.time_s, self.heat.time_s])
        stretches = sorted(self.stack_run.stretches(), key=lambda rows: rows.start - rows.stop)
        parts = [slopes[: -len(START_OFFSETS)]]
        for rows in stretches[:_MOST_STRETCHES]:
            first_s, last_s = self.stack_run.time_s[[rows.start, rows.stop - 1]]
            parts.append(slopes[-len(START_OFFSETS) :] * ((time_s >= first_s) & (time_s <= last_s)))
        return np.vstack(parts)

    def _whiten(self, errors: FloatArray) -> FloatArray:
        return np.hstack([whiten(errors) for whiten in self._whiteners])


class _Whitener:
    """Less its decayed predecessor, white noise plus a wander has a tridiagonal covariance."""

    def __init__(self, series: Series) -> None:
        self._columns = series.columns
        self._decay = np.exp(-np.diff(series.time_s, prepend=-np.inf) / _WANDER_S)
        squared = self._decay**2
        diagonal = series.slow**2 * (1 - squared) + series.quick**2 * (1 + squared)
        below = np.roll(-self._decay * series.quick**2, -1)
        self._factor = cholesky_banded([diagonal, below], lower=True) if diagonal.size else None

    def __call__(self, errors: FloatArray) -> FloatArray:
        own = errors[:, self._columns]
        if self._factor is None:
            return own
        return dtbtrs(self._factor, (own - self._decay * np.roll(own, 1, axis=1)).T, uplo="L")[0].T


def _well_filled(counts: FloatArray) -> BoolArray:
    usual = np.median(counts[counts > 0]) if counts.any() else 1.0
    return counts >= 0.4 * usual


def _drifted(twin: Twin, stack_run: StackRun, scatter: Scatter) -> Population:
    """The twin itself, then one copy for each drift and first state, moved by one deviation."""
    moves = _coefficient_drifts(twin.coefficients, scatter)
    size = 2 + len(moves) + len(START_OFFSETS)
    coefficients, ambient_k = twin.copies(size), np.zeros((size, 1))
    for row, move in enumerate(moves, 1):
        coefficients[row, [NAMES.index(name) for name in move]] += list(move.values())
    ambient_k[1 + len(moves)] = _AMBIENT_SENSOR_K if stack_run.ambient_known else _AMBIENT_GUESS_K
    starts = np.zeros((size, len(START_OFFSETS)))
    starts[-len(START_OFFSETS) :] = np.diag(_first_state_deviations(twin, stack_run))
    return Population(coefficients, ambient_k, starts)


def _coefficient_drifts(fitted: Mapping[str, float], scatter: Scatter) -> list[dict[str, float]]:
    return [
        # From day to day, as measured at calibration.
        {"c_Act1": scatter.offset_cell_v},
        {"c_Ohm1": scatter.resistance * fitted["c_Ohm1"]},
        {name: scatter.cooling * fitted[name] for name in ("c_HLh", "c_HLfan")},
        # What a calibration pins down loosely, and another kind of run brings out: the hottest
        # minutes, the largest steps, a high load on a cold stack.
        {"x_FanTarget": -1.5, "x_FanReset": 0.3},
        {"c_TDDG": 0.02 + 0.3 * fitted["c_TDDG"]},
        {"x_Water": 0.15 + 0.3 * fitted["x_Water"]},
        {"x_WaterLag": 0.6 * fitted["x_WaterLag"]},
        {"x_OhmT": 0.3},
        {"x_ActT": 0.06, "c_Act1": 0.06e-3 * 25},  # the tilt pivots at 50 °C
    ]


def _first_state_deviations(twin: Twin, stack_run: StackRun) -> list[float]:
    """A log that begins warm or under load hides more of its past than a cold start does."""
    first = stack_run.table[stack_run.table["starts"] > 0]
    warmth_k = float(np.abs(first["start_c"] - first["ambient_c"]).max())
    load = float(first["reading_a"].max()) / twin.profile.rated_current_a
    fan_awake = first["start_c"].max() > twin.coefficients["x_FanTarget"] - 8.0
    stack_k = 0.4 + 0.03 * warmth_k if np.isfinite(stack_run.measured("stack_temp")).any() else 15.0
    rated_density = twin.profile.rated_current_a / twin.profile.area_cm2
    return [stack_k, 0.5 + 0.3 * warmth_k, 8.0 * fan_awake, rated_density * (0.05 + 0.6 * load)]
