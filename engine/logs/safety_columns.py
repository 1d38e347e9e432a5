"""Where a safety sensor's heading leaves a doubt, its readings may settle it.

- Hydrogen in a bare "%" is by volume if it shows clean air at some time and never passes 4 %.
  Always above 90 %, it is a purity. Otherwise the user is asked.
- For a leak with no unit, the user is asked if the readings are steady and small, like a per cent.
- "O2 Press" with no unit is the room's oxygen if it reads 10 to 25. Under any other name for an
  oxygen pressure it must read as fresh air.
- For the pressure of a tank, an anode or an unnamed supply, the user is asked if it reads like the
  module's supply. Otherwise it is left out.
"""

import numpy as np

from engine.core.arrays import FloatArray
from engine.domain.channels import find_unit
from engine.domain.units import HYDROGEN_LEL_PPM, is_bare_per_cent
from engine.logs.channel_values import read_channel
from engine.tables.column import Column
from engine.tables.meaning import DOUBTFUL, UNPLACED, Meaning
from engine.tables.names import plain_name
from engine.tables.vocabulary import ideas_of

SAFETY_CHANNELS = ("fuel_leak", "oxygen", "fuel_pressure", "purge_voltage")

_FRESH_AIR_PCT = (20.3, 21.5)
_ANY_AIR_PCT = (10.0, 25.0)
_SUPPLY_BARG = (2.0, 25.0)  # an anode runs below this, and a full cylinder above
_CLEAN_AIR_PPM = 500.0
_PURE_GAS_PPM = 900_000.0
_LARGEST_PER_CENT = 150.0
_PPM_NOISE = 3.0  # from row to row; a reading in per cent is far steadier


def weighed(found: Meaning | None, column: Column) -> Meaning | None:
    """The heading's meaning, confirmed, doubted or rejected by the column's readings."""
    if found is None or found.channel not in (*SAFETY_CHANNELS, "oxygen_pressure"):
        return found
    values = _readings(found.channel, column)
    if not values.size:
        return found if found.rank > DOUBTFUL else None
    if found.channel == "oxygen_pressure":
        return found if column.unit else _oxygen_or_its_pressure(found, column, values)
    if found.channel == "fuel_leak" and _is_purity(column, values):
        return None
    if found.rank == UNPLACED:
        return found if _is_worth_asking(found.channel, values) else None
    is_bare_pressure = found.channel == "fuel_pressure" and "fuel" not in ideas_of(column.name)
    if found.rank == DOUBTFUL and not is_bare_pressure and not _looks_like(found.channel, values):
        return Meaning(found.channel, UNPLACED)
    return found


def has_unclear_per_cent(column: Column) -> bool:
    """Whether a leak in "%" may not be by volume: it never shows clean air, or passes 4 %."""
    ppm = _readings("fuel_leak", column)
    return bool(ppm.size) and bool(
        np.percentile(ppm, 2) > _CLEAN_AIR_PPM or ppm.max() > HYDROGEN_LEL_PPM
    )


def may_be_per_cent(leak: FloatArray) -> bool:
    """Whether a leak sensor with no unit may be in per cent: read as ppm, it would hide a leak."""
    leak = leak[np.isfinite(leak)]
    if leak.size < 2 or not 0 < leak.max() <= _LARGEST_PER_CENT:
        return False
    return bool(np.median(np.abs(np.diff(leak))) < _PPM_NOISE)


def _readings(channel: str, column: Column) -> FloatArray:
    values = read_channel(channel, column, find_unit(channel, column.unit)).values
    return values[np.isfinite(values)]


def _upper_level_within(values: FloatArray, limits: tuple[float, float]) -> bool:
    """Test the 95th percentile, since oxygen and pressure fall during a fault."""
    return bool(limits[0] <= np.percentile(values, 95) <= limits[1])


def _oxygen_or_its_pressure(found: Meaning, column: Column, values: FloatArray) -> Meaning:
    """The thesis heads the room's oxygen, in per cent, "O2 Press"."""
    if _upper_level_within(values, _ANY_AIR_PCT):
        is_air = plain_name(column.name) == "o2press" or _looks_like("oxygen", values)
        return Meaning("oxygen", DOUBTFUL if is_air else UNPLACED)
    is_fraction = _upper_level_within(100 * values, (17.0, _FRESH_AIR_PCT[1]))
    return Meaning("oxygen", UNPLACED) if is_fraction else found


def _is_purity(column: Column, ppm: FloatArray) -> bool:
    is_share = is_bare_per_cent(column.unit) or column.unit == "% vol"
    return is_share and "leak" not in ideas_of(column.name) and _PURE_GAS_PPM < ppm.min() <= 1e6


def _looks_like(channel: str, values: FloatArray) -> bool:
    if channel == "fuel_leak":
        return bool(np.ptp(values) > 0)  # a constant may be a detector's setting
    return _upper_level_within(values, _FRESH_AIR_PCT if channel == "oxygen" else _SUPPLY_BARG)


def _is_worth_asking(channel: str, values: FloatArray) -> bool:
    if channel == "fuel_pressure":
        return _looks_like(channel, values)
    if channel == "purge_voltage":
        return bool((values % 1).any())  # whole numbers are a valve's state, or a count
    return bool(values.any())  # an alarm contact that never closed hides nothing
