"""Measures how a unit's healthy logs lie about its fitted twin: the source of every threshold."""

from collections.abc import Sequence

import numpy as np

from engine.calibration.calibration import Coverage, Scatter
from engine.calibration.comparison import Comparison, Series
from engine.core.arrays import FloatArray
from engine.domain.readings import Readings
from engine.twin.stack_run import StackRun
from engine.twin.twin import Twin

# A few logs understate a unit's scatter, so none is taken as less than these.
_LEAST_QUICK_CELL_V, _LEAST_SLOW_CELL_V, _LEAST_OFFSET_CELL_V = 0.5e-3, 0.8e-3, 1.5e-3
_LEAST_QUICK_K, _LEAST_SLOW_K = 0.05, 0.15
_LEAST_RESISTANCE, _LEAST_COOLING, _LEAST_AIR, _LEAST_FUEL = 0.025, 0.018, 0.008, 0.02
# With no ambient channel, the room's own changes pass for the stack's.
_BLIND_SLOW_K, _BLIND_COOLING = 0.6, 0.04


def coverage_of(stack_runs: Sequence[StackRun]) -> Coverage:
    loaded_a = np.concatenate([c.current_a[np.isfinite(c.measured("voltage"))] for c in stack_runs])
    stack_c = np.concatenate([stack_run.measured("stack_temp") for stack_run in stack_runs])
    lowest_a, highest_a = np.percentile(loaded_a, [0.5, 99.5]).tolist()
    coldest_c, hottest_c = np.nanpercentile(stack_c, [0.5, 99.5]).tolist()
    ambient_c = float(np.mean([stack_run.table["ambient_c"].mean() for stack_run in stack_runs]))
    return Coverage(lowest_a, highest_a, coldest_c, hottest_c, ambient_c)


def scatter_of(twin: Twin, logs: Sequence[tuple[Readings, StackRun]]) -> Scatter:
    stack_runs = [stack_run for _, stack_run in logs]
    cells, blind = twin.profile.cells, not all(stack_run.ambient_known for stack_run in stack_runs)
    # Wide drifts at first, so that each log's own are measured rather than assumed.
    wide = Scatter(1e-3 * cells, 1e-3 * cells, 0.1, 0.2, 0.005, 0.05, 0.05, 1.0, 1.0)
    comparisons = [Comparison(twin, c, np.ones(len(c.rows), bool), wide) for c in stack_runs]
    drifts = np.array([each.drifts(each.healthy)[:3] for each in comparisons])
    offset_v, resistance, cooling = _spread(drifts) * (
        wide.offset_cell_v,
        wide.resistance,
        wide.cooling,
    )
    quick_v, slow_v = _noise([(each, each.voltage) for each in comparisons])
    quick_k, slow_k = _noise([(each, each.heat) for each in comparisons])
    # What the fit has not seen strays further than what it has, the more so with few logs.
    unseen = float(np.sqrt(1 + 2 / len(logs)))
    return Scatter(
        quick_v=max(quick_v, _LEAST_QUICK_CELL_V * cells),
        slow_v=unseen * max(slow_v, _LEAST_SLOW_CELL_V * cells),
        quick_k=max(quick_k, _LEAST_QUICK_K),
        slow_k=unseen * max(slow_k, _BLIND_SLOW_K if blind else _LEAST_SLOW_K),
        offset_cell_v=unseen * max(float(offset_v), slow_v / cells, _LEAST_OFFSET_CELL_V),
        resistance=unseen * max(float(resistance), _LEAST_RESISTANCE),
        cooling=unseen * max(float(cooling), _BLIND_COOLING if blind else _LEAST_COOLING),
        air_flow=max(_supply_spread(logs, "air_flow", "air_slpm"), _LEAST_AIR),
        fuel_pressure=max(_supply_spread(logs, "fuel_pressure", "fuel_barg"), _LEAST_FUEL),
    )


def _spread(values: FloatArray) -> FloatArray:
    return np.sqrt((values**2).sum(axis=0) / max(len(values) - 1, 1))


def _noise(logs: Sequence[tuple[Comparison, Series]]) -> tuple[float, float]:
    """The quick and the slow deviation of what the drifts leave."""
    left = [each.unexplained(each.healthy)[series.columns] for each, series in logs]
    steps = np.concatenate([np.diff(errors) for errors in left])
    if not steps.size:
        return 0.0, 0.0
    quick_variance = np.mean(steps**2) / 2
    slow_variance = max(np.mean(np.concatenate(left) ** 2) - quick_variance, 0.0)
    return float(np.sqrt(quick_variance)), float(np.sqrt(slow_variance))


def _supply_spread(logs: Sequence[tuple[Readings, StackRun]], channel: str, column: str) -> float:
    """The relative deviation of one-minute medians from the unit's supply line."""
    medians = []
    for readings, stack_run in logs:
        ratio = stack_run.along(readings, channel) / np.maximum(stack_run.table[column], 1e-6)
        ratio = ratio[np.isfinite(ratio)]
        if ratio.size:
            medians += [np.median(part) for part in np.array_split(ratio, -(-ratio.size // 60))]
    return float(np.sqrt(np.mean((np.array(medians) - 1) ** 2))) if medians else 0.0
