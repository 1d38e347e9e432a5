"""A column as a channel's readings: in the Session's unit, with NaN where there is none."""

import math
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.domain.channels import channel_of, find_unit
from engine.domain.units import Unit
from engine.logs.code_words import code_of
from engine.tables.column import Column
from engine.tables.stamps import read_stamps

_NINES = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 9999999, 8888, 7999, 6999)
_SENTINELS = (*_NINES, *(-n for n in _NINES), -99.9, -99.99, -999.25, 32767, -32767, -32768, 65535)
# What probes and their converters give when open: DS18B20, MAX6675, MAX31855, MAX31865, full scale.
_NO_PROBE = (-127, -196.6, 1023.75, 2047.75, 988.79, -242.02, -273.15, -459.67, -270, 1370, 1372)
_FULL_SCALE = tuple(
    count / 10**shift
    for count in (32767, -32767, -32768, 65535, 88888, -88888, 99999, -99999)
    for shift in range(3)
)
_PROBE_RANGE_C = (-200.0, 1000.0)
_OVERFLOW = 2e9  # from the largest 32-bit integer to an instrument's 9.9e37
_NEVER_LEAPS = ("voltage", "current", "temperature", "pressure")


@dataclass(frozen=True, eq=False)
class ChannelValues:
    values: FloatArray
    unreadable: BoolArray  # cells that hold something, but no reading
    sentinels: BoolArray


def read_channel(channel: str, column: Column, unit: Unit | None) -> ChannelValues:
    if channel_of(channel).is_code:
        raw = values = _codes(channel, column)
    elif channel == "stack_life" and column.holds_stamps:
        raw = values = column.by_row(read_stamps(column.words).clock_s)
    else:
        raw = column.numbers
        values = _converted(channel, column, unit or Unit(""))
    low, high = channel_of(channel).usual
    sentinels = (values < low) | (values > high)
    sentinels[sentinels] = _are_marks(channel, raw[sentinels], values[sentinels])
    sentinels |= np.abs(values) > _OVERFLOW
    if channel_of(channel).is_code:
        sentinels |= (values < 0) | (values == 255)
    unreadable = column.written & np.isnan(values)
    values = np.where(sentinels, np.nan, values) if sentinels.any() else values
    return ChannelValues(values, unreadable, sentinels)


def _are_marks(channel: str, raw: FloatArray, values: FloatArray) -> BoolArray:
    """Which of these unlikely readings are a logger's marks for "no reading"."""
    marks = np.isin(raw.round(2), (*_SENTINELS, *_FULL_SCALE))
    if channel_of(channel).quantity == "temperature" and raw.size:
        # A broken probe's reading wanders, and is left for the diagnosis. A mark is one number.
        impossible = (values < _PROBE_RANGE_C[0]) | (values > _PROBE_RANGE_C[1])
        is_one_number = bool(impossible.any() and np.ptp(values[impossible]) == 0)
        marks |= np.isin(raw.round(2), _NO_PROBE) | (impossible & is_one_number)
    return marks


def typical_value(values: FloatArray) -> float:
    """The median of the readings that are not 0, which is the same in any unit. 0 if none is."""
    telling = values[np.isfinite(values) & (values != 0)]
    return float(np.median(telling)) if telling.size else 0.0


def is_usual(channel: str, values: FloatArray) -> bool:
    low, high = channel_of(channel).usual
    typical = typical_value(values)
    return typical == 0 or low <= typical <= high


def lost_decimal_point(channel: str, column: Column) -> bool:
    """Whether a spreadsheet took the point of 1.855 for a thousands mark, and left 1.85 alone."""
    if channel_of(channel).quantity not in _NEVER_LEAPS:
        return False
    size = np.abs(column.numbers[np.isfinite(column.numbers)])
    size = size[~np.isin(size, np.abs(_SENTINELS))]
    is_whole = size % 1 == 0
    if is_whole.all():
        return False
    largest = size[~is_whole].max()
    grown = is_whole & (size > max(100, 20 * largest)) & (size < 1100 * largest)
    return bool(grown.mean() > 0.2 and np.count_nonzero(np.diff(grown)) > 10)


def _converted(channel: str, column: Column, unit: Unit) -> FloatArray:
    """The column in the Session's unit.

    A cell's own unit ("900mV") overrides the column's, unless most cells carry that same one.
    """
    if not column.words and (unit.scale, unit.offset) == (1, 0):
        return column.numbers  # no copy: this halves the memory of a long log
    numbers = np.clip(column.numbers, -1e30, 1e30)
    values = numbers * unit.scale + unit.offset
    glued = [n.unit.strip("° ") if n else "" for n in column.numerals]
    own_units = {text: find_unit(channel, text) or Unit("", math.nan) for text in set(glued)}
    own_units |= {"": unit, column.glued_unit.strip("° "): unit}
    scales, offsets = np.array([(own_units[t].scale, own_units[t].offset) for t in ["", *glued]]).T
    rows, codes = column.word_rows, column.word_codes + 1
    values[rows] = numbers[rows] * scales[codes] + offsets[codes]
    return values


def _codes(channel: str, column: Column) -> FloatArray:
    if not column.words and np.array_equal(column.plain, np.floor(column.plain)):
        return column.plain
    spelled = column.with_words([code_of(channel, word) for word in column.words])
    codes = np.where(np.isnan(spelled), column.numbers, spelled)
    return np.where(codes == np.floor(codes), codes, np.nan)
