"""Reads frame profiles: TOML files that a user edits, so every entry is checked."""

import struct
import tomllib
from collections.abc import Collection, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NoReturn

from engine.documents import check_format
from engine.live.layout import (
    CHECKSUMS,
    FAILURE_CODES,
    STATE_CODES,
    WARNING_BITS,
    Field,
    FrameProfile,
    Framing,
    PortSettings,
)
from engine.logs.session import CHANNEL_UNITS
from engine.notices import InputError, Notice, notice
from engine.storage import home_folder, read_text, write_atomically
from resources import RESOURCES

BUILT_IN_PATH = RESOURCES / "frames" / "nexa.toml"
_VERSION = 1
_MAX_MESSAGE_BYTES = 4096
_LARGEST_NUMBER = 1e30
_TYPES = dict(zip(("u8", "i8", "u16", "i16", "u32", "i32", "f32", "f64"), "BbHhIifd", strict=True))
_BYTE_ORDERS = {"little": "<", "big": ">"}
_PARITIES = {"none": "N", "even": "E", "odd": "O"}
_REQUIRED_FIELDS = ("voltage", "current", "stack_temp")


def own_profile_path() -> Path:
    return home_folder() / "frames.toml"


def active_profile() -> FrameProfile:
    """The lab's own copy where there is one, else the built-in layout."""
    path = own_profile_path()
    return load_profile(path) if path.exists() else built_in_profile()


@cache
def built_in_profile() -> FrameProfile:
    return load_profile(BUILT_IN_PATH)


def make_own_profile() -> Path:
    """Copy the built-in layout for editing, unless a copy is there already."""
    path = own_profile_path()
    if not path.exists():
        write_atomically(path, BUILT_IN_PATH.read_bytes())
    return path


def load_profile(path: Path) -> FrameProfile:
    document = _read_toml(path)
    check_format(document, "frames", _VERSION, str(path))
    del document["format"], document["version"]
    top = _Table(path, "", document)
    message = top.table("message")
    shortest = message.whole("shortest", 2, _MAX_MESSAGE_BYTES)
    longest = message.whole("longest", shortest, _MAX_MESSAGE_BYTES)
    order = _BYTE_ORDERS[message.choice("byte_order", _BYTE_ORDERS)]
    profile = FrameProfile(
        port=_port_settings(top.table("port")),
        framing=_framing(message),
        period_s=message.number("period_s", 0.01, 60),
        checksum=CHECKSUMS[message.choice("checksum", CHECKSUMS)],
        shortest=shortest,
        longest=longest,
        fields=_fields(top.table("fields"), order, longest),
        states=_codes(top.table("states"), STATE_CODES),
        failures=_codes(top.table("failures"), FAILURE_CODES),
        warning_bits=_codes(top.table("warning_bits"), WARNING_BITS),
    )
    top.refuse_leftovers()
    return profile


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError("live.profile.syntax", path=str(path), cause=str(error)) from error


class _Table:
    """One table of the file. Entries are taken out as read, so that a misspelt one is left over."""

    def __init__(self, path: Path, prefix: str, entries: Mapping[str, Any]) -> None:
        self._path, self._prefix = path, prefix
        self.entries = dict(entries)
        self._inner: list[_Table] = []

    def refuse(self, name: str, problem: Notice) -> NoReturn:
        entry = self._prefix + name
        raise InputError("live.profile.entry", path=str(self._path), entry=entry, problem=problem)

    def refuse_leftovers(self) -> None:
        for name in self.entries:
            self.refuse(name, notice("live.profile.unknown"))
        for table in self._inner:
            table.refuse_leftovers()

    def take(self, name: str, default: object = None) -> Any:
        value = self.entries.pop(name, default)
        if value is None:
            self.refuse(name, notice("live.profile.missing"))
        return value

    def table(self, name: str) -> "_Table":
        entries = self.take(name)
        if not isinstance(entries, dict):
            self.refuse(name, notice("live.profile.table"))
        self._inner.append(_Table(self._path, f"{self._prefix}{name}.", entries))
        return self._inner[-1]

    def whole(self, name: str, lowest: int, highest: int) -> int:
        value = self.take(name)
        if type(value) is not int or not lowest <= value <= highest:
            self.refuse(name, notice("live.profile.whole", lowest=lowest, highest=highest))
        return value

    def number(
        self, name: str, lowest: float, highest: float, default: float | None = None
    ) -> float:
        value = self.take(name, default)
        if not _is_number(value) or not lowest <= value <= highest:
            self.refuse(name, notice("live.profile.number", lowest=lowest, highest=highest))
        return float(value)

    def choice(self, name: str, choices: Collection[str]) -> str:
        value = self.take(name)
        if not isinstance(value, str) or value not in choices:
            self.refuse(name, notice("live.profile.choice", choices=tuple(choices)))
        return value


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= _LARGEST_NUMBER


def _port_settings(port: _Table) -> PortSettings:
    return PortSettings(
        baud=port.whole("baud", 50, 4_000_000),
        data_bits=port.whole("data_bits", 5, 8),
        parity=_PARITIES[port.choice("parity", _PARITIES)],
        stop_bits=port.whole("stop_bits", 1, 2),
    )


def _framing(message: _Table) -> Framing:
    names = ("end", "escape", "escaped_end", "escaped_escape")
    end, escape, for_end, for_escape = (bytes([message.whole(name, 0, 255)]) for name in names)
    if len({end, escape, for_end, for_escape}) < len(names):
        message.refuse("end", notice("live.profile.framing"))
    return Framing(end, escape, escape + for_end, escape + for_escape)


def _fields(table: _Table, order: str, longest: int) -> tuple[Field, ...]:
    for name in _REQUIRED_FIELDS:
        if name not in table.entries:
            table.refuse(name, notice("live.profile.missing"))
    return tuple(_field(name, table.table(name), order, longest) for name in list(table.entries))


def _field(name: str, entry: _Table, order: str, longest: int) -> Field:
    packing = struct.Struct(order + _TYPES[entry.choice("type", _TYPES)])
    unit = str(entry.take("unit", CHANNEL_UNITS.get(name, "")))
    if unit != CHANNEL_UNITS.get(name, unit):
        entry.refuse("unit", notice("live.profile.unit", unit=CHANNEL_UNITS[name]))
    return Field(
        name=name,
        offset=entry.whole("offset", 0, max(0, longest - packing.size)),
        packing=packing,
        scale=entry.number("scale", -_LARGEST_NUMBER, _LARGEST_NUMBER, default=1),
        add=entry.number("add", -_LARGEST_NUMBER, _LARGEST_NUMBER, default=0),
        unit=unit,
        plausible=_plausible(entry) if "plausible" in entry.entries else None,
    )


def _plausible(entry: _Table) -> tuple[float, float]:
    ends = entry.take("plausible")
    is_pair = isinstance(ends, list) and len(ends) == 2 and all(map(_is_number, ends))
    if not is_pair or ends[0] >= ends[1]:
        entry.refuse("plausible", notice("live.profile.range"))
    return float(ends[0]), float(ends[1])


def _codes(table: _Table, ours: Mapping[str, int]) -> dict[int, int]:
    numbers = [name for name in table.entries if name.isdecimal() and len(name) <= 10]
    return {int(number): ours[table.choice(number, ours)] for number in numbers}
