"""Finds the status, failure and warning bytes. The meaning of their values cannot be found."""

from collections.abc import Mapping

import numpy as np

from engine.domain.module_codes import AT_WORK, CODE_CHANNELS, ModuleState
from engine.protocol.finding.columns import ByteTable
from engine.protocol.finding.readings import Guess
from engine.protocol.layout import FrameProfile

_RECALLED_LEAD = 4  # bytes from the status to the first reading
_LOADED_V = 20.0
_MOSTLY = 0.7


def place_codes(
    table: ByteTable, places: Mapping[str, Guess], base: FrameProfile
) -> dict[str, int]:
    """The offsets of the code bytes. The status byte must hold states that `base` lists."""
    free = np.ones(table.shape[1], dtype=bool)
    for guess in places.values():
        free[guess.column.offset : guess.column.end] = False
    states = np.array([base.states.get(number, -1) for number in range(256)])[table]
    says_running = np.isin(states, AT_WORK)
    says_on = says_running | np.isin(states, (ModuleState.STARTING, ModuleState.NORMAL_SHUTDOWN))
    on = places["voltage"].values > _LOADED_V
    fits = free & ((states >= 0).mean(axis=0) > 0.98)
    fits &= (np.diff(table, axis=0) != 0).mean(axis=0) < 0.2
    recalled = min(guess.column.offset for guess in places.values()) - _RECALLED_LEAD
    if on.any():
        fits &= (says_on[on].mean(axis=0) > _MOSTLY) & says_running.any(axis=0)
    else:  # standby is 0, like any padding, so accept only the built-in layout's position
        fits &= (np.arange(free.size) == recalled) & ~says_running.any(axis=0)

    def has_codes_behind(offset: int) -> bool:
        """In plain running there is no failure and no warning."""
        calm = np.isin(states[:, offset], (ModuleState.RUNNING, ModuleState.STANDBY))
        behind = slice(offset + 1, offset + len(CODE_CHANNELS))
        is_free = np.count_nonzero(free[behind]) == len(CODE_CHANNELS) - 1
        return is_free and (not calm.any() or np.mean(table[calm, behind] == 0) > 0.9)

    def rank(offset: int) -> tuple[bool, bool, int]:
        return has_codes_behind(offset), bool(np.ptp(table[:, offset])), -abs(offset - recalled)

    state = max(np.flatnonzero(fits).tolist(), key=rank, default=None)
    if state is None:
        return {}
    names = CODE_CHANNELS if has_codes_behind(state) else CODE_CHANNELS[:1]
    return {name: state + position for position, name in enumerate(names)}
