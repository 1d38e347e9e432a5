"""Step 3: the thesis's 12 relative residuals, from a log that measures only two of the signals."""

import numpy as np

from engine.core.arrays import FloatArray
from engine.domain.readings import Readings, readings_of
from engine.domain.session import Session
from engine.twin.lanes import SIGNALS, ZERO_C_K
from engine.twin.simulation import Simulation
from engine.twin.stack_run import StackRun, stack_run_of
from engine.twin.tracking import free_run, held_run, with_estimated_ambient
from engine.twin.twin import Twin

_LEAST_LOSS = 0.03  # of the largest reaction heat
_LOAD_LOSSES = [SIGNALS.index(name) for name in ("activation2_v", "concentration_v", "ohmic_v")]


def residuals_of(
    twin: Twin, readings: Readings, stack_run: StackRun, healthy: Simulation
) -> FloatArray:
    """(12, rows of the run). The ten signals that no sensor gives come from a held twin."""
    names = ("stack_temp", "air_flow", "fuel_pressure")
    held = {name: readings.bridged(name)[stack_run.rows] for name in names}
    held["stack_temp"] = held["stack_temp"].clip(-40.0, 140.0)
    run = held_run(twin, stack_run, held)
    real, cells = run.signals.copy(), twin.profile.cells

    # The voltage that is missing is shared among the losses that depend on the load.
    cell_v = stack_run.measured("voltage") / cells
    missing_v = run.signal("cell_v") - cell_v
    real[_LOAD_LOSSES] *= 1 + missing_v / np.maximum(real[_LOAD_LOSSES].sum(axis=0), 1e-6)
    real[SIGNALS.index("cell_v")], real[SIGNALS.index("stack_v")] = cell_v, cell_v * cells
    real[SIGNALS.index("sensor_c")] = stack_run.measured("stack_temp")

    return relative_residuals(real, healthy.signals)


def relative_residuals(real: FloatArray, simulated: FloatArray) -> FloatArray:
    """Eq. 55 on the 12 signals, with the temperature in kelvin. NaN where `real` is zero."""
    divisor = real.copy()
    divisor[SIGNALS.index("sensor_c")] += ZERO_C_K
    # A cold, idle stack loses next to no heat, and any error would be huge beside that.
    loss_w = divisor[SIGNALS.index("heat_loss_w")]
    loss_w[np.abs(loss_w) < _LEAST_LOSS * real[SIGNALS.index("reaction_w")].max(initial=0.0)] = 0.0
    undefined = np.full_like(real, np.nan)
    return np.divide(real - simulated, divisor, out=undefined, where=np.abs(divisor) > 1e-9)


def session_residuals(twin: Twin, session: Session) -> FloatArray:
    """The relative residuals, one column a second; NaN where the stack was not running."""
    readings = readings_of(session)
    stack_run = with_estimated_ambient(twin, stack_run_of(readings, twin))
    relative = np.full((len(SIGNALS), len(readings.time_s)), np.nan)
    if stack_run.rows.size:
        healthy = free_run(twin, stack_run)
        relative[:, stack_run.rows] = residuals_of(twin, readings, stack_run, healthy)
    return relative
