"""The channels that a Session can hold."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import Notice, notice
from engine.domain.units import UNITS, Unit, unit_named


@dataclass(frozen=True)
class Channel:
    id: str  # also the key of its name in each language
    quantity: str  # of units.UNITS
    names: str  # matching headings, in tables/vocabulary.py's terms: "sure; plain; doubtful"
    heading: str = ""  # in StackScout's own logs
    # The plausible range of its median on any device. Used only to check an assumed unit, and to
    # tell a reading from a logger's mark such as 9999.
    usual: tuple[float, float] = (0, 255)

    @property
    def is_code(self) -> bool:
        return self.quantity == "code"

    @property
    def units(self) -> tuple[Unit, ...]:
        """The units that a log may give this channel in."""
        return UNITS[self.quantity]

    @property
    def unit(self) -> str:
        """The unit that a Session holds this channel in."""
        if self.quantity == "pressure":
            return "barg"
        return "" if self.is_code else self.units[0].symbol


_DECLARED = (
    Channel(
        "voltage",
        "voltage",
        names="stack voltage; voltage; load voltage, battery voltage",
        heading="Stack V (V)",
        usual=(-1, 450),
    ),
    Channel(
        "current",
        "current",
        names="stack current; current, cell current; load current, battery current",
        heading="Stack I (A)",
        usual=(-400, 400),
    ),
    Channel(
        "stack_temp",
        "temperature",
        names="stack temperature; "
        "cell temperature, life temperature; temperature, battery temperature",
        heading="Stack T (C)",
        usual=(-25, 95),
    ),
    Channel(
        "ambient_temp",
        "temperature",
        names="ambient temperature, ambient air temperature; "
        "ambient, ambient cell temperature; air temperature",
        heading="Ambient T (C)",
        usual=(-25, 50),
    ),
    Channel(
        "fuel_pressure",
        "pressure",
        names="fuel pressure, stack fuel pressure;; pressure",
        heading="Fuel P (barg)",
        usual=(-1, 40),
    ),
    Channel("oxygen", "share", "oxygen, oxygen share;;", "Oxygen (%)", (1, 100)),
    Channel("fuel_leak", "trace", "fuel leak; leak, fuel share;", "Fuel Leak (ppm)", (-90, 3e4)),
    Channel(
        "purge_voltage",
        "voltage",
        names="purge voltage, purge cell voltage; purge cell;",
        heading="Purge Cell V (V)",
        usual=(-1, 5),
    ),
    Channel(
        "air_flow",
        "flow",
        names="air flow, process air flow; process air, air;",
        heading="Air Flow (slpm)",
        usual=(-5, 900),
    ),
    Channel(
        "fan",
        "share",
        names="fan, fan duty, fan duty share, air fan, air fan duty; air duty;",
        heading="Fan (%)",
        usual=(1.01, 100),
    ),
    Channel("fuel_used", "volume", "fuel used; used;", "Fuel Cons (L)", (0, math.inf)),
    Channel(
        "stack_life",
        "duration",
        names="stack life, stack life time, stack life span; life time, life span, life;",
        heading="Stk Life t (s)",
        usual=(0, math.inf),
    ),
    Channel(
        "cell_voltage",
        "voltage",
        names="mean cell voltage; cell voltage, stack cell voltage;",
        heading="Mean Cell V (V)",
        usual=(-1, 5),
    ),
    Channel(
        "cell_pair_voltage",  # the weakest pair, as the module's checker gives it
        "voltage",
        names="cell pair voltage, extreme cell pair voltage; "
        "cell pair, pair voltage, extreme cell pair, extreme pair voltage;",
        heading="Cell Pair V (V)",
        usual=(-1, 5),
    ),
    Channel(
        "battery_voltage",  # what starts the module
        "voltage",
        names="start battery voltage, start supply voltage; start battery, start supply;",
        heading="Startup Battery V (V)",
        usual=(-1, 60),
    ),
    Channel("oxygen_pressure", "pressure", "oxygen pressure;;", "Oxygen P (barg)", (-1, 40)),
    # The module's own codes, numbered as in module_codes.py.
    Channel("state_code", "code", "state;;", "State Code"),
    Channel("failure_code", "code", "failure;;", "Failure Code"),
    Channel("warning_code", "code", "warning;;", "Warning Code"),
)
CHANNELS = {channel.id: channel for channel in _DECLARED}
ROOM_SENSORS = ("fuel_leak", "oxygen")
# What a table's column can be: its clock, or a channel.
COLUMN_ROLES = {
    "time": Channel("time", "time", "time, span, time span, date time, date span;;"),
    "date": Channel("date", "code", "date;;"),
    **CHANNELS,
}


# The voltages of single cells are a family of channels: cell_1, cell_2…
MOST_CELLS = 500
_CELL_ID = re.compile(r"cell_([1-9][0-9]{0,2})")


@dataclass(frozen=True, eq=False)
class CellVoltages:
    numbers: tuple[int, ...]  # from 1, rising; a log may hold only some of a stack's cells
    volts: FloatArray  # a row for each of those cells, and a column for each sample


def cell_channel(number: int) -> str:
    return f"cell_{number}"


def cell_number(channel: str) -> int | None:
    found = _CELL_ID.fullmatch(channel)
    return int(found[1]) if found and int(found[1]) <= MOST_CELLS else None


def cell_voltages(channels: Mapping[str, FloatArray]) -> CellVoltages:
    """The cells that have readings, among the `channels` of a Session or of Readings."""
    found = (cell_number(name) for name in channels)
    numbers = sorted(n for n in found if n and np.isfinite(channels[cell_channel(n)]).any())
    rows = [channels[cell_channel(number)] for number in numbers]
    length = len(next(iter(channels.values()), ()))
    return CellVoltages(tuple(numbers), np.array(rows) if rows else np.empty((0, length)))


def is_channel(name: str) -> bool:
    return name in CHANNELS or cell_number(name) is not None


def is_column_role(name: str) -> bool:
    return name in COLUMN_ROLES or is_channel(name)


def in_order(names: Iterable[str]) -> list[str]:
    """The channels among `names`: as declared, and then the cells by number."""
    present = set(names)
    numbers = sorted(filter(None, map(cell_number, present)))
    return [*(name for name in CHANNELS if name in present), *map(cell_channel, numbers)]


def channel_of(channel: str) -> Channel:
    if number := cell_number(channel):
        return Channel(channel, "voltage", ";;", f"Cell {number} (V)", usual=(-3, 5))
    return COLUMN_ROLES[channel]


def channel_name(channel: str) -> Notice:
    if number := cell_number(channel):
        return notice("common.channel.single_cell", number=number)
    return notice(f"common.channel.{channel}")


def find_unit(channel: str, text: str) -> Unit | None:
    return unit_named(channel_of(channel).quantity, text)
