"""What a number typed into a box means, with either decimal mark and with thousands marks."""

import math
from dataclasses import dataclass

from engine.core.notices import Notice, notice
from engine.tables.cells import numeral


@dataclass(frozen=True)
class Typed:
    value: float | None = None  # None while it is unfinished, out of range or in doubt
    doubt: Notice | None = None


def typed_number(text: str, limits: tuple[float, float], decimals: int, own_mark: str) -> Typed:
    """The box's decimals and limits decide what "8,000" means. If they cannot, it is a doubt."""
    found = numeral(text)
    if found is None:
        return Typed()
    mark = found.doubtful_mark
    readings = [found.value(mark)]
    if mark:
        # A number pad has one decimal key, a point, whatever the language.
        is_decimal = decimals >= 3 and mark in (own_mark, ".")
        readings = readings * (decimals > 0) + [found.value("")] * (not is_decimal)
    elif found.decimal_mark and not decimals and readings[0] % 1 > 0:
        return Typed(doubt=notice("kit.number.whole", text=text.strip()))
    readings = [value for value in readings if math.isfinite(value)]
    possible = [value for value in readings if limits[0] <= value <= limits[1]]
    if len(possible) > 1:
        small, large = f"{possible[0]:g}".replace(".", own_mark), f"{possible[1]:.0f}"
        return Typed(
            doubt=notice("kit.number.thousands", text=text.strip(), one=small, other=large)
        )
    return Typed(round(possible[0], decimals) if possible else None)
