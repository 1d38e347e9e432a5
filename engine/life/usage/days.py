"""A series cut into days of equal slots."""

from dataclasses import dataclass
from datetime import date

from engine.core.arrays import FloatArray, IntArray
from engine.core.notices import Notice


@dataclass(frozen=True, eq=False)
class Days:
    name: str | Notice
    unit: str  # empty where the file does not say
    values: FloatArray  # (days, slots), none negative
    numbers: IntArray  # of each row, in days from the first
    first_day: date | None
    simulated: bool = False
    warnings: tuple[Notice, ...] = ()

    @property
    def slot_h(self) -> float:
        return 24 / self.values.shape[1]
