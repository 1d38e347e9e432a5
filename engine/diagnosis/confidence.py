"""Confidence as a frequency: how often findings on the same grounds proved right in validation."""

import tomllib
from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from engine.diagnosis.result import Finding
from resources import RESOURCES

COUNTS_FILE = RESOURCES / "confidence.toml"
_EDGES = (0.05, 0.2, 0.5, 0.8, 0.95)


def fitted_grounds(kind: str, probability: float) -> str:
    """The grounds of a finding that step 6 gave this probability."""
    return f"{kind}-{bisect(_EDGES, probability)}"


def confidence_of(grounds: str) -> float:
    return rate(*_counts().get(grounds, (0, 0)))


def as_rivals(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    """Only one of them is right, so the others cannot have more than the first leaves."""
    first, *others = findings
    left, claimed = 1 - first.confidence, sum(found.confidence for found in others)
    share = left / max(claimed, left)
    return (first, *(replace(found, confidence=found.confidence * share) for found in others))


def rate(right: int, total: int) -> float:
    """Laplace's rule of succession, so that few trials, or none, never make a certainty."""
    return (right + 1) / (total + 2)


@cache
def _counts() -> dict[str, list[int]]:
    return tomllib.loads(COUNTS_FILE.read_text(encoding="utf-8"))
