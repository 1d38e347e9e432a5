"""A number written as text: its decimal mark, thousands, sign, and any label or unit glued on."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from engine.core.notices import InputError
from engine.domain.units import unit_key
from engine.tables.stamps import is_stamp

_CELL = re.compile(
    r"(?:(?P<label>[^\W\d][\w ]{0,30}?) ?[:=] {0,12}|[>$*'=\"]{1,3})?"
    r"(?P<sign>[-+(]?) {0,12}"
    r"(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d+)*[.,]??|[.,]\d+)"
    r"(?P<exponent>[eE][-+]?\d{1,3})?"
    r"(?P<after>[-)]?) {0,12}"
    r"(?P<unit>(?:[^\W\d_]|[°%\ufffd])[^\d,;:=]{0,11}?3?(?:/h)?)?[,;\"]*",
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")
_MINUS_SIGNS = str.maketrans("−–‐’", "---'")
_LONGEST_CELL = 80
_SMALL_UNITS = ("mv", "ma", "ms", "us", "mbar", "mbara", "pa", "ppm", "sccm")
EMPTY_WORDS = frozenset(("", "-", "--", "---", "na", "n/a", "n/d", "nan", "null", "none"))


class Numeral(NamedTuple):
    digits: str  # with the marks as written
    negative: bool
    exponent: str
    label: str
    unit: str

    @property
    def decimal_mark(self) -> str:
        """The decimal mark that this numeral proves. "1,234" proves none."""
        grouped = _GROUPED.fullmatch(self.digits)
        if grouped and not self.exponent:
            repeated = self.digits.count(grouped[1]) > 1
            return {".": ",", ",": "."}[grouped[1]] if repeated else ""
        position = max(self.digits.rfind("."), self.digits.rfind(","))
        return self.digits[position] if position >= 0 else ""

    @property
    def doubtful_mark(self) -> str:
        """The mark of a numeral like "1,234", which is either decimal or between thousands."""
        is_doubtful = not self.decimal_mark and not self.digits.isdigit()
        return self.digits[-4] if is_doubtful else ""

    def value(self, decimal_marks: str) -> float:
        """The number, given which marks are decimal where the numeral leaves that open."""
        doubtful = self.doubtful_mark
        mark = self.decimal_mark or (doubtful if doubtful in decimal_marks else "")
        whole, _, fraction = self.digits.partition(mark) if mark else (self.digits, "", "")
        if whole and not whole.isdigit() and not _GROUPED.fullmatch(whole):
            return math.nan
        if fraction and not fraction.isdigit():
            return math.nan
        whole = whole.replace(".", "").replace(",", "")
        return float(f"{'-' * self.negative}0{whole}.{fraction}{self.exponent}")


def numeral(text: str) -> Numeral | None:
    if len(text) > _LONGEST_CELL:
        return None
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("º", "°")).translate(_MINUS_SIGNS)
    match = _CELL.fullmatch(text.strip())
    if match is None or not match["digits"].isascii():
        return None
    if (match["sign"] == "(") != (match["after"] == ")"):
        return None
    return Numeral(
        match["digits"].replace(" ", "").replace("'", ""),
        match["sign"] in ("-", "(") or match["after"] == "-",
        match["exponent"] or "",
        match["label"] or "",
        match["unit"] or "",
    )


@dataclass(frozen=True)
class Marks:
    """How many numerals prove a decimal point or comma, and the marks seen in ambiguous ones."""

    points: int
    commas: int
    doubtful: frozenset[str]

    @property
    def proven(self) -> str:
        return "." * bool(self.points) + "," * bool(self.commas)


def count_marks(numerals: Iterable[Numeral | None]) -> Marks:
    marks = [(n.decimal_mark, n.doubtful_mark) for n in numerals if n is not None]
    proven = [mark for mark, _ in marks]
    return Marks(proven.count("."), proven.count(","), frozenset(m for _, m in marks if m))


def find_decimal_mark(rows: Sequence[Sequence[str]], units: Sequence[str], log: str) -> str:
    """The mark that most cells prove. With no proof, "41.071" is 41 in volts but open in mV."""
    marks = count_marks(numeral(cell) for cells in rows for cell in cells if not is_stamp(cell))
    if marks.proven:
        return "," if marks.commas > marks.points else "."
    small = [index for index, unit in enumerate(units) if unit_key(unit) in _SMALL_UNITS]
    for cell in (cells[index] for cells in rows for index in small if index < len(cells)):
        if count_marks([numeral(cell)]).doubtful:
            raise InputError("logs.error.thousands", log=log, example=cell.strip())
    return "," if marks.doubtful == {","} else "."
