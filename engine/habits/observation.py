"""A run of the stack beside the twin that is held to its measurements, derived once."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.core.arrays import BoolArray, FloatArray, IntArray
from engine.core.moving import moving_max
from engine.domain.readings import Readings
from engine.domain.stack_kinds import Part
from engine.habits.filters import Blocks, block_length_s, filled, lagged
from engine.habits.learned import Coverage
from engine.twin.simulation import Simulation
from engine.twin.stack_run import StackRun
from engine.twin.tracking import free_run, held_run
from engine.twin.twin import Twin

_ANOTHER_DAY_S = 3600.0  # after such a pause, the day's conditions are drawn afresh


@dataclass(frozen=True, eq=False)
class Observation:
    """Every series has one value for each row of `run`."""

    twin: Twin
    coverage: Coverage
    readings: Readings
    run: StackRun
    uses_fan: bool  # the log's duty drives the heat balance
    _channels: dict[str, FloatArray] = field(default_factory=dict, init=False)

    def channel(self, name: str) -> FloatArray:
        """Its readings while the stack was settled and under load; else NaN."""
        if name not in self._channels:
            self._channels[name] = self.run.along(self.readings, name)
        return self._channels[name]

    @property
    def is_controlled(self) -> bool:
        """A controller of its own keeps its water, its purge and its fan alike from day to day."""
        return self.twin.profile.kind.has(Part.CONTROLLER)

    @cached_property
    def load(self) -> FloatArray:
        """The current, as a share of the rated one."""
        return self.run.current_a / self.twin.profile.rated_current_a

    @cached_property
    def cell_v(self) -> FloatArray:
        return self.run.measured("voltage") / self.twin.profile.cells

    @cached_property
    def starts(self) -> BoolArray:
        return self.run.table["starts"] > 0

    @cached_property
    def stretch(self) -> IntArray:
        return np.cumsum(self.starts) - 1

    @cached_property
    def since_start_s(self) -> FloatArray:
        return self.run.time_s - self.run.time_s[self.starts][self.stretch]

    @cached_property
    def day(self) -> IntArray:
        pause_s = np.diff(self.run.time_s, prepend=self.run.time_s[0])
        pasted = self.readings.after_gap[self.run.rows] & (pause_s <= self.readings.period_s)
        return np.cumsum((pause_s > _ANOTHER_DAY_S) | pasted)

    @cached_property
    def block_s(self) -> float:
        return block_length_s(len(self.run.rows), self.readings.period_s)

    def blocks(self, usable: BoolArray, least_s: float = 0.0) -> Blocks:
        opens = np.diff(self.run.time_s // max(self.block_s, least_s), prepend=-1) > 0
        return Blocks.of(np.cumsum(opens) - 1, usable)

    def lag(self, values: FloatArray, time_constant_s: float) -> FloatArray:
        return lagged(values, time_constant_s, self.starts)

    @cached_property
    def measured_inputs(self) -> dict[str, FloatArray]:
        """What the twin takes from the log, besides the current and the ambient."""
        rows = self.run.rows
        inputs = {"oxygen": self.readings.bridged("oxygen")[rows].clip(10.0, 25.0)}
        stack_c = self.run.measured("stack_temp").clip(-40.0, 140.0)
        reach = 2 * int(self.readings.refresh_s.get("stack_temp", 0)) + 1
        read = moving_max(np.isfinite(self.readings.bridged("stack_temp")[rows]), reach)
        inputs["stack_temp"] = np.where(read, filled(stack_c), np.nan)
        if self.uses_fan:
            duty_pct = filled(self.readings.get("fan")[rows]).clip(0.0, 100.0)
            # The twin is held to the sensor's temperature, which feels the fan this much later.
            inputs["fan"] = self.lag(duty_pct, self.twin.coefficients["x_Sensor"])
        return inputs

    @cached_property
    def held(self) -> Simulation:
        return held_run(self.twin, self.run, self.measured_inputs)

    @cached_property
    def cell_error_mv(self) -> FloatArray:
        return 1e3 * (self.cell_v - self.held.signal("cell_v"))

    @property
    def stack_c(self) -> FloatArray:
        """Measured where it can be, else the twin's."""
        return self.held.channels["stack_temp"]

    def held_at(self, current_factor: float) -> Simulation:
        """The held twin, with each cm² of its cells carrying this much more current."""
        profile = self.twin.profile
        smaller = replace(
            profile,
            area_cm2=profile.area_cm2 / current_factor,
            limiting_current_a=profile.limiting_current_a / current_factor,
        )
        inputs = {**self.measured_inputs, "stack_temp": self.stack_c}
        return held_run(replace(self.twin, profile=smaller), self.run, inputs)


def has_fan_duty(readings: Readings, run: StackRun) -> bool:
    return bool(np.mean(readings.bridged("fan")[run.rows] > 0) > 0.9)


def coverage_of(twin: Twin, runs: Sequence[StackRun]) -> Coverage:
    """With no temperature in the logs, the twin's own stands in."""
    loaded_a = np.concatenate([run.current_a[np.isfinite(run.measured("voltage"))] for run in runs])
    stack_c = np.concatenate([run.measured("stack_temp") for run in runs])
    if np.isnan(stack_c).all():
        stack_c = np.concatenate([free_run(twin, run).channels["stack_temp"] for run in runs])
    lowest_a, highest_a = np.percentile(loaded_a, [0.5, 99.5]).tolist()
    coldest_c, hottest_c = np.nanpercentile(stack_c, [0.5, 99.5]).tolist()
    ambient_c = float(np.mean([run.table["ambient_c"].mean() for run in runs]))
    return Coverage(lowest_a, highest_a, coldest_c, hottest_c, ambient_c)
