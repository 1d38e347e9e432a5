"""What a log is judged against: its unit's calibration, a typical Nexa, or only itself."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.calibration.calibration import Calibration
from engine.diagnosis.result import Basis
from engine.domain.profile import USUAL_AMBIENT_C, StackProfile
from engine.domain.readings import Readings
from engine.habits.learned import Coverage, Habits
from engine.habits.typical import typical_habits
from engine.twin.polarization import polarization
from engine.twin.twin import Twin, default_twin

# The share of their first spread that a channel's terms keep, where no logs have taught them.
_UNKNOWN = {"voltage": 4.0, "heat": 4.0, "pair": 1.0, "gathering": 1.0, "air": 3.0, "fuel": 30.0}
_TYPICAL = {"voltage": 1.3, "heat": 1.2}
_FITTED = {"voltage": 0.2, "heat": 0.25, "air": 0.1, "fuel": 0.1}  # a version 1 calibration
_BASELINES = {"air": "air_flow", "fuel": "fuel_pressure"}
_TYPICAL_HOTTEST_C = 66.0
_LIKE_THE_SHEET = (0.75, 1.2)  # of the typical voltage at the same current


@dataclass(frozen=True, eq=False)
class Reference:
    basis: Basis
    twin: Twin
    coverage: Coverage
    habits: Habits
    known_levels: Mapping[str, float]  # the channels whose level means something, with their doubt
    calibration: Calibration | None = None

    @property
    def has_own_habits(self) -> bool:
        """Without them, the twin's errors of shape could pass for a mild fault."""
        return self.calibration is not None and self.calibration.habits is not None

    def term_doubt(self, channel: str) -> float:
        return self.known_levels.get(channel, _UNKNOWN[channel])


def reference_for(
    calibration: Calibration | None, profile: StackProfile, readings: Readings
) -> Reference:
    if calibration is not None:
        return _own(calibration)
    twin = default_twin(profile)
    coverage = Coverage(
        0.0, 1.5 * profile.rated_current_a, 0.0, _TYPICAL_HOTTEST_C, USUAL_AMBIENT_C
    )
    if profile.kind.data_sheet and _is_like_the_sheet(twin, readings):
        return Reference(Basis.TYPICAL, twin, coverage, typical_habits(twin), _TYPICAL)
    return Reference(Basis.NONE, twin, coverage, Habits(), {})


def _own(calibration: Calibration) -> Reference:
    habits = calibration.habits
    if habits is None:
        levels = {
            channel: doubt
            for channel, doubt in _FITTED.items()
            if channel not in _BASELINES or _BASELINES[channel] in calibration.channels
        }
    else:
        levels = {channel: 1.0 for channel in _UNKNOWN if channel in habits.deviations}
    return Reference(
        Basis.UNIT, calibration.twin, calibration.coverage, habits or Habits(), levels, calibration
    )


def _is_like_the_sheet(twin: Twin, readings: Readings) -> bool:
    current_a, volts = readings.get("current"), readings.get("voltage")
    loaded = (current_a > 0.2) & (volts > 0.25 * twin.profile.cells)
    if not loaded.any() or np.percentile(current_a[loaded], 99) > twin.profile.limiting_current_a:
        return False
    every = slice(None, None, -(-int(loaded.sum()) // 200))
    typical_v = polarization(twin, current_a[loaded][every], 50.0).voltage_v
    lowest, highest = _LIKE_THE_SHEET
    return bool(lowest < np.median(volts[loaded][every] / np.maximum(typical_v, 1.0)) < highest)
