"""Headings that number the single cells of a stack: "Cell 3", "U1 (V)", "CV_07", "Celda 2"."""

import re
from dataclasses import dataclass
from functools import lru_cache

from engine.domain.channels import MOST_CELLS
from engine.domain.units import fold, quantities_of
from engine.tables.meaning import DOUBTFUL, PLAIN, SURE

_CELL = "cells?|celdas?|celulas?|cellule|zelle|cel"
_VOLTAGE = "voltages?|volts?|voltaje|tension|potential|potencial|spannung|v|u|e"
_FILLER = "single|individual|stack|pila|fc|of|de|la|no|nr|num|number|n"
_WORD = re.compile(rf"(?P<cell>{_CELL})|(?P<both>cvm?|vc|uc)(?!e)|(?P<volt>{_VOLTAGE})|{_FILLER}")


@dataclass(frozen=True)
class CellName:
    family: str  # the heading without its number
    number: int  # as written, so it may count from 0
    rank: int  # SURE says cell and voltage, PLAIN says cell, and DOUBTFUL is as "U1" or "C1 (V)"


@lru_cache(maxsize=4096)
def cell_name(name: str, unit: str) -> CellName | None:
    """Of a heading that `split_heading` has taken apart."""
    text = fold(name).lower()
    numbers = re.findall(r"\d{1,9}", text)
    is_in_volts = "voltage" in quantities_of(unit)
    if len(numbers) != 1 or int(numbers[0]) > MOST_CELLS or (unit and not is_in_volts):
        return None
    family = "".join(re.findall(r"[^\W\d_]", text))
    if family == "c" and is_in_volts:
        return CellName(family, int(numbers[0]), DOUBTFUL)
    words = list(_WORD.finditer(family))
    said = {word.lastgroup for word in words}
    if "".join(word[0] for word in words) != family or "fccel" in family:
        return None
    if said & {"cell", "both"}:
        is_sure = is_in_volts or bool(said & {"volt", "both"})
        return CellName(family, int(numbers[0]), SURE if is_sure else PLAIN)
    return CellName(family, int(numbers[0]), DOUBTFUL) if said == {"volt"} else None
