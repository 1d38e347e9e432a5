"""What the bytes of a message mean, as a frame profile describes them."""

import math
import struct
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from engine.core.entries import one_of, within
from engine.domain.channels import CHANNELS
from engine.domain.module_codes import FAILURE_ALARMS, WARNING_ALARMS, ModuleState
from engine.protocol.checksums import ByteOrder, Checksum

NUMBER_TYPES = dict(
    zip(("u8", "i8", "u16", "i16", "u32", "i32", "f32", "f64"), "BbHhIifd", strict=True)
)  # to struct's letters
BYTE_ORDERS: Mapping[ByteOrder, str] = {"little": "<", "big": ">"}
PARITIES = {"none": "N", "even": "E", "odd": "O"}  # to pyserial's letters
# A Session's own code numbers, by the names that a profile's tables use.
STATE_CODES = {state.name.lower(): int(state) for state in ModuleState}
FAILURE_CODES = {"none": 0} | {alarm: code for code, alarm in FAILURE_ALARMS.items()}
WARNING_BITS = {alarm: bit for bit, alarm in enumerate(WARNING_ALARMS)}

# An unlisted code that collides with one of our code numbers is shifted by this much.
_UNLISTED_CODE_SHIFT = 1000
_UNLISTED_BIT_SHIFT = 16


@dataclass(frozen=True)
class Field:
    name: str  # a Session channel, or the user's own name
    offset: int
    packing: struct.Struct
    scale: float = 1.0
    add: float = 0.0
    unit: str = ""
    plausible: tuple[float, float] | None = None

    @property
    def end(self) -> int:
        return self.offset + self.packing.size

    @property
    def number_type(self) -> str:
        return next(name for name, code in NUMBER_TYPES.items() if code == self.packing.format[1])

    def read(self, body: bytes) -> float:
        if self.end > len(body):
            return math.nan
        return float(self.packing.unpack_from(body, self.offset)[0] * self.scale + self.add)


@dataclass(frozen=True)
class Framing:
    end: bytes
    escape: bytes
    escaped_end: bytes  # both bytes of the pair
    escaped_escape: bytes

    def unescaped(self, escaped: bytes) -> bytes | None:
        """None where an escape byte is followed by something that it cannot be."""
        pairs = escaped.count(self.escaped_end) + escaped.count(self.escaped_escape)
        if pairs != escaped.count(self.escape):
            return None
        return escaped.replace(self.escaped_end, self.end).replace(self.escaped_escape, self.escape)


@dataclass(frozen=True)
class PortSettings:
    baud: Annotated[int, within(50, 4_000_000)]
    data_bits: Annotated[int, within(5, 8)]
    parity: Annotated[str, one_of(PARITIES)]
    stop_bits: Annotated[int, within(1, 2)]


@dataclass(frozen=True, eq=False)
class FrameProfile:
    port: PortSettings
    framing: Framing
    period_s: float
    checksum: Checksum
    shortest: int
    longest: int
    fields: tuple[Field, ...]
    # From the module's numbers to a Session's.
    states: Mapping[int, int]
    failures: Mapping[int, int]
    warning_bits: Mapping[int, int]

    @property
    def byte_order(self) -> ByteOrder:
        return "big" if self.fields[0].packing.format[0] == BYTE_ORDERS["big"] else "little"

    @property
    def channels(self) -> tuple[str, ...]:
        """The fields that a Session can hold."""
        return tuple(field.name for field in self.fields if field.name in CHANNELS)

    def readings(self, body: bytes) -> dict[str, float]:
        """Every field of a message, in a Session's units and code numbers."""
        values = {field.name: field.read(body) for field in self.fields}
        for name, table, ours in (
            ("state_code", self.states, STATE_CODES),
            ("failure_code", self.failures, FAILURE_CODES),
        ):
            if math.isfinite(values.get(name, math.nan)):
                code = int(values[name])
                unlisted = code + _UNLISTED_CODE_SHIFT if code in ours.values() else code
                values[name] = float(table.get(code, unlisted))
        if math.isfinite(values.get("warning_code", math.nan)):
            values["warning_code"] = float(self._our_warnings(int(values["warning_code"])))
        return values

    def _our_warnings(self, bits: int) -> int:
        ours = 0
        for bit in range(bits.bit_length()):
            if bits >> bit & 1:
                unlisted = bit + _UNLISTED_BIT_SHIFT if bit < len(WARNING_BITS) else bit
                ours |= 1 << self.warning_bits.get(bit, unlisted)
        return ours
