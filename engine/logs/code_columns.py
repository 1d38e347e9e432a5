"""Whether a column called "Error" or "Status" holds the module's codes, or another instrument's."""

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.domain.module_codes import AT_WORK, FAILURE_ALARMS, TRIPPED, WARNING_ALARMS, ModuleState
from engine.logs.channel_values import read_channel
from engine.logs.code_words import code_of
from engine.tables.cells import numeral
from engine.tables.column import Column
from engine.tables.vocabulary import words_of

_CODE_WORDS = {"code", "codigo", "cod", "bits", "bitmap", "flags"}
_MODULE_WORDS = {"nexa", "module", "modulo"}
_ANYONES_WORDS = {"error", "status"}  # any instrument may use these; Ballard does not
_LARGEST = {
    "state_code": max(ModuleState),
    "failure_code": max(FAILURE_ALARMS),
    "warning_code": (1 << len(WARNING_ALARMS) + 1) - 1,
}
_STATES_WITH = {
    "failure_code": TRIPPED,
    "warning_code": (ModuleState.WARNING,),
}


def is_headed_as_code(column: Column) -> bool:
    words = set(words_of(column.name))
    return bool(words & _MODULE_WORDS or (words & _CODE_WORDS and not words & _ANYONES_WORDS))


def holds_module_codes(
    channel: str, column: Column, amps: FloatArray | None, states: FloatArray | None
) -> bool:
    """By its heading, by what it spells out, or by agreeing with the state and the load."""
    if is_headed_as_code(column):
        return True
    codes = read_channel(channel, column, None).values
    known = np.isfinite(codes)
    if not known.any() or np.mean(codes[known] > _LARGEST[channel]) > 0.02:
        return False
    loaded = _loaded(amps, codes.size)
    if channel == "state_code":
        if known.sum() < 0.9 * column.written.sum():
            return False
        if _spells_codes(channel, column) and np.unique(codes[known]).size > 3:
            return True
        at_work = codes[known & loaded] if loaded.any() else codes[known]
        has_run = (at_work == ModuleState.RUNNING).any() or _spells_codes(channel, column)
        return bool(has_run and (not loaded.any() or _mostly(np.isin(at_work, AT_WORK))))
    raised = known & (codes > 0)
    if _spells_codes(channel, column):
        return True
    if states is not None:
        is_own_word = not set(words_of(column.name)) & _ANYONES_WORDS
        if (
            is_own_word
            or not raised.any()
            or _mostly(np.isin(states[raised], _STATES_WITH[channel]))
        ):
            return True
    return channel == "failure_code" and amps is not None and _stops_the_module(raised, amps)


def _stops_the_module(raised: BoolArray, amps: FloatArray) -> bool:
    """A failure stops a module that was running, and its code stays."""
    if not raised.any() or not np.isfinite(amps).any():
        return False
    running = np.abs(amps) > 0.015 * np.nanpercentile(np.abs(amps), 98)
    first = int(raised.argmax())
    stops = np.count_nonzero(raised & running) <= max(3, 0.1 * raised.sum())
    return bool(stops and running[max(first - 10, 0) : first + 1].any() and not running[raised][-1])


def says_something(channel: str, column: Column) -> bool:
    """Whether leaving the column out could hide an alarm."""
    codes = read_channel(channel, column, None).values
    if channel == "state_code":
        return bool(np.isin(codes, [s for states in _STATES_WITH.values() for s in states]).any())
    return bool((column.written & (codes != 0)).any())


def _spells_codes(channel: str, column: Column) -> bool:
    words = [word for word in column.words[:2000] if numeral(word) is None]
    return any(code_of(channel, word) > 0 for word in words if not word.strip()[:1].isdigit())


def _loaded(amps: FloatArray | None, size: int) -> BoolArray:
    if amps is None or not np.isfinite(amps).any():
        return np.zeros(size, bool)
    return np.abs(amps) > 0.15 * np.nanpercentile(np.abs(amps), 98)


def _mostly(agrees: BoolArray) -> bool:
    return bool(agrees.size and agrees.mean() > 0.9)
