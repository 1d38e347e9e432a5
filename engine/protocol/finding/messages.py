"""Tells messages from noise before anything is known of them, and finds their checksum."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import TypeVar

import numpy as np

from engine.core.jobs import Job
from engine.protocol.checksums import RULES, Checksum
from engine.protocol.layout import BYTE_ORDERS, Framing

FEWEST_MESSAGES = 8
_SIZES = range(12, 1025)  # of a message, in bytes
_COMPARED_BYTES = 64
_EQUAL_BYTES = 5  # two scraps of noise share this many, place for place, once in 100,000
_DIFFERENT_BYTES = 5  # an idle line gives runs of 00 or FF, which resemble each other too
_NEIGHBOURS = 8
_TESTED_MESSAGES = 60
_SCREENED_MESSAGES = 7
_MOST_SKIPPED_BYTES = 8
_MOST_TRAILING_BYTES = 4
_Item = TypeVar("_Item")


def likely_messages(content: bytes, framing: Framing) -> list[bytes]:
    """The stretches between delimiters that resemble a neighbour, as noise never does."""
    stretches = map(framing.unescaped, content.split(framing.end)[1:-1])
    pieces = [
        piece
        for piece in filter(None, stretches)
        if len(piece) in _SIZES and len(set(piece)) >= _DIFFERENT_BYTES
    ]
    joined = b"".join(piece[:_COMPARED_BYTES].ljust(_COMPARED_BYTES) for piece in pieces)
    table = np.frombuffer(joined, np.uint8).reshape(-1, _COMPARED_BYTES)
    filled = np.arange(_COMPARED_BYTES) < np.array([len(piece) for piece in pieces])[:, None]
    alike = np.zeros(len(pieces), dtype=bool)
    for lag in range(1, _NEIGHBOURS + 1):
        equal = (table[lag:] == table[:-lag]) & filled[lag:] & filled[:-lag]
        close = equal.sum(axis=1) >= _EQUAL_BYTES
        alike[lag:] |= close
        alike[:-lag] |= close
    return [piece for piece, kept in zip(pieces, alike, strict=True) if kept]


def find_checksum(messages: Sequence[bytes], job: Job) -> Checksum:
    """The rule that the most messages obey, or "none" if no rule serves two in five."""
    sample = _spread(list(dict.fromkeys(messages)), _TESTED_MESSAGES)
    screen = _spread(sample, _SCREENED_MESSAGES)
    # Try seeds last: a seed can mimic any constant bytes, and so fits too easily.
    for candidates in (_usual_checksums(job), _seeded_checksums(sample)):
        counts = {
            checksum: sum(map(checksum.holds, sample))
            for checksum in candidates
            if any(map(checksum.holds, screen))
        }
        best = max(counts.values(), default=0)
        if 5 * best >= 2 * len(sample):
            equals = (checksum for checksum, count in counts.items() if count >= 0.95 * best)
            return max(equals, key=lambda each: _merit(each, counts[each], sample))
    return Checksum("none")


def _merit(checksum: Checksum, count: int, sample: Sequence[bytes]) -> tuple[bool, int, int, int]:
    """A sort key: prefer a checksum that varies, then a wider one.

    A constant trailer can pass for a sum, and the low byte of a 16-bit sum passes for an 8-bit one.
    """
    sums = {checksum(checksum.body(message)) for message in sample if checksum.holds(message)}
    return len(sums) > 1, RULES[checksum.rule].size, count, -checksum.start


def is_settled(checksum: Checksum, messages: Sequence[bytes]) -> bool:
    """False with too few distinct messages, with a seed, or if a later first byte fits as well."""
    sample = _spread(list(dict.fromkeys(messages)), _TESTED_MESSAGES)
    later = replace(checksum, start=checksum.start + 1)
    has_rival = checksum.start > 0 and all(map(later.holds, sample))
    return len(sample) >= FEWEST_MESSAGES and checksum.seed is None and not has_rival


def _usual_checksums(job: Job) -> Iterable[Checksum]:
    for trailing, part in job.each(range(_MOST_TRAILING_BYTES + 1)):
        part.report(0)
        for start, (name, rule) in product(range(_MOST_SKIPPED_BYTES + 1), RULES.items()):
            for order in list(BYTE_ORDERS)[: rule.size]:
                yield Checksum(name, order, start, trailing=trailing)


def _seeded_checksums(sample: Sequence[bytes]) -> Iterator[Checksum]:
    for trailing, name in product(range(_MOST_TRAILING_BYTES + 1), ("sum", "negated_sum", "xor")):
        plain = Checksum(name, trailing=trailing)
        seeds: Counter[int] = Counter()
        for message in sample:
            sent, computed = message[-plain.tail], plain(plain.body(message))[0]
            differences = {"sum": sent - computed, "negated_sum": computed - sent}
            seeds[differences.get(name, sent ^ computed) % 256] += 1
        yield replace(plain, seed=seeds.most_common(1)[0][0])


def _spread(items: Sequence[_Item], count: int) -> Sequence[_Item]:
    return items[:: -(-len(items) // count)]
