"""Seeded message layouts and other instruments' streams, written with none of the engine's code."""

import math
import struct
import zlib
from dataclasses import dataclass, field
from functools import reduce
from operator import xor
from random import Random

# The simulator's name for each reading, in the recalled order, and scales for a whole number.
READINGS = {
    "stack_temp": ("stack_t", (0.1, 0.01)),
    "voltage": ("volts", (0.01, 0.1, 0.001)),
    "current": ("amps", (0.01, 0.1)),
    "fuel_pressure": ("fuel_barg", (0.01, 0.001)),
    "fuel_leak": ("leak_ppm", (1,)),
    "fuel_used": ("litres", (0.1, 0.01)),
    "oxygen": ("oxygen", (0.01, 0.1)),
    "ambient_temp": ("room_t", (0.1, 0.01)),
    "purge_voltage": ("purge_v", (0.001, 0.01)),
}
LETTERS = {"f32": "f", "f64": "d", "i16": "h", "u16": "H", "i32": "i", "u32": "I"}


def crc(data, width, polynomial, initial, *, reflected):
    """Bit by bit, as the textbooks give it."""

    def mirrored(value, bits):
        return int(f"{value:0{bits}b}"[::-1], 2) if reflected else value

    value = initial
    for byte in data:
        value ^= mirrored(byte, 8) << width - 8
        for _ in range(8):
            value = (value << 1 ^ (polynomial if value >> width - 1 else 0)) % 2**width
    return mirrored(value, width)


CHECKSUMS = {
    "sum": (1, sum),
    "negated_sum": (1, lambda data: 256 - sum(data)),
    "xor": (1, lambda data: reduce(xor, data)),
    "none": (0, lambda data: 0),
    "inverted_sum": (1, lambda data: 255 - sum(data)),
    "sum_with_delimiter": (1, lambda data: 0xC0 + sum(data)),
    "sum16": (2, sum),
    "crc8": (1, lambda data: crc(data, 8, 0x07, 0, reflected=False)),
    "crc16_modbus": (2, lambda data: crc(data, 16, 0x8005, 0xFFFF, reflected=True)),
    "crc16_ccitt": (2, lambda data: crc(data, 16, 0x1021, 0xFFFF, reflected=False)),
    "crc32": (4, zlib.crc32),
    "unlisted": (2, lambda data: crc(data, 16, 0x3D65, 0, reflected=True)),
}


@dataclass
class Layout:
    """By default, the recalled one."""

    order: str = "little"
    checksum: str = "sum"
    checksum_order: str = "little"
    uncovered: int = 0
    header: bytes = b""
    trailer: bytes = b""
    codes_last: bool = False
    # In order: a reading's name, type and scale, or a number of spare bytes.
    slots: list = field(default_factory=lambda: [(name, "f32", 1) for name in READINGS])
    diagnostics: str = "zeros"  # or random, ragged (of changing length), signals
    diagnostic_bytes: int = 0
    noise: float = 0.0  # the share of messages with a scrap of noise after them
    damage: float = 0.0

    def message(self, row, count, r):
        sign = "<" if self.order == "little" else ">"
        codes = bytes([int(row["status"]), int(row["fail"]), int(row["warn"]), 0])
        body = self.header + (b"" if self.codes_last else codes)
        for slot in self.slots:
            if isinstance(slot, int):
                body += bytes(slot)
            else:
                name, kind, scale = slot
                body += _packed(sign, kind, row[READINGS[name][0]] / scale)
        body += (codes if self.codes_last else b"") + self._diagnostics(row, count, sign, r)
        size, rule = CHECKSUMS[self.checksum]
        check = rule(body[self.uncovered :]) % 256**size
        return body + check.to_bytes(size, self.checksum_order) + self.trailer

    def _diagnostics(self, row, count, sign, r):
        if self.diagnostics == "signals":  # each of which could pass for a reading
            kind = next(slot[1] for slot in self.slots if not isinstance(slot, int))
            factor = 1 if kind[0] == "f" else 10
            battery = round(r.gauss(25.5, 0.03), 2)
            values = (row["air_slpm"], row["fan_pct"], battery, row["volts"] * row["amps"])
            numbers = b"".join(_packed(sign, kind, value * factor) for value in values)
            return numbers + struct.pack(sign + "H", count % 65536)
        if self.diagnostics == "zeros":
            return bytes(self.diagnostic_bytes)
        is_ragged = self.diagnostics == "ragged"
        return r.randbytes(r.randint(0, 100) if is_ragged else self.diagnostic_bytes)

    def capture(self, rows, seed=0):
        """The bytes on the wire, joined in mid-message, and how many messages are whole."""
        r = Random(f"line {seed}")
        messages = [self.message(row, count, r) for count, row in enumerate(rows)]
        return on_the_wire(messages, r, self.noise, self.damage)


def _packed(sign, kind, value):
    if kind[0] == "u":
        value = max(value, 0)
    if kind[0] != "f":
        value = min(round(value), 2 ** (int(kind[1:]) - (kind[0] == "i")) - 1)
    return struct.pack(sign + LETTERS[kind], value)


def on_the_wire(messages, r, noise=0.0, damage=0.0):
    wire, whole = bytearray(r.randbytes(9).replace(b"\xc0", b"")), 0
    for message in map(bytearray, messages):
        if r.random() < damage:
            message[r.randrange(len(message))] ^= 1 << r.randrange(8)
        else:
            whole += 1
        escaped = message.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc")
        wire += b"\xc0" + escaped + b"\xc0"
        if r.random() < noise:
            wire += r.randbytes(r.randint(1, r.choice((6, 30, 90))))
    return bytes(wire), whole


def draw_layout(seed):
    r = Random(f"layout {seed}")
    names = list(READINGS)
    if r.random() < 0.7:
        r.shuffle(names)
    family = r.choice(("f32",) * 5 + ("f64", "i16", "u16", "i32", "mixed"))
    slots, spare = [], r.choice((0, 0, 0, 0.3))
    for name in names:
        kind = r.choice(("f32", "u16")) if family == "mixed" else family
        scale = 1 if kind[0] == "f" else r.choice(READINGS[name][1])
        if name == "fuel_used" and kind[1:] == "16" and r.random() < 0.5:
            kind = "u32"
        if (name, kind, scale) == ("voltage", "i16", 0.001):
            kind = "u16"
        slots += [(name, kind, scale), *([r.choice((1, 2, 4))] if r.random() < spare else [])]
    order, header = r.choice(("little", "big")), r.randbytes(r.choice((0, 0, 1, 2, 3, 5)))
    return Layout(
        order=order,
        checksum=r.choice([*CHECKSUMS, *list(CHECKSUMS)[:4]]),
        checksum_order=r.choice((order, "little", "big")),
        uncovered=r.choice((0, 0, len(header))),
        header=header,
        trailer=r.choice((b"", b"", b"", b"\x03", b"\r\n")),
        codes_last=r.random() < 0.15,
        slots=slots,
        diagnostics=r.choice(("zeros", "random", "ragged", "signals")),
        diagnostic_bytes=r.choice((0, r.randint(1, 100))),
        noise=r.choice((0, 0.05, 0.3, 1)),
        damage=r.choice((0, 0.01, 0.05)),
    )


def misread(profile, layout, rows):
    """The readings that the profile places, and that come out other than they went in."""
    # A row in which every reading has moved tells each from a spare byte that equalled it.
    moved = rows[-1] | {key: rows[-1][key] + 0.4 for key, _ in READINGS.values()}
    wrong, slots = set(), [slot for slot in layout.slots if not isinstance(slot, int)]
    for row in (*rows[:: len(rows) // 10], moved | {"leak_ppm": 9000}):
        read = profile.readings(layout.message(row, 0, Random(0)))
        for name, kind, scale in slots:
            sent, step = row[READINGS[name][0]], 0.001 if kind[0] == "f" else scale
            if name in read and not math.isclose(read[name], sent, rel_tol=0.005, abs_tol=step):
                wrong.add(name)
    return wrong


def _wandering(r, level, spread):
    value = level
    while True:
        value += 0.01 * (level - value) + r.gauss(0, 0.1 * spread)
        yield value


def _weather_station(r):
    levels = [(21, 0.2), (r.uniform(30, 46), 2), (1013, 1), (r.uniform(2, 12), 1), (180, 30)]
    levels += [(3.7, 0.01), (r.uniform(8, 30), 1), (1.8, 0.02), (r.uniform(24, 35), 0.3)]
    rain = 0.0
    for values in zip(*(_wandering(r, *each) for each in levels), strict=True):
        rain += 0.1 * (r.random() < 0.2)
        yield (*values, rain)


def _battery_monitor(r):
    """A 36 V pack: its voltage falls as its current rises, and its charge only grows."""
    ohms, charge, amps, heat = r.uniform(0.03, 0.15), 0.0, 5.0, 28.0
    for room in _wandering(r, r.uniform(19, 24), 0.1):
        amps = r.uniform(0, 35) if r.random() < 0.02 else amps
        charge, heat = charge + amps / 3600, heat + 0.002 * (25 + amps - heat)
        volts = 40.5 - ohms * amps - 0.1 * charge + r.gauss(0, 0.02)
        yield volts, amps + r.gauss(0, 0.05), heat, room, charge, 90 - charge, volts / 10, 0


def _anything(r):
    levels = [10 ** r.uniform(-0.3, 2) for _ in range(r.randint(8, 20))]
    spreads = (level * r.choice((0, 0.002, 0.02, 0.2)) for level in levels)
    yield from zip(*map(_wandering, [r] * len(levels), levels, spreads), strict=True)


def _waves(r):
    waves = [(r.uniform(0, 50), r.uniform(0, 10), r.uniform(20, 300)) for _ in range(12)]
    for step in range(10**6):
        yield [level + size * math.sin(step / period) for level, size, period in waves]


def other_instrument(seed):
    """In the Nexa's framing and with its checksum, which is the hardest kind to refuse."""
    r = Random(f"instrument {seed}")
    source = (_weather_station, _battery_monitor, _anything, _waves)[seed % 4](r)
    sign, kind = r.choice("<>"), r.choice(("f32", "f32", "u16", "i32"))
    spare, messages = r.randbytes(r.choice((0, 8, 40))), []
    for _, values in zip(range(r.choice((60, 300, 1000))), source, strict=False):
        numbers = (_packed(sign, kind, value * (1 if kind == "f32" else 100)) for value in values)
        body = b"\x02\x00\x00\x00" + b"".join(numbers) + spare
        messages.append(body + bytes([sum(body) % 256]))
    return on_the_wire(messages, r, noise=0.05)[0]
