"""Potentiostats and some loads count a fuel cell's output as a negative current.

The sign is reversed, with a warning, if the log is clearly a fuel cell's: its voltage falls by
`_LEAST_SAG` from no load to the largest or, failing that, it has a hydrogen channel, one cell's
voltage, or a steady load headed "stack". A current headed "battery" keeps its sign.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import notice
from engine.domain.session import Session
from engine.tables.column import Column
from engine.tables.vocabulary import ideas_of

_FUEL_CELL_CHANNELS = ("fuel_pressure", "fuel_leak", "fuel_used", "purge_voltage", "air_flow")
_OFFSET_SHARE = 0.05  # of the largest current, that an idle sensor may read the other way
# From no load to its largest a fuel cell's voltage falls by a fifth or more, a battery's by less.
_LEAST_SAG = 0.09
_HIGHEST_CELL_V = 1.1


def with_output_positive(session: Session, current: Column, voltage: Column | None) -> Session:
    """A battery's current has both signs, and keeps them."""
    amps = session.channels["current"]
    volts = session.channels.get("voltage", session.channels.get("cell_voltage", amps))
    known = np.isfinite(amps + volts)
    if known.sum() < 3 or np.nanmin(amps) >= 0:
        return session
    lowest_a, highest_a = np.percentile(amps[known], [1, 99])
    if lowest_a >= 0 or highest_a > -_OFFSET_SHARE * lowest_a:
        return session
    ideas = ideas_of(current.name) | ideas_of(voltage.name if voltage else "")
    if "battery" in ideas:
        return session
    has_hydrogen = any(map(session.has, _FUEL_CELL_CHANNELS)) and not session.has("oxygen_pressure")
    is_one_cell = bool(0.2 < np.median(volts[known]) < _HIGHEST_CELL_V)
    sag = _sag(-amps[known], volts[known], -lowest_a)
    if sag is None:
        is_fuel_cell = has_hydrogen or is_one_cell or _names_a_stack([current, voltage])
    else:
        is_fuel_cell = sag > (0.0 if has_hydrogen or is_one_cell else _LEAST_SAG)
    key = "logs.warning.sign_turned" if is_fuel_cell else "logs.warning.negative_current"
    warning = notice(key, column=current.label, number=current.position)
    return replace(
        session,
        channels={**session.channels, "current": 0.0 - amps if is_fuel_cell else amps},
        warnings=(*session.warnings, warning),
        is_current_turned=is_fuel_cell,
    )


def _names_a_stack(columns: Sequence[Column | None]) -> bool:
    names = " ".join(column.name for column in columns if column)
    return "stack" in ideas_of(names) and "electrol" not in names.lower()


def _sag(load_a: FloatArray, volts: FloatArray, largest_a: float) -> float | None:
    """The share of the voltage that is lost at the largest load. None at a steady load."""
    is_live = volts > 0.3 * np.percentile(volts, 95)
    load_a, volts = load_a[is_live], volts[is_live]
    # Compare rows as close together as possible, so that a battery's slow discharge adds no slope.
    for lag in (3**power for power in range(1, 15) if 3**power < load_a.size):
        changes_a, changes_v = load_a[lag:] - load_a[:-lag], volts[lag:] - volts[:-lag]
        moved = np.abs(changes_a) > 0.1 * largest_a
        if moved.sum() >= 3:
            slope = np.median(changes_v[moved] / changes_a[moved])
            return float(-slope * largest_a / np.percentile(volts, 95))
    return None
