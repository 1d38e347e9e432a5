"""Step 1: how much of a run lies where the reference can speak for it."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.core.notices import Notice, notice
from engine.diagnosis import thresholds
from engine.habits.learned import Coverage
from engine.habits.observation import Observation


@dataclass(frozen=True, eq=False)
class DataCheck:
    judged_s: float
    loaded_s: float  # in range, and at a real load
    outside_s: float  # at a real load, but beyond the range
    has_temperature: bool

    @property
    def enough(self) -> bool:
        least_loaded_s = max(
            thresholds.ENOUGH_LOADED_S,
            thresholds.LEAST_SHARE_IN_RANGE * (self.loaded_s + self.outside_s),
        )
        return self.judged_s >= thresholds.ENOUGH_S and self.loaded_s >= least_loaded_s


def current_range_a(coverage: Coverage) -> tuple[float, float]:
    """The activation loss is steep near zero, so the lower margin never reaches it."""
    margin_a = thresholds.MARGIN_CURRENT * coverage.highest_a
    return max(coverage.lowest_a - margin_a, coverage.lowest_a / 2), coverage.highest_a + margin_a


def calibrated_range(coverage: Coverage) -> Notice:
    lowest_a, highest_a = current_range_a(coverage)
    return notice(
        "diagnosis.evidence.range",
        lowest=lowest_a,
        highest=highest_a,
        coldest=coverage.coldest_c - thresholds.MARGIN_K,
        hottest=coverage.hottest_c + thresholds.MARGIN_K,
    )


def loaded_current_a(observed: Observation) -> float:
    highest_a = min(observed.coverage.highest_a, observed.twin.profile.rated_current_a)
    share = thresholds.LOADED_SHARE if observed.is_controlled else thresholds.LOADED_SHARE / 2
    return share * highest_a


def check_data(observed: Observation, healthy_c: FloatArray) -> DataCheck:
    """The range is judged on the healthy twin's temperature, or overheating would excuse itself."""
    coverage, run = observed.coverage, observed.run
    lowest_a, highest_a = current_range_a(coverage)
    in_range = (run.current_a >= lowest_a) & (run.current_a <= highest_a)
    in_range &= healthy_c >= coverage.coldest_c - thresholds.MARGIN_K
    in_range &= healthy_c <= coverage.hottest_c + thresholds.MARGIN_K
    read = np.isfinite(observed.cell_v)
    loaded = run.current_a >= loaded_current_a(observed)

    def seconds(rows: BoolArray) -> float:
        return float(min((rows & read).sum() * observed.readings.period_s, rows.sum()))

    sensed = bool(2 * np.isfinite(observed.measured_inputs["stack_temp"]).sum() >= len(read))
    everything = np.ones(len(read), bool)
    return DataCheck(
        seconds(everything), seconds(in_range & loaded), seconds(loaded & ~in_range), sensed
    )
