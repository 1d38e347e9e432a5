"""The electrolyser running freely, driven by current or by power."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray
from engine.lab.devices import electrolysis
from engine.lab.devices.calibration import DeviceModel
from engine.lab.devices.device import Size, defaults
from engine.lab.devices.electrolyser import ELECTROLYSER

PAPER_MODEL = DeviceModel(
    ELECTROLYSER,
    Size(electrolysis.PAPER_CELLS),
    defaults(electrolysis.PARAMETERS + electrolysis.HEAT_PARAMETERS),
)
_CURVE_SHARES = np.linspace(0, 1, 200)


@dataclass(frozen=True, eq=False)
class Operation:
    time_s: FloatArray
    current_a: FloatArray
    voltage_v: FloatArray
    temp_c: FloatArray
    cooling_w: FloatArray
    hydrogen_nm3_h: FloatArray
    efficiency_pct: FloatArray  # NaN while no current flows

    @property
    def power_w(self) -> FloatArray:
        return self.current_a * self.voltage_v

    @property
    def hydrogen_nm3(self) -> float:
        return float(np.trapezoid(self.hydrogen_nm3_h, self.time_s / 3600))


def trapezoid(level: float, hold_s: float, ramp_s: float = 300.0) -> tuple[FloatArray, FloatArray]:
    """Times and values of the paper's test: a ramp up, a hold and a ramp down."""
    corners_s = np.cumsum([0, ramp_s, hold_s, ramp_s])
    time_s = np.linspace(0, corners_s[-1], 601)
    return time_s, np.interp(time_s, corners_s, [0, level, level, 0])


def operate(
    model: DeviceModel,
    time_s: FloatArray,
    drive: FloatArray,
    *,
    by_power: bool,
    ambient_c: float,
) -> Operation:
    """Start at the ambient temperature and follow `drive`, in watts or in amperes."""
    c, cells = model.coefficients, model.size.cells
    current_a, cell_v, temp_c, cooling_w = np.zeros((4, time_s.size))
    now_c = ambient_c
    for index, step_s in enumerate(np.diff(time_s, append=time_s[-1])):
        amps = _current_at(c, drive[index] / cells, now_c) if by_power else drive[index]
        volts = float(electrolysis.cell_voltage(c, np.asarray(amps), now_c))
        heat_w = cells * amps * (volts - float(electrolysis.thermoneutral_voltage(now_c)))
        if now_c >= c["nominal_temp"]:
            cooling_w[index] = max(heat_w - (now_c - ambient_c) / c["heat_resistance"], 0)
        current_a[index], cell_v[index], temp_c[index] = amps, volts, now_c
        now_c = float(electrolysis.next_temperature(c, now_c, heat_w, ambient_c, step_s))
    return Operation(
        time_s,
        current_a,
        cells * cell_v,
        temp_c,
        cooling_w,
        electrolysis.hydrogen_nm3_h(current_a, cells),
        np.where(current_a > 0, electrolysis.efficiency_pct(cell_v), np.nan),
    )


def _current_at(c: Mapping[str, float], cell_w: float, temp_c: float) -> float:
    """A cell is always above 1 V, so its current in amperes is below its power in watts."""
    currents_a = cell_w * _CURVE_SHARES
    powers_w = currents_a * electrolysis.cell_voltage(c, currents_a, temp_c)
    return float(np.interp(cell_w, powers_w, currents_a))
