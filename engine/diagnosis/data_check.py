"""Step 1: which rows the calibration can speak for, and whether they are enough."""

from dataclasses import dataclass

import numpy as np

from engine.calibration.calibration import Calibration, Coverage
from engine.core.arrays import BoolArray, FloatArray
from engine.twin.stack_run import StackRun

MARGIN_K, MARGIN_CURRENT = 5.0, 0.2
ENOUGH_S, ENOUGH_LOADED_S = 240.0, 120.0
_LOADED_SHARE = 0.25  # of the highest calibrated current


@dataclass(frozen=True, eq=False)
class DataCheck:
    judged: BoolArray  # by row of the stack's run
    loaded: BoolArray  # judged, and at a real load
    judged_s: float
    loaded_s: float
    outside_s: float  # under load, but beyond the calibrated range
    has_temperature: bool

    @property
    def inside_share(self) -> float:
        return self.loaded_s / max(self.loaded_s + self.outside_s, 1.0)

    @property
    def enough(self) -> bool:
        long_enough = self.judged_s >= ENOUGH_S and self.loaded_s >= ENOUGH_LOADED_S
        return long_enough and self.inside_share >= 0.25


def current_range_a(coverage: Coverage) -> tuple[float, float]:
    """The activation loss is steep near zero, so the lower margin never reaches it."""
    margin_a = MARGIN_CURRENT * coverage.highest_a
    return max(coverage.lowest_a - margin_a, coverage.lowest_a / 2), coverage.highest_a + margin_a


def loaded_current_a(coverage: Coverage) -> float:
    return _LOADED_SHARE * coverage.highest_a


def check_data(
    calibration: Calibration, stack_run: StackRun, healthy_c: FloatArray, period_s: float
) -> DataCheck:
    """The range is judged on the healthy twin's temperature, or overheating would excuse itself."""
    coverage = calibration.coverage
    lowest_a, highest_a = current_range_a(coverage)
    judged = (stack_run.current_a >= lowest_a) & (stack_run.current_a <= highest_a)
    judged &= healthy_c >= coverage.coldest_c - MARGIN_K
    judged &= healthy_c <= coverage.hottest_c + MARGIN_K
    read = np.isfinite(stack_run.measured("voltage"))
    under_load = stack_run.current_a >= loaded_current_a(coverage)

    def seconds(rows: BoolArray) -> float:
        return float(min((rows & read).sum() * period_s, rows.sum()))

    loaded = judged & under_load
    sensed = bool(2 * np.isfinite(stack_run.measured("stack_temp")).sum() >= read.sum())
    outside_s = seconds(under_load & ~judged)
    return DataCheck(judged, loaded, seconds(judged), seconds(loaded), outside_s, sensed)
