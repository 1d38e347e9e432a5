"""Every series of a run that can be plotted or exported: channels, other columns, computed ones."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.analysis.hydrogen import LHV_CELL_V
from engine.analysis.steps import filled, gaps
from engine.core.arrays import FloatArray
from engine.core.notices import Notice, notice
from engine.domain.channels import cell_number, channel_name, channel_of, in_order
from engine.domain.session import Session
from engine.twin.twin import Twin

Values = NDArray[np.floating]
Kind = Literal["channel", "cell", "extra", "computed", "virtual"]
# The thesis's table 7: each internal signal of the twin, its number, unit and factor to that unit.
_VIRTUAL_SENSORS = {
    "hydrogen_atm": (1, "atm", 1.0),
    "oxygen_atm": (2, "atm", 1.0),
    "activation1_v": (3, "mV", 1e3),
    "activation2_v": (4, "mV", 1e3),
    "concentration_v": (5, "mV", 1e3),
    "ohmic_v": (6, "mV", 1e3),
    "cell_v": (7, "V", 1.0),
    "gibbs_j_mol": (8, "kJ/mol", 1e-3),
    "heat_loss_w": (9, "W", 1.0),
    "reaction_w": (10, "W", 1.0),
}
_HELD = ("stack_temp", "air_flow", "fuel_pressure", "fan")
_DEVIATION_UNITS = {"voltage": "V", "stack_temp": "K"}
_LEAST_LOAD = 0.01  # of the highest current; with no load there is no efficiency


@dataclass(frozen=True, eq=False)
class Series:
    kind: Kind
    name: Notice | str
    unit: str
    time_s: FloatArray
    read: Callable[[], Values]  # called only if the values are wanted

    @cached_property
    def values(self) -> Values:
        return self.read()

    @property
    def label(self) -> Notice | str:
        is_computed = self.kind in ("computed", "virtual")
        return notice(f"workbench.series.{self.kind}", name=self.name) if is_computed else self.name

    def at(self, time_s: FloatArray) -> Values:
        """The series on another time base, with NaN in its gaps."""
        if time_s is self.time_s:
            return self.values
        if self.time_s.size < 2:
            return np.full(time_s.size, np.nan)
        known = filled(self.time_s, self.values)
        values = np.interp(time_s, self.time_s, known, np.nan, np.nan)
        step = (np.searchsorted(self.time_s, time_s, "right") - 1).clip(0, self.time_s.size - 2)
        inside = (time_s > self.time_s[step]) & (time_s < self.time_s[step + 1])
        values[gaps(self.time_s)[step] & inside] = np.nan
        return values


def series_of(
    time_s: FloatArray,
    channels: Mapping[str, Values],
    cells: int | None,
    extra: Mapping[str, FloatArray] | None = None,
) -> dict[str, Series]:
    found = {
        name: Series(
            "cell" if cell_number(name) else "channel",
            channel_name(name),
            channel_of(name).unit,
            time_s,
            partial(channels.__getitem__, name),
        )
        for name in in_order(channels)
        if not channel_of(name).is_code
    }
    for heading, values in (extra or {}).items():
        found[f"extra:{heading}"] = Series(
            "extra", heading, "", time_s, partial(np.asarray, values)
        )

    def add(name: str, unit: str, read: Callable[[], Values]) -> None:
        found[name] = Series("computed", notice(f"workbench.series.{name}"), unit, time_s, read)

    def volts() -> Values:
        return filled(time_s, channels["voltage"])

    def amps() -> Values:
        return filled(time_s, channels["current"])

    if "voltage" in channels and "current" in channels:
        add("power", "W", lambda: volts() * amps())
    if "voltage" in channels and cells:
        add("mean_cell", "V", lambda: channels["voltage"] / cells)
        if "current" in channels:
            add("efficiency", "%", lambda: _efficiency_pct(volts() / cells, amps()))
    return found


def deviations(
    measured: Mapping[str, Series], twin_s: FloatArray, twin: Mapping[str, Values]
) -> dict[str, Series]:
    """The readings less the healthy twin."""

    def read(name: str) -> Values:
        return measured[name].at(twin_s) - twin[name]

    return {
        f"{name}_deviation": Series(
            "computed",
            notice(f"workbench.series.{name}_deviation"),
            unit,
            twin_s,
            partial(read, name),
        )
        for name, unit in _DEVIATION_UNITS.items()
        if name in measured and name in twin
    }


def virtual_sensors(log: Session, twin: Twin) -> dict[str, Series]:
    """The twin's inner signals, while it is held to the log's temperature and supply."""
    from engine.domain.readings import readings_of
    from engine.twin.stack_run import stack_run_of
    from engine.twin.tracking import held_run, with_estimated_ambient

    if not (log.has("current") and log.has("voltage")):
        return {}
    readings = readings_of(log)
    stack_run = stack_run_of(readings, twin)
    if not stack_run.rows.size:
        return {}
    held = {name: readings.bridged(name)[stack_run.rows] for name in _HELD if readings.has(name)}
    run = held_run(twin, with_estimated_ambient(twin, stack_run), held)
    return {
        signal: Series(
            "virtual",
            notice(f"signatures.residual.r{number}"),
            unit,
            stack_run.time_s,
            partial(np.multiply, run.signal(signal), factor),
        )
        for signal, (number, unit, factor) in _VIRTUAL_SENSORS.items()
    }


def _efficiency_pct(cell_v: Values, current_a: Values) -> Values:
    """By Faraday's law it is the cell's voltage over that of hydrogen's lower heating value."""
    loaded = current_a > _LEAST_LOAD * np.fmax.reduce(current_a, initial=0.0)
    return np.where(loaded, 100 * cell_v / LHV_CELL_V, np.nan)
