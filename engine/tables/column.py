"""One column of a table: its plain numbers, and the cells that need a closer reading."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import BoolArray, FloatArray, IntArray
from engine.domain.units import is_bare_per_cent, quantities_of
from engine.tables.cells import EMPTY_WORDS, Numeral, count_marks, numeral
from engine.tables.names import split_heading
from engine.tables.stamps import is_stamp

_SAMPLE = 200


@dataclass(frozen=True, eq=False)
class Column:
    position: int  # from 1
    heading: str  # empty where the file has none
    plain: FloatArray  # NaN where the cell is empty or is a word
    word_rows: IntArray  # the rows whose cell is not a plain number
    word_codes: NDArray[np.int32]  # for each of those, its place in `words`
    words: Sequence[str]
    decimal_mark: str = "."
    stated_unit: str = ""  # from a row of units
    lines: IntArray | None = None  # of its cells, where these are not the table's

    @cached_property
    def name(self) -> str:
        """The heading, or the label that the cells carry, or nothing."""
        return self.heading or self._usual("label")

    @property
    def label(self) -> str:
        """How a message refers to the column."""
        return f"{self.position} ({self.name[:60]})" if self.name else str(self.position)

    @cached_property
    def unit(self) -> str:
        in_heading = split_heading(self.name)[1]
        written = self.stated_unit or in_heading
        unit = self.glued_unit if quantities_of(self.glued_unit) or not written else written
        # A bare "%" under "H2 LEL" means % LEL, so the heading's unit wins.
        return in_heading if is_bare_per_cent(unit) and in_heading.startswith("%") else unit

    @cached_property
    def glued_unit(self) -> str:
        return self._usual("unit")

    @cached_property
    def holds_stamps(self) -> bool:
        """Whether the cells are dates or times of day."""
        stamps = sum(is_stamp(word) for word in self._sample)
        return (
            2 * stamps > len(self._sample) and self.word_rows.size > np.isfinite(self.plain).sum()
        )

    @property
    def holds_numbers(self) -> bool:
        """Whether most written cells are numbers, judged without reading every word."""
        share = sum(numeral(word) is not None for word in self._sample) / max(len(self._sample), 1)
        numbers = np.isfinite(self.plain).sum() + share * self.word_rows.size
        return not self.holds_stamps and bool(numbers) and 2 * numbers > self.written.sum()

    @cached_property
    def numbers(self) -> FloatArray:
        """Every cell as a number, whatever unit is glued to it; NaN where it holds none."""
        if not self.words or self.holds_stamps:
            return self.plain
        marks, label = self._decimal_marks(), self._usual("label")
        values = [n.value(marks) if n and n.label == label else math.nan for n in self.numerals]
        return self.with_words(values)

    @cached_property
    def numerals(self) -> list[Numeral | None]:
        return [numeral(word) for word in self.words]

    @property
    def has_doubtful_thousands(self) -> bool:
        """Whether "1.234" was read as thousands on the other columns' evidence alone."""
        if not self.words or self.holds_stamps:
            return False
        marks = count_marks(self.numerals)
        return bool(marks.doubtful - set(self._decimal_marks())) and not marks.proven

    @cached_property
    def written(self) -> BoolArray:
        """The rows whose cell holds anything but a sign of emptiness."""
        if not self.words:
            return ~np.isnan(self.plain)
        blanks = [word.strip().lower() in EMPTY_WORDS for word in self.words]
        return ~np.isnan(self.with_words([math.nan if blank else 0.0 for blank in blanks]))

    def with_words(self, values: Sequence[float] | FloatArray) -> FloatArray:
        """The plain numbers, with each word's cells set to that word's value."""
        merged = self.plain.copy()
        merged[self.word_rows] = np.asarray(values, dtype=np.float64)[self.word_codes]
        return merged

    def by_row(self, values: FloatArray) -> FloatArray:
        """Each word's value in its rows, and NaN in the others."""
        spread = np.full(self.plain.size, np.nan)
        spread[self.word_rows] = values[self.word_codes]
        return spread

    def at(self, rows: IntArray) -> "Column":
        """The cells of these rows, and an empty one for each -1."""
        codes = np.full(self.plain.size + 1, -1, np.int32)
        codes[self.word_rows] = self.word_codes
        word_rows = np.flatnonzero(codes[rows] >= 0)
        used, word_codes = np.unique(codes[rows[word_rows]], return_inverse=True)
        return replace(
            self,
            plain=np.where(rows >= 0, self.plain[rows], np.nan),
            word_rows=word_rows,
            word_codes=word_codes.astype(np.int32),
            words=[self.words[code] for code in used.tolist()],
        )

    def text(self, row: int) -> str:
        place = int(np.searchsorted(self.word_rows, row))
        if place < self.word_rows.size and self.word_rows[place] == row:
            return self.words[self.word_codes[place]].strip()
        return "" if np.isnan(self.plain[row]) else f"{self.plain[row]:.15g}"

    @cached_property
    def _sample(self) -> list[str]:
        step = max(1, self.word_codes.size // _SAMPLE)
        return [self.words[code] for code in self.word_codes[::step]]

    def _usual(self, part: str) -> str:
        """The label or unit that most cells carry."""
        if self.word_rows.size <= np.isfinite(self.plain).sum():
            return ""
        found = Counter(getattr(n, part) for n in map(numeral, self._sample) if n)
        return str(found.most_common(1)[0][0]) if found else ""

    def _decimal_marks(self) -> str:
        """The column's decimal marks, by its own cells first and then by the rest of the file."""
        has_fractions = bool((self.plain[np.isfinite(self.plain)] % 1).any())
        own = count_marks(self.numerals).proven + (self.decimal_mark if has_fractions else "")
        return own or self.decimal_mark
