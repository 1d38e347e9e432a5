"""From raw bytes to a frame profile, with what could not be settled.

- `messages.py` tells SLIP messages from noise, and finds the checksum that most of them obey.
- `columns.py` lists every offset, type and byte order that could hold a measurement.
- `readings.py` scores each column as each reading, by range and smoothness, and `relations.py`
  scores pairs, such as voltage against current.
- `placing.py` finds the best arrangement. A reading is in doubt if an arrangement nearly as good
  reads it differently, if it never changed, or if its scale is a guess.

A module in standby is found only if its readings are in the built-in layout's order.
"""

import struct
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.core.jobs import Job
from engine.core.notices import Notice, notice
from engine.domain.channels import channel_name
from engine.domain.module_codes import CODE_CHANNELS
from engine.protocol.checksums import ByteOrder, Checksum
from engine.protocol.finding.codes import place_codes
from engine.protocol.finding.columns import ByteTable
from engine.protocol.finding.messages import (
    FEWEST_MESSAGES,
    find_checksum,
    is_settled,
    likely_messages,
)
from engine.protocol.finding.placing import Arrangement, arrangements
from engine.protocol.finding.readings import READINGS, Guess
from engine.protocol.finding.recognising import is_a_nexa, is_one_block
from engine.protocol.finding.relations import RUN_MESSAGES, load_changes
from engine.protocol.frames import Decoder
from engine.protocol.layout import BYTE_ORDERS, NUMBER_TYPES, Field, FrameProfile
from engine.protocol.profile_file import built_in_profile

SAFETY_READINGS = ("fuel_leak", "oxygen", "fuel_pressure", "stack_temp")
_SURE_MARGIN = 3.0  # the lead in score that settles a reading over any other placing of it
_SAFETY_MARGIN = 4.0
_TIE_MARGIN = 0.15
_MOST_RUNS = 12
_SEARCHED_BYTES = 200  # of each message
_SAMPLED_BYTES = 4_000_000  # of a capture
_DIAGNOSTIC_BYTES = 100  # a message may grow by this much
_CHUNK_BYTES = 65_536


@dataclass(frozen=True)
class Finding:
    profile: FrameProfile | None  # None if no layout was found, and then `doubts` says why
    doubts: tuple[Notice, ...]
    good: int = 0
    rejected: int = 0
    unsure: frozenset[str] = frozenset()  # the readings that `doubts` names
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    latest: Mapping[str, float] = field(default_factory=dict)
    has_checksum: bool = False  # a known checksum rule holds, even if the sender is no Nexa


def find_layout(content: bytes, base: FrameProfile, job: Job | None = None) -> Finding:
    """Find the layout of `content`. `base` supplies the port settings, framing and code tables."""
    job = job or Job()
    likely = likely_messages(_sampled(content), base.framing)
    if len(likely) < FEWEST_MESSAGES:
        return _not_found("no_messages", content, base, job)
    checksum = find_checksum(likely, job.part(0, 0.2))
    messages = [message for message in likely if checksum.holds(message)]
    usual_size = Counter(map(len, messages)).most_common(1)[0][0]
    same_size = [message for message in messages if len(message) == usual_size]
    # Messages of another size may be of another kind.
    attempts = [messages] if len(same_size) == len(messages) else [messages, same_size]
    for attempt, part in job.part(0.2, 0.8).each(attempts):
        if len(attempt) < FEWEST_MESSAGES:
            continue
        table = _byte_table([checksum.body(message) for message in attempt])
        ranked = [
            arrangement
            for order, half in part.each(BYTE_ORDERS)
            for arrangement in arrangements(table, order, half)
        ]
        ranked.sort(key=lambda arrangement: -arrangement.score)
        if ranked and is_a_nexa(ranked[0].places):
            places, unsure = _settle(ranked)
            codes = place_codes(table, ranked[0].places, base)
            fields = _fields(places, codes, ranked[0].byte_order)
            is_strict = checksum.rule == "none" or attempt is not messages
            shortest, longest = _sizes(attempt, fields, checksum, is_strict=is_strict)
            profile = replace(
                base, checksum=checksum, shortest=shortest, longest=longest, fields=fields
            )
            doubts = (
                *_reading_doubts(places, unsure),
                *_checksum_doubts(checksum, attempt, len(likely), fields[0].offset),
                notice(
                    f"layout.doubt.{'codes' if len(codes) == len(CODE_CHANNELS) else 'no_codes'}"
                ),
            )
            wholes = {name for name, guess in places.items() if guess.is_scaled}
            ranges = {name: (each.low, each.high) for name, each in places.items()}
            good, rejected = _counts(content, profile, job.part(0.8, 1))
            latest = profile.readings(checksum.body(attempt[-1]))
            return Finding(
                profile, doubts, good, rejected, frozenset(unsure | wholes), ranges, latest
            )
    refusal = _not_found("not_a_nexa", content, base, job)
    return replace(refusal, has_checksum=checksum.rule != "none")


def newest_readings(content: bytes, profile: FrameProfile) -> Mapping[str, float]:
    frames = reversed(Decoder(profile).feed(content))
    return next((frame.readings for frame in frames if frame.readings), {})


def _not_found(why: str, content: bytes, base: FrameProfile, job: Job) -> Finding:
    rejected = sum(_counts(content, base, job.part(0.8, 1)))
    return Finding(None, (notice(f"layout.not_found.{why}"),), rejected=rejected)


def _counts(content: bytes, profile: FrameProfile, job: Job) -> tuple[int, int]:
    decoder = Decoder(replace(profile, fields=()))
    for start, part in job.each(range(0, len(content), _CHUNK_BYTES)):
        part.report(0)
        decoder.feed(content[start : start + _CHUNK_BYTES])
    return decoder.good, decoder.rejected


def _sampled(content: bytes) -> bytes:
    if len(content) <= _SAMPLED_BYTES:
        return content
    size = _SAMPLED_BYTES // _MOST_RUNS
    starts = np.linspace(0, len(content) - size, _MOST_RUNS).astype(int)
    return b"".join(content[start : start + size] for start in starts)


def _byte_table(bodies: Sequence[bytes]) -> ByteTable:
    """The bytes that nearly all the messages have, from runs spread over the capture."""
    width = min(sorted(map(len, bodies))[len(bodies) // 20], _SEARCHED_BYTES)
    rows = [body[:width] for body in bodies if len(body) >= width]
    if len(rows) > _MOST_RUNS * RUN_MESSAGES:
        starts = np.linspace(0, len(rows) - RUN_MESSAGES, _MOST_RUNS).astype(int)
        rows = [row for start in starts for row in rows[start : start + RUN_MESSAGES]]
    return np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), width)


def _settle(ranked: Sequence[Arrangement]) -> tuple[dict[str, Guess], set[str]]:
    """The best arrangement's places, and the names of the readings that remain in doubt."""
    best = ranked[0]
    places, unsure = dict(best.places), set()
    for name, guess in best.places.items():
        rival = next((each for each in ranked if not _same(guess, each.places.get(name))), None)
        margin = np.inf if rival is None else best.score - rival.score
        # Nothing shows that a value which never moves is this reading, however well it fits.
        needed = _SAFETY_MARGIN if name in SAFETY_READINGS else _SURE_MARGIN
        if margin < needed or guess.column.is_constant:
            unsure.add(name)
        if name == "fuel_leak" and guess.is_zero and margin < _TIE_MARGIN:
            del places[name]  # it may be padding, which would never show a leak
    if {"voltage", "current"} <= unsure:  # the others were judged against these two
        unsure |= places.keys()
    if not is_one_block(best.places):  # only its position identifies the leak reading
        unsure.add("fuel_leak")
    return places, unsure & set(places)


def _same(guess: Guess, other: Guess | None) -> bool:
    if other is None or other is guess:
        return other is guess
    if guess.column.is_constant and guess.column.offset != other.column.offset:
        return False
    return guess.median == other.median and np.array_equal(guess.values, other.values)


def _fields(
    places: Mapping[str, Guess], codes: Mapping[str, int], order: ByteOrder
) -> tuple[Field, ...]:
    fields = []
    for recalled in built_in_profile().fields:
        if (guess := places.get(recalled.name)) is not None:
            letter = NUMBER_TYPES[_number_type(guess, recalled)]
            packing = struct.Struct(BYTE_ORDERS[order] + letter)
            place = replace(recalled, offset=guess.column.offset, packing=packing)
            fields.append(replace(place, scale=float(guess.scale), add=float(guess.add)))
        elif recalled.name in codes:
            packing = struct.Struct(BYTE_ORDERS[order] + NUMBER_TYPES["u8"])
            fields.append(replace(recalled, offset=codes[recalled.name], packing=packing))
    return tuple(sorted(fields, key=lambda each: each.offset))


def _number_type(guess: Guess, recalled: Field) -> str:
    """Signed where the whole plausible range still fits: a reading may later dip below zero."""
    name, highest = guess.column.number_type, (recalled.plausible or (0, np.inf))[1]
    fits = (max(highest, guess.high) - guess.add) / guess.scale < 2 ** (8 * guess.column.size - 1)
    return name.replace("u", "i") if fits else name


def _sizes(
    messages: Sequence[bytes], fields: Sequence[Field], checksum: Checksum, *, is_strict: bool
) -> tuple[int, int]:
    sizes, needed = sorted(map(len, messages)), max(each.end for each in fields) + checksum.tail
    if not is_strict:
        return needed, max(sizes[-1], needed + _DIAGNOSTIC_BYTES)
    usual = Counter(sizes).most_common(1)[0]
    if usual[1] > 0.8 * len(sizes):  # the rest were cut short, or ran into noise
        return usual[0], usual[0]
    return max(needed, sizes[0]), sizes[-1]


def _reading_doubts(places: Mapping[str, Guess], unsure: set[str]) -> Iterator[Notice]:
    names = dict.fromkeys((*SAFETY_READINGS, *READINGS))
    constant = {name for name in unsure if places[name].column.is_constant}
    groups = {
        "missing": names.keys() - places.keys(),
        "unsure": unsure - constant,
        "constant": constant,
        "scales": {name for name, guess in places.items() if guess.is_scaled},
    }
    for key, group in groups.items():
        if readings := tuple(channel_name(name) for name in names if name in group):
            yield notice(f"layout.doubt.{key}", readings=readings)
    if not load_changes(places["voltage"], places["current"]):
        yield notice("layout.doubt.steady")


def _checksum_doubts(
    checksum: Checksum, good: Sequence[bytes], likely: int, first_offset: int
) -> Iterator[Notice]:
    if checksum.rule == "none":
        yield notice("layout.doubt.no_checksum")
    elif not is_settled(checksum, good) or checksum.start > first_offset:
        yield notice("layout.doubt.checksum")
    if len(good) < 0.85 * likely:
        yield notice("layout.doubt.many_rejected", count=likely - len(good), total=likely)
