"""Confidence as a frequency: how often findings on the same grounds proved right in validation."""

import tomllib
from bisect import bisect
from functools import cache

from resources import RESOURCES

COUNTS_FILE = RESOURCES / "confidence.toml"
_EDGES = (0.05, 0.2, 0.5, 0.8, 0.95)


def fitted_grounds(kind: str, probability: float) -> str:
    """The grounds of a finding that step 6 gave this probability."""
    return f"{kind}-{bisect(_EDGES, probability)}"


def confidence_of(grounds: str) -> float:
    return rate(*_counts().get(grounds, (0, 0)))


def rate(right: int, total: int) -> float:
    """Laplace's rule of succession, so that few trials, or none, never make a certainty."""
    return (right + 1) / (total + 2)


@cache
def _counts() -> dict[str, list[int]]:
    return tomllib.loads(COUNTS_FILE.read_text(encoding="utf-8"))
