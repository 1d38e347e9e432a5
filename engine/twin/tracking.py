"""The twin driven along the part of a log in which the stack ran."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import FloatArray
from engine.domain.faults import Fault
from engine.twin.population import OUTPUTS, Population, run_population
from engine.twin.simulation import RunningTwin, Simulation, joined, simulate
from engine.twin.stack_run import StackRun
from engine.twin.twin import Twin

_TRIALS = 32  # ambients tried in each of two passes
_COLDEST_AMBIENT_C = -15.0
_AMBIENT_OVER_STACK_K = 3.0  # a running stack is no cooler than its room, but for sensor error


def with_estimated_ambient(twin: Twin, stack_run: StackRun) -> StackRun:
    """Where the log has no ambient, the one value that brings the healthy twin closest to it."""
    if not stack_run.tells_ambient:
        return stack_run
    stack_c = stack_run.measured("stack_temp")
    table = stack_run.table.copy()
    table["ambient_c"] = 0.0
    table["weight"] *= np.array(OUTPUTS) == "stack_temp"
    lowest_c = _COLDEST_AMBIENT_C
    highest_c = np.clip(np.nanmin(stack_c) + _AMBIENT_OVER_STACK_K, lowest_c, 100.0)
    for _ in range(2):
        trials_c = np.linspace(lowest_c, highest_c, _TRIALS)
        population = Population(twin.copies(_TRIALS), trials_c[:, None])
        best = int(run_population(twin.profile, population, table).squares.argmin())
        lowest_c, highest_c = trials_c[max(best - 1, 0)], trials_c[min(best + 1, _TRIALS - 1)]
    table["ambient_c"], table["weight"] = trials_c[best], stack_run.table["weight"]
    return replace(stack_run, table=table)


def true_current_a(stack_run: StackRun, faults: Sequence[Fault], cells: int) -> FloatArray:
    """The logged current, corrected for any of these faults that is the current sensor's."""
    load_a = stack_run.current_a.copy()
    for fault in faults:
        if fault.kind.target == "reading_factor":
            load_a[stack_run.time_s >= fault.onset_s] /= fault.factor(cells)
    return load_a


def free_run(twin: Twin, stack_run: StackRun, faults: Sequence[Fault] = ()) -> Simulation:
    """It takes from the log its current, its ambient and the first temperature of each stretch."""
    if stack_run.table["held"].any():
        return held_run(twin, stack_run, {"stack_temp": stack_run.table["start_c"]})
    load_a = true_current_a(stack_run, faults, twin.profile.cells)
    parts = []
    for rows in stack_run.stretches():
        table, first_s = stack_run.table[rows], stack_run.time_s[rows.start]
        shifted = [replace(fault, onset_s=max(fault.onset_s - first_s, 0.0)) for fault in faults]
        parts.append(simulate(twin, load_a[rows], table["ambient_c"], table["start_c"][0], shifted))
    return joined(parts)


def held_run(twin: Twin, stack_run: StackRun, held: Mapping[str, FloatArray]) -> Simulation:
    """The twin held to measured channels, one value for each row of the run."""
    parts = []
    for rows in stack_run.stretches():
        table = stack_run.table[rows]
        part = {name: values[rows] for name, values in held.items()}
        running = RunningTwin(twin, table["start_c"][0])
        parts.append(running.run(table["reading_a"], table["ambient_c"], held=part))
    return joined(parts)


def rmse(stack_run: StackRun, simulation: Simulation, output: str) -> float | None:
    errors = stack_run.measured(output) - simulation.channels[output]
    return float(np.sqrt(np.nanmean(errors**2))) if np.isfinite(errors).any() else None
