"""Reads frame profiles: TOML files that a user edits, so every entry is checked."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, cast

from engine.core.documents import Format
from engine.core.entries import MISSING, UNKNOWN, Check, Entry, LooseText, one_of, within
from engine.core.notices import notice
from engine.core.storage import home_folder, write_atomically
from engine.domain.channels import CHANNELS
from engine.protocol.checksums import RULES, ByteOrder, Checksum
from engine.protocol.layout import (
    BYTE_ORDERS,
    FAILURE_CODES,
    NUMBER_TYPES,
    STATE_CODES,
    WARNING_BITS,
    Field,
    FrameProfile,
    Framing,
    PortSettings,
)
from resources import RESOURCES

BUILT_IN_PATH = RESOURCES / "frames" / "nexa.toml"
_MAX_MESSAGE_BYTES = 4096
REQUIRED_FIELDS = ("voltage", "current", "stack_temp")

_Byte = Annotated[int, within(0, 255)]
_Number = Annotated[float, within(-1e30, 1e30)]
_Range = Annotated[
    tuple[_Number, _Number], Check(lambda ends: ends[0] < ends[1], notice("live.profile.range"))
]


@dataclass(frozen=True)
class _Message:
    period_s: Annotated[float, within(0.01, 60)]
    byte_order: Annotated[str, one_of(BYTE_ORDERS)]
    checksum: Annotated[str, one_of(RULES)]
    shortest: Annotated[int, within(2, _MAX_MESSAGE_BYTES)]
    longest: Annotated[int, within(2, _MAX_MESSAGE_BYTES)]
    end: _Byte
    escape: _Byte
    escaped_end: _Byte
    escaped_escape: _Byte
    checksum_order: Annotated[str, one_of(BYTE_ORDERS)] | None = None
    checksum_from: _Byte = 0
    checksum_seed: _Byte | None = None
    trailing_bytes: _Byte = 0


@dataclass(frozen=True)
class _Field:
    offset: Annotated[int, within(0, _MAX_MESSAGE_BYTES)]
    type: Annotated[str, one_of(NUMBER_TYPES)]
    scale: _Number = 1.0
    add: _Number = 0.0
    unit: LooseText | None = None
    plausible: _Range | None = None


@dataclass(frozen=True)
class _Stored:
    port: PortSettings
    message: _Message
    fields: Mapping[str, _Field]
    states: Mapping[str, Annotated[str, one_of(STATE_CODES)]]
    failures: Mapping[str, Annotated[str, one_of(FAILURE_CODES)]]
    warning_bits: Mapping[str, Annotated[str, one_of(WARNING_BITS)]]


# Version 2 adds checksum rules and entries whose defaults are what version 1 meant.
FORMAT = Format("frames", _Stored, [lambda tables: tables], toml=True, strict=True)


def own_profile_path() -> Path:
    return home_folder() / "frames.toml"


def active_profile() -> FrameProfile:
    """The lab's own frame profile if there is one, else the built-in layout."""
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
    stored, top = FORMAT.load(path), Entry(str(path))
    message = stored.message
    (top / "message.longest").require(message.longest, message.shortest, _MAX_MESSAGE_BYTES)
    for name in REQUIRED_FIELDS:
        if name not in stored.fields:
            raise (top / "fields" / name).error(MISSING)
    return FrameProfile(
        port=stored.port,
        framing=_framing(message, top / "message"),
        period_s=message.period_s,
        checksum=Checksum(
            message.checksum,
            cast(ByteOrder, message.checksum_order or message.byte_order),
            message.checksum_from,
            message.checksum_seed,
            message.trailing_bytes,
        ),
        shortest=message.shortest,
        longest=message.longest,
        fields=tuple(_field(*each, message, top / "fields") for each in stored.fields.items()),
        states=_codes(stored.states, STATE_CODES, top / "states"),
        failures=_codes(stored.failures, FAILURE_CODES, top / "failures"),
        warning_bits=_codes(stored.warning_bits, WARNING_BITS, top / "warning_bits"),
    )


def _framing(message: _Message, table: Entry) -> Framing:
    marks = (message.end, message.escape, message.escaped_end, message.escaped_escape)
    if len(set(marks)) < len(marks):
        raise (table / "end").error(notice("live.profile.framing"))
    end, escape, for_end, for_escape = (bytes([mark]) for mark in marks)
    return Framing(end, escape, escape + for_end, escape + for_escape)


def _field(name: str, stored: _Field, message: _Message, table: Entry) -> Field:
    order = BYTE_ORDERS[cast(ByteOrder, message.byte_order)]
    packing = struct.Struct(order + NUMBER_TYPES[stored.type])
    (table / name / "offset").require(stored.offset, 0, max(0, message.longest - packing.size))
    unit = CHANNELS[name].unit if name in CHANNELS else stored.unit or ""
    if stored.unit not in (None, unit):
        raise (table / name / "unit").error(notice("live.profile.unit", unit=unit))
    return Field(name, stored.offset, packing, stored.scale, stored.add, unit, stored.plausible)


def _codes(names: Mapping[str, str], ours: Mapping[str, int], table: Entry) -> dict[int, int]:
    for number in names:
        if not number.isdecimal() or len(number) > 10:
            raise (table / number).error(UNKNOWN)
    return {int(number): ours[name] for number, name in names.items()}
