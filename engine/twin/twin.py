"""One unit's model: its stack, its coefficients and its healthy supply."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray
from engine.domain.profile import StackProfile
from engine.domain.supply import Supply
from engine.twin.coefficients import COEFFICIENTS, NAMES


@dataclass(frozen=True)
class Twin:
    """Hashable, so that what is derived from it can be cached."""

    profile: StackProfile
    values: tuple[float, ...]  # in the order of COEFFICIENTS
    supply: Supply

    @property
    def coefficients(self) -> Mapping[str, float]:
        return dict(zip(NAMES, self.values, strict=True))

    def copies(self, count: int) -> FloatArray:
        """A population of identical individuals."""
        return np.tile(self.values, (count, 1))


def default_twin(profile: StackProfile) -> Twin:
    return Twin(profile, tuple(entry.default for entry in COEFFICIENTS), profile.supply)
