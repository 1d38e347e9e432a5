"""A run's settled points of voltage against current, and twins' curves to set beside them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.calibration.calibration import Calibration
from engine.core.arrays import FloatArray
from engine.core.moving import moving_max, moving_min
from engine.domain.session import Session
from engine.domain.stretch import Stretch, rows_of

SETTLING_S = 15
_POINT_S = 5
_STEADY_SHARE, _STEADY_OF_HIGHEST = 0.05, 0.02  # the current may wander by the greater of these
_NOISE_STEPS = 6.0


@dataclass(frozen=True, eq=False)
class SettledPoints:
    time_s: FloatArray
    current_a: FloatArray
    voltage_v: FloatArray
    stack_c: FloatArray  # NaN where it was not logged

    def within(self, stretch: Stretch | None, most: int) -> "SettledPoints":
        rows = rows_of(stretch, self.time_s)
        kept = slice(rows.start, rows.stop, (rows.stop - rows.start) // most + 1)
        return SettledPoints(*(values[kept] for values in vars(self).values()))


def settled_points(log: Session) -> SettledPoints:
    """A point every few seconds, wherever the stack runs at a current that has settled."""
    from engine.domain.module_codes import AT_WORK
    from engine.domain.readings import readings_of

    if not (log.has("voltage") and log.has("current")):
        return SettledPoints(*np.empty((4, 0)))
    names = ("current", "voltage", "stack_temp", "state_code")
    channels = {name: log.channels[name] for name in names if log.has(name)}
    readings = readings_of(Session(log.time_s, channels))
    current_a, voltage_v, stack_c, state = map(readings.bridged, names)
    running = np.isnan(state) | np.isin(state, AT_WORK)
    usable = running & np.isfinite(current_a) & (voltage_v > 0.3 * np.nanmax(voltage_v))
    if usable.sum() <= SETTLING_S:
        return SettledPoints(*np.empty((4, 0)))
    amps = np.where(usable, current_a, 0.0)
    # It looks back, and two seconds ahead: a logger may see the voltage move before the current.
    window = (SETTLING_S + 3, (SETTLING_S + 3) // 2 - 3)
    wander_a = moving_max(amps, *window) - moving_min(amps, *window)
    least_a = max(
        _STEADY_OF_HIGHEST * np.percentile(amps[usable], 99),
        _NOISE_STEPS * np.median(np.abs(np.diff(amps[usable]))),
    )
    settled = moving_min(np.pad(usable & ~readings.after_gap, 1), *window)[1:-1]  # not at an end
    settled &= wander_a <= np.maximum(_STEADY_SHARE * amps, least_a)
    rows = np.flatnonzero(settled & np.isfinite(readings.get("voltage")))
    rows = rows[np.diff(readings.time_s[rows] // _POINT_S, prepend=-1) > 0]
    return SettledPoints(*(each[rows] for each in (readings.time_s, current_a, voltage_v, stack_c)))


def twin_curves(
    calibrations: Sequence[Calibration], points: SettledPoints
) -> tuple[FloatArray, list[FloatArray]]:
    """Currents, and each twin's voltage, at a temperature fitted as a line against the current."""
    from engine.twin.polarization import curve_currents, polarization

    seen = calibrations[0].coverage
    highest_a = points.current_a.max(initial=seen.highest_a)
    current_a = curve_currents(highest_a)
    known = np.isfinite(points.stack_c)
    amps, celsius = points.current_a[known], points.stack_c[known]
    if not amps.size:
        stack_c = np.interp(current_a, [0.0, seen.highest_a], [seen.coldest_c, seen.hottest_c])
    elif np.ptp(amps) < 0.1 * highest_a:
        stack_c = np.full(current_a.size, np.median(celsius))
    else:
        line = np.polyval(np.polyfit(amps, celsius, 1), current_a)
        stack_c = line.clip(celsius.min(), celsius.max())
    return current_a, [
        polarization(each.twin, current_a, stack_c).voltage_v for each in calibrations
    ]


def reference_voltages(calibrations: Sequence[Calibration]) -> tuple[float, float, list[float]]:
    """A current and a temperature that the calibrations have seen, and each twin's voltage there.

    Coefficients can make up for one another, so this shows ageing more surely than any of them.
    """
    from engine.twin.polarization import polarization

    seen = [each.coverage for each in calibrations]
    current_a = float(f"{0.7 * min(each.highest_a for each in seen):.2g}")
    stack_c = round(min(0.3 * each.coldest_c + 0.7 * each.hottest_c for each in seen))
    curves = (polarization(each.twin, np.full(2, current_a), stack_c) for each in calibrations)
    return current_a, stack_c, [float(curve.voltage_v[-1]) for curve in curves]
