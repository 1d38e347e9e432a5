"""The part of a log in which the stack ran, laid out as the twin's inputs and targets."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import BoolArray, FloatArray, IntArray
from engine.core.moving import moving_max, moving_median
from engine.domain.profile import USUAL_AMBIENT_C, WORKING_CELL_V
from engine.domain.readings import Readings, runs_of
from engine.domain.stack_kinds import Part
from engine.domain.stops import NOT_RUNNING, stopped_rows
from engine.twin.population import OUTPUTS, STACK_RUN_ROW
from engine.twin.twin import Twin

_DEAD_CELL_V = 0.01
OPEN_CIRCUIT_SHARE = 0.005  # of the rated current
_SETTLING_S = 30
_SHORTEST_STOP_S = 5
_SHORTEST_RUN_S = 10


@dataclass(frozen=True, eq=False)
class StackRun:
    rows: IntArray  # of the readings
    time_s: FloatArray
    table: np.ndarray  # of engine.twin.population.STACK_RUN_ROW, with a weight of 1 on each reading
    ambient_known: bool  # else the table holds a first guess

    @property
    def current_a(self) -> FloatArray:
        return self.table["reading_a"]

    @property
    def tells_ambient(self) -> bool:
        """Whether the ambient was not logged, but can be estimated from the stack's temperature."""
        is_read = np.isfinite(self.measured("stack_temp")).any()
        return bool(is_read and not self.ambient_known and not self.table["held"].any())

    def measured(self, output: str) -> FloatArray:
        column = OUTPUTS.index(output)
        return np.where(self.table["weight"][:, column], self.table["measured"][:, column], np.nan)

    def along(self, readings: Readings, channel: str) -> FloatArray:
        """Any channel on these rows, where the stack was settled and under load."""
        return np.where(
            np.isnan(self.measured("voltage")), np.nan, readings.get(channel)[self.rows]
        )

    def stretches(self) -> list[slice]:
        edges = [*np.flatnonzero(self.table["starts"]).tolist(), len(self.rows)]
        return [slice(edges[k], edges[k + 1]) for k in range(len(edges) - 1)]


def unsettled_rows(stopped: BoolArray) -> BoolArray:
    """The stopped rows, and those near enough to them for the voltage to be on its ramp."""
    return moving_max(stopped, 2 * _SETTLING_S + 1)


def stack_run_of(readings: Readings, twin: Twin) -> StackRun:
    stopped = stopped_rows(readings, twin.profile.cells)
    current_a = np.maximum(readings.bridged("current"), 0.0)
    ran = _ran(readings, stopped, current_a)
    rows = np.flatnonzero(ran)
    table = np.zeros(len(rows), STACK_RUN_ROW)
    time_s = readings.time_s[rows]
    if not rows.size:
        return StackRun(rows, time_s, table, False)

    table["reading_a"] = np.minimum(current_a[rows], 10 * twin.profile.limiting_current_a)
    table["air_slpm"] = twin.supply.air_flow(table["reading_a"])
    table["fuel_barg"] = twin.supply.fuel_pressure(table["reading_a"])
    table["starts"] = readings.after_gap[rows] | (np.diff(rows, prepend=-2) > 1)
    table["ambient_c"] = _filled(readings, "ambient_temp", USUAL_AMBIENT_C)[rows]
    stack_c = _filled(readings, "stack_temp", table["ambient_c"][0])
    usual_c = moving_median(stack_c, 11)  # all that follows rests on this reading
    table["start_c"] = np.where(np.abs(stack_c - usual_c) < 1.0, stack_c, usual_c)[rows]
    if not readings.has("ambient_temp"):
        table["ambient_c"] = min(table["start_c"].min(), USUAL_AMBIENT_C)
    table["held"] = twin.profile.kind.has(Part.THERMOSTAT)

    measured = np.column_stack([readings.get(name) for name in OUTPUTS])
    # The twin knows nothing of the voltage's ramps at start-up and shutdown, nor of a load that
    # holds an idle stack's voltage.
    unloaded = current_a < OPEN_CIRCUIT_SHARE * twin.profile.rated_current_a
    measured[unsettled_rows(stopped) | unloaded, 0] = np.nan
    table["weight"] = np.isfinite(measured[rows])
    table["measured"] = np.nan_to_num(measured[rows])
    return StackRun(rows, time_s, table, readings.has("ambient_temp"))


def _ran(readings: Readings, stopped: BoolArray, current_a: FloatArray) -> BoolArray:
    ran = ~stopped & np.isfinite(current_a)
    for pause in runs_of(~ran):
        inside = pause.start > 0 and pause.stop < len(ran)
        if inside and pause.stop - pause.start < _SHORTEST_STOP_S:
            ran[pause] = np.isfinite(current_a[pause])
    for run in runs_of(ran):
        ran[run] = run.stop - run.start >= _SHORTEST_RUN_S
    return ran


def _filled(readings: Readings, channel: str, fallback_c: float) -> FloatArray:
    values = readings.get(channel)
    known = np.isfinite(values)
    if not known.any():
        return np.full(len(values), fallback_c)
    return np.interp(readings.time_s, readings.time_s[known], values[known]).clip(-40.0, 140.0)


def misfit_cell_v(readings: Readings, cells: int) -> float | None:
    """The log's highest volts per cell, if no stack of this many cells could give them."""
    if not readings.has("voltage"):
        return None
    loaded = np.isfinite(readings.get("voltage")) & (readings.bridged("current") > 0.2)
    volts = readings.get("voltage")[loaded & ~np.isin(readings.get("state_code"), NOT_RUNNING)]
    cell_v = float(np.percentile(volts, 99)) / cells if volts.size else 0.0
    possible = cell_v < _DEAD_CELL_V or WORKING_CELL_V[0] <= cell_v <= WORKING_CELL_V[1]
    return None if possible else cell_v
