"""The rows of a log in which the stack was not running."""

import numpy as np

from engine.core.arrays import BoolArray
from engine.domain.module_codes import AT_WORK, ModuleState
from engine.domain.readings import Readings

NOT_RUNNING = [state for state in ModuleState if state not in AT_WORK]
_LIVE_CELL_V = 0.25


def stopped_rows(readings: Readings, cells: int) -> BoolArray:
    """Standby, start-up and shutdown, by the module's word or by the voltage."""
    dead = readings.bridged("voltage") < _LIVE_CELL_V * cells
    return dead | np.isin(readings.bridged("state_code"), NOT_RUNNING)
