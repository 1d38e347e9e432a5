"""The checksum rules that a frame profile can name."""

import binascii
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate
from operator import xor
from typing import Literal

ByteOrder = Literal["little", "big"]


@dataclass(frozen=True)
class Rule:
    size: int  # bytes
    compute: Callable[[bytes], int]  # only its lowest `size` bytes count


def _reflected_crc(polynomial: int, initial: int = 0, invert: int = 0) -> Callable[[bytes], int]:
    """A CRC that takes each byte's lowest bit first. `polynomial` is reflected too."""
    table = list(range(256))
    for _ in range(8):
        table = [entry >> 1 ^ (polynomial if entry & 1 else 0) for entry in table]

    def compute(covered: bytes) -> int:
        crc = initial
        for byte in covered:
            crc = crc >> 8 ^ table[(crc ^ byte) & 0xFF]
        return crc ^ invert

    return compute


def _crc8(polynomial: int) -> Callable[[bytes], int]:
    table = list(range(256))
    for _ in range(8):
        table = [(entry << 1 ^ (polynomial if entry & 0x80 else 0)) & 0xFF for entry in table]
    return lambda covered: reduce(lambda crc, byte: table[crc ^ byte], covered, 0)


def _fletcher16(covered: bytes) -> int:
    return sum(accumulate(covered)) % 255 << 8 | sum(covered) % 255


RULES: Mapping[str, Rule] = {
    "sum": Rule(1, sum),
    "negated_sum": Rule(1, lambda covered: -sum(covered)),
    "xor": Rule(1, lambda covered: reduce(xor, covered, 0)),
    "inverted_sum": Rule(1, lambda covered: ~sum(covered)),
    "crc8": Rule(1, _crc8(0x07)),
    "crc8_maxim": Rule(1, _reflected_crc(0x8C)),
    "sum16": Rule(2, sum),
    "negated_sum16": Rule(2, lambda covered: -sum(covered)),
    "inverted_sum16": Rule(2, lambda covered: ~sum(covered)),
    "fletcher16": Rule(2, _fletcher16),
    "crc16_modbus": Rule(2, _reflected_crc(0xA001, 0xFFFF)),
    "crc16_arc": Rule(2, _reflected_crc(0xA001)),
    "crc16_ccitt": Rule(2, lambda covered: binascii.crc_hqx(covered, 0xFFFF)),
    "crc16_xmodem": Rule(2, lambda covered: binascii.crc_hqx(covered, 0)),
    "crc16_kermit": Rule(2, _reflected_crc(0x8408)),
    "crc16_x25": Rule(2, _reflected_crc(0x8408, 0xFFFF, 0xFFFF)),
    "crc32": Rule(4, binascii.crc32),
    "none": Rule(0, lambda covered: 0),
}


@dataclass(frozen=True)
class Checksum:
    """A message is its body, then the checksum, then `trailing` bytes that mean nothing."""

    rule: str
    byte_order: ByteOrder = "little"
    start: int = 0  # the first byte that it covers
    seed: int | None = None  # a byte that is counted first and never sent
    trailing: int = 0

    @property
    def tail(self) -> int:
        """How many bytes follow the body."""
        return RULES[self.rule].size + self.trailing

    def __call__(self, body: bytes) -> bytes:
        rule, covered = RULES[self.rule], body[self.start :]
        if self.seed is not None:
            covered = bytes([self.seed]) + covered
        return (rule.compute(covered) % 256**rule.size).to_bytes(rule.size, self.byte_order)

    def body(self, message: bytes) -> bytes:
        return message[: max(0, len(message) - self.tail)]

    def holds(self, message: bytes) -> bool:
        body = self.body(message)
        return self(body) == message[len(body) : len(message) - self.trailing]
