"""Calibration of the twin, stated as a problem for any optimiser."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import FloatArray
from engine.domain.profile import StackProfile
from engine.optimise.problem import Parameter, Problem
from engine.twin.coefficients import COEFFICIENTS
from engine.twin.population import OUTPUTS, Population, run_population
from engine.twin.stack_run import StackRun

FULL_SCALE_C = 80.0
_FULL_SCALE_CELL_V = 50.0 / 47  # the Nexa's 50 V
_FULL_SCALE_FAN_PCT = 600.0  # the duty guides the controller's fit, and must not dominate it
# Moving a coefficient across its whole range costs as much as this error, in per cent. It holds
# what the logs cannot pin down near its physical default.
_PULL_PCT = 0.03
# Held nearer their defaults: they shape the twin beyond the logs' loads, and a purge biases them.
_FIRMER_PULL = {
    **dict.fromkeys(("c_Pot2", "x_OhmT", "x_Water"), 2.5),
    **dict.fromkeys(("c_TDD", "x_WaterLag", "x_FanCurve", "x_FanIdle", "x_FanReset"), 4.0),
    "x_FanTarget": 8.0,
}
_MOST_DAYS = 8  # with more logs, their drifts average out by themselves
_AMBIENT_SPAN_K = 25.0
_MOST_RESIDUAL_ROWS = 20_000


def full_scale_v(profile: StackProfile) -> float:
    return profile.cells * _FULL_SCALE_CELL_V


def error_pct(profile: StackProfile, rmse_v: float, rmse_t: float | None) -> float:
    """The thesis's eqs. 49 and 50: the mean of the two errors, or the voltage's alone."""
    if rmse_t is None:
        return 100.0 * rmse_v / full_scale_v(profile)
    return 50.0 * (rmse_v / full_scale_v(profile) + rmse_t / FULL_SCALE_C)


class TwinFit:
    """An individual is the coefficients, each missing ambient, and the drift of each log.

    Without the drifts, the fit would bend the twin to account for the differences between days.
    Its cost is the quadratic mean of the voltage and temperature errors in per cent of full scale,
    so that least squares and the searches minimise one and the same thing.
    """

    def __init__(
        self, profile: StackProfile, stack_runs: Sequence[StackRun], threads: int | None = None
    ) -> None:
        self.profile, self._threads, self._logs = profile, threads, len(stack_runs)
        self.table = _joined(profile, stack_runs)
        self._guessed = [k for k, stack_run in enumerate(stack_runs) if stack_run.tells_ambient]
        self.parameters = COEFFICIENTS + tuple(
            Parameter(f"ambient_{k + 1}", "K", 0.0, -_AMBIENT_SPAN_K, _AMBIENT_SPAN_K)
            for k in self._guessed
        )
        self._days = len(stack_runs) if 1 < len(stack_runs) <= _MOST_DAYS else 0
        self.parameters += tuple(
            Parameter(f"{name}_{k + 1}", unit, 0.0, -span, span)
            for name, unit, span in (("offset", "V", 0.04), ("cooling", "", 0.3))
            for k in range(self._days)
        )
        self._logarithmic = np.array([entry.logarithmic for entry in self.parameters])
        default, lower, upper = self._scaled(
            np.array([(entry.default, entry.lower, entry.upper) for entry in self.parameters]).T
        )
        firmness = np.array([_FIRMER_PULL.get(entry.name, 1.0) for entry in self.parameters])
        self._default, self._pull = default, _PULL_PCT * firmness / (upper - lower)

    def problem(self, start: FloatArray | None = None) -> Problem:
        return Problem(self.parameters, self.cost, self.residuals, start)

    def cost(self, individuals: FloatArray) -> FloatArray:
        errors = run_population(
            self.profile, self.population(individuals), self.table, 0, self._threads
        )
        return np.sqrt(errors.squares + (self.pulls(individuals) ** 2).sum(axis=1))

    def residuals(self, individuals: FloatArray) -> FloatArray:
        return np.hstack([self.misfits(individuals), self.pulls(individuals)])

    def misfits(self, individuals: FloatArray) -> FloatArray:
        blocks = int(self.table["block"][-1]) + 1
        errors = run_population(
            self.profile, self.population(individuals), self.table, blocks, self._threads
        )
        return errors.blocks.reshape(len(individuals), -1) * np.sqrt(blocks / len(self.table))

    def population(self, individuals: FloatArray) -> Population:
        offsets_k = np.zeros((len(individuals), self._logs))
        edges = np.cumsum([len(COEFFICIENTS), len(self._guessed), self._days])
        coefficients, offsets_k[:, self._guessed], *drifts = np.split(individuals, edges, axis=1)
        if not self._days:
            return Population(coefficients, offsets_k)
        offsets_v, coolings = (drift - drift.mean(axis=1, keepdims=True) for drift in drifts)
        return Population(coefficients, offsets_k, day_offsets_v=offsets_v, day_coolings=coolings)

    def pulls(self, individuals: FloatArray) -> FloatArray:
        return (self._scaled(individuals) - self._default) * self._pull

    def _scaled(self, individuals: FloatArray) -> FloatArray:
        return np.log(individuals, out=individuals.astype(float), where=self._logarithmic)


def _joined(profile: StackProfile, stack_runs: Sequence[StackRun]) -> np.ndarray:
    table = np.concatenate([stack_run.table for stack_run in stack_runs])
    table["log"] = np.repeat(
        range(len(stack_runs)), [len(stack_run.table) for stack_run in stack_runs]
    )
    table["block"] = np.arange(len(table)) // -(-len(table) // _MOST_RESIDUAL_ROWS)
    scales = np.array([full_scale_v(profile), FULL_SCALE_C, _FULL_SCALE_FAN_PCT])
    counts = np.maximum(table["weight"].sum(axis=0), 1.0)
    counts[OUTPUTS.index("fan")] = counts.max()  # a few readings of it must not weigh like many
    table["weight"] *= 100.0 / scales / np.sqrt(2 * counts)
    return table
