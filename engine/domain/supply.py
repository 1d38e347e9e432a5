"""The air and fuel that a healthy module supplies at each current."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray


@dataclass(frozen=True)
class Supply:
    air_floor_slpm: float
    air_offset_slpm: float
    air_slpm_per_a: float
    fuel_barg: float  # with no load
    fuel_bar_per_a: float  # the regulator's droop

    def air_flow(self, reading_a: FloatArray) -> FloatArray:
        demand_slpm = self.air_offset_slpm + self.air_slpm_per_a * reading_a
        return np.maximum(demand_slpm, self.air_floor_slpm)

    def fuel_pressure(self, reading_a: FloatArray) -> FloatArray:
        return self.fuel_barg + self.fuel_bar_per_a * reading_a
