"""Many twins against one record at once: the individuals of a search."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from engine.core.arrays import FloatArray
from engine.domain.profile import StackProfile
from engine.twin.compiling import inlined, kernel
from engine.twin.equations import advance, derive, start
from engine.twin.lanes import WIDTH, ZERO_C_K, new_lanes

OUTPUTS = ("voltage", "stack_temp", "fan")
STEP_S = 1.0
_BATCH = 8  # lanes in one pass of the vector loop; padding to it avoids a scalar remainder

# One row a second. The twin starts afresh from `start_c` wherever `starts` is set.
STACK_RUN_ROW = np.dtype(
    [
        ("reading_a", "f8"),
        ("ambient_c", "f8"),
        ("air_slpm", "f8"),
        ("fuel_barg", "f8"),
        ("start_c", "f8"),
        ("measured", "f8", len(OUTPUTS)),
        ("weight", "f8", len(OUTPUTS)),  # on each error; 0 where there is no reading
        ("starts", "i4"),
        ("log", "i4"),  # which column applies, of what a population gives for each log
        ("held", "i4"),  # the temperature is an input, and `start_c` gives it
        ("block", "i4"),  # where this row's errors are summed; below 0 for nowhere
    ]
)


@dataclass(frozen=True, eq=False)
class Population:
    coefficients: FloatArray  # (individuals, coefficients)
    ambient_offsets_k: FloatArray | None = None  # (individuals, logs)
    day_offsets_v: FloatArray | None = None  # (individuals, logs): on each cell's voltage
    day_coolings: FloatArray | None = None  # (individuals, logs): a fraction more cooling


@dataclass(frozen=True, eq=False)
class Errors:
    """Weighted errors, measured less simulated."""

    squares: FloatArray  # (individuals,): summed over the rows and the outputs
    blocks: FloatArray  # (individuals, outputs, blocks): summed over each block


def run_population(
    profile: StackProfile,
    population: Population,
    stack_run: np.ndarray,
    blocks: int = 0,
    threads: int | None = None,
) -> Errors:
    """With no blocks, only the squares are summed."""
    size = len(population.coefficients)
    threads = threads or min(os.cpu_count() or 1, 8)
    errors = Errors(np.empty(size), np.empty((size, len(OUTPUTS), blocks)))
    groups = _groups(size, threads)

    def run(share: list[slice]) -> None:
        for group in share:
            _run_group(profile, population, group, stack_run, errors)

    others = [_pool().submit(run, groups[k::threads]) for k in range(1, min(threads, len(groups)))]
    run(groups[::threads])
    for other in others:
        other.result()
    return errors


def _groups(size: int, threads: int) -> list[slice]:
    """Even groups of whole batches, the same number for each thread.

    The larger come first, for the calling thread, which has a head start.
    """
    batches = -(-size // _BATCH)
    count = min(batches, threads * -(-size // (WIDTH * threads)))
    edges = [min(_BATCH * -(-batches * k // count), size) for k in range(count + 1)]
    return [slice(edges[k], edges[k + 1]) for k in range(count)]


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(thread_name_prefix="twin")


def _run_group(
    profile: StackProfile,
    population: Population,
    group: slice,
    stack_run: np.ndarray,
    errors: Errors,
) -> None:
    lanes = new_lanes(profile, population.coefficients[group], STEP_S)
    size = group.stop - group.start
    lanes["count"] = -(-size // _BATCH) * _BATCH

    drifts = (population.ambient_offsets_k, population.day_offsets_v, population.day_coolings)
    by_log = np.zeros((len(drifts), WIDTH, stack_run["log"][-1] + 1))
    for table, values in zip(by_log, drifts, strict=True):
        if values is not None:
            table[:size] = values[group]
    squares, sums = np.zeros(WIDTH), np.zeros((errors.blocks.shape[2], len(OUTPUTS), WIDTH))
    _kernel(lanes, stack_run, by_log, squares, sums)
    errors.squares[group] = squares[:size]
    errors.blocks[group] = sums[:, :, :size].T


@kernel
def _kernel(
    lanes: Any, stack_run: Any, by_log: FloatArray, squares: FloatArray, sums: FloatArray
) -> None:
    m = lanes[0]
    derive(m)
    for index in range(len(stack_run)):
        row = stack_run[index]
        if row.starts:
            start(m, row.reading_a, row.start_c)
            for i in range(m.count):
                m.ambient_offset_k[i] = by_log[0, i, row.log]
                m.day_offset_v[i], m.day_cooling[i] = by_log[1, i, row.log], by_log[2, i, row.log]
        if row.held:
            for i in range(m.count):
                m.stack_k[i] = m.sensor_k[i] = row.start_c + ZERO_C_K
        advance(m, row.reading_a, row.ambient_c, row.air_slpm, row.fuel_barg)
        _accumulate(m, row, squares, sums)


@inlined
def _accumulate(m: Any, row: Any, squares: FloatArray, sums: FloatArray) -> None:
    volts, celsius, duty = row.measured[0], row.measured[1], row.measured[2]
    per_volt, per_kelvin, per_duty = row.weight[0], row.weight[1], row.weight[2]
    for i in range(m.count):
        voltage = per_volt * (volts - m.stack_v[i])
        heat = per_kelvin * (celsius - m.sensor_c[i])
        fan = per_duty * (duty - m.fan_pct[i])
        squares[i] += voltage * voltage + heat * heat + fan * fan
    block = row.block
    if 0 <= block < len(sums):
        for i in range(m.count):
            sums[block, 0, i] += per_volt * (volts - m.stack_v[i])
            sums[block, 1, i] += per_kelvin * (celsius - m.sensor_c[i])
            sums[block, 2, i] += per_duty * (duty - m.fan_pct[i])
