"""The twin's steady voltage against current, with its losses."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import FloatArray
from engine.twin.simulation import RunningTwin
from engine.twin.twin import Twin

_CURVE_POINTS = 120


@dataclass(frozen=True, eq=False)
class Polarization:
    """In stack volts. The voltage and the three losses add up to the Nernst potential."""

    current_a: FloatArray
    voltage_v: FloatArray
    activation_v: FloatArray
    ohmic_v: FloatArray
    concentration_v: FloatArray


def curve_currents(highest_a: float) -> FloatArray:
    """Currents to draw a curve at. They are closest near zero, where it bends most."""
    return highest_a * np.linspace(0.0, 1.0, _CURVE_POINTS) ** 1.5


def polarization(twin: Twin, current_a: FloatArray, stack_c: FloatArray | float) -> Polarization:
    settled = {**twin.coefficients, "c_TDDG": 0.0, "x_Water": 0.0, "x_Layer": 0.0}
    held_c = np.broadcast_to(np.asarray(stack_c, dtype=float), current_a.shape)
    running = RunningTwin(replace(twin, values=tuple(settled.values())), float(held_c[0]))
    run = running.run(current_a, held_c, held={"stack_temp": held_c})
    cells = twin.profile.cells
    return Polarization(
        current_a,
        run.signal("stack_v"),
        cells * (run.signal("activation1_v") + run.signal("activation2_v")),
        cells * run.signal("ohmic_v"),
        cells * run.signal("concentration_v"),
    )
