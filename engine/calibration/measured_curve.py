"""A calibration's polarization curve, beside the points that its logs give."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.calibration.calibration import Calibration
from engine.core.arrays import FloatArray
from engine.twin.polarization import Polarization, curve_currents, polarization
from engine.twin.stack_run import StackRun

_BINS = 30
_FEWEST_IN_A_BIN = 5


@dataclass(frozen=True, eq=False)
class CurveComparison:
    twin: Polarization
    measured_a: FloatArray  # medians by band of current
    measured_v: FloatArray
    data_sheet: tuple[tuple[float, float], ...]  # (A, V)


def compare_curves(calibration: Calibration, stack_runs: Sequence[StackRun]) -> CurveComparison:
    """The twin runs at the temperature that the stack had at each current, or a line through it."""
    twin, seen = calibration.twin, calibration.coverage
    data_sheet = twin.profile.kind.data_sheet
    highest_a = max([seen.highest_a, *(amps for amps, _ in data_sheet)])
    current_a = curve_currents(highest_a)
    amps, volts, celsius = _medians(stack_runs)
    if (known := np.isfinite(celsius)).sum() > 2:
        stack_c = np.polyval(np.polyfit(amps[known], celsius[known], 1), current_a)
    else:
        stack_c = np.interp(current_a, [0.0, seen.highest_a], [seen.coldest_c, seen.hottest_c])
    curve = polarization(twin, current_a, stack_c.clip(seen.coldest_c, seen.hottest_c))
    return CurveComparison(curve, amps, volts, data_sheet)


def _medians(stack_runs: Sequence[StackRun]) -> FloatArray:
    if not stack_runs:
        return np.empty((3, 0))
    samples = np.hstack(
        [
            [each.current_a, each.measured("voltage"), each.measured("stack_temp")]
            for each in stack_runs
        ]
    )
    samples = samples[:, np.isfinite(samples[:2]).all(axis=0)]  # the temperature may be absent
    bins = np.digitize(samples[0], np.histogram_bin_edges(samples[0], _BINS))
    filled = np.flatnonzero(np.bincount(bins) >= _FEWEST_IN_A_BIN)
    return np.reshape([np.median(samples[:, bins == each], axis=1) for each in filled], (-1, 3)).T
