"""Sudden steps of the voltage at a steady load."""

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.moving import moving_max, moving_median
from engine.domain.readings import runs_of
from engine.habits.filters import filled, robust_sd
from engine.habits.observation import Observation

_LEAST_CELL_MV, _SIGMAS = 5.0, 6.0
_DEEPEST_PURGE_MV = 25.0  # with no regulator behind it, a purge makes the voltage dip
_WITHIN_S = 3
_COARSEST_S = 2.0
_STEADY_S, _STEADY_LOAD = 10, 0.025


def sudden_falls(observed: Observation) -> IntArray:
    rows, depths_mv = sudden_steps(observed, -observed.cell_error_mv)
    return rows if observed.is_controlled else rows[depths_mv > _DEEPEST_PURGE_MV]


def sudden_steps(observed: Observation, error_mv: FloatArray) -> tuple[IntArray, FloatArray]:
    """The row and height of each rise that is over within three seconds and lasts as long."""
    if observed.readings.period_s > _COARSEST_S or len(error_mv) < 4 * _STEADY_S:
        return np.empty(0, np.int64), np.empty(0)
    level_mv = moving_median(filled(error_mv), 5)
    change_mv = level_mv - np.roll(level_mv, _WITHIN_S)
    load = moving_median(observed.load, 3)
    moving = np.abs(load - np.roll(load, _WITHIN_S)) > _STEADY_LOAD * (0.2 + load)
    unread = np.isnan(observed.readings.bridged("voltage")[observed.run.rows])
    disturbed = moving | unread | (observed.since_start_s < 4 * _STEADY_S)
    steady = ~moving_max(disturbed, 2 * _STEADY_S + 1) & np.isfinite(error_mv)
    least_mv = max(_LEAST_CELL_MV, _SIGMAS * robust_sd(np.diff(error_mv)) / np.sqrt(2))
    rises = runs_of(steady & (change_mv > least_mv))
    rows = np.array([rise.start for rise in rises], np.int64)
    apart = np.diff(rows, prepend=-_STEADY_S) > _WITHIN_S
    return rows[apart], np.array([change_mv[rise].max() for rise in rises])[apart]


def loses_one_cell(observed: Observation) -> bool:
    """Once, at a calm load, the voltage drops by one cell's worth within seconds."""
    if observed.readings.period_s > _COARSEST_S or len(observed.load) < 4 * _STEADY_S:
        return False
    twin_mv = 1e3 * observed.held.signal("cell_v")
    one_cell_mv = np.maximum(twin_mv, 1.0) / observed.twin.profile.cells
    level_mv = moving_median(filled(observed.cell_error_mv), 5)
    cells = (np.roll(level_mv, _WITHIN_S) - level_mv) / one_cell_mv
    lasting = (np.roll(level_mv, _STEADY_S) - np.roll(level_mv, -_STEADY_S)) / one_cell_mv
    calm = np.abs(np.roll(twin_mv, _WITHIN_S) - twin_mv) < 0.4 * one_cell_mv
    settled = observed.since_start_s > 4 * _STEADY_S
    return len(runs_of((cells > 0.7) & (cells < 1.4) & (lasting > 0.5) & calm & settled)) == 1
