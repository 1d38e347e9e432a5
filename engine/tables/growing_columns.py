"""Turns rows of text into columns, a block at a time."""

import csv
import io
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.tables.column import Column
from engine.tables.heading import Heading

_SWAP_MARKS = str.maketrans(".,", ",.")
_FEW_CELLS = 300_000  # read in less time than pandas takes to import
_NUMBER = re.compile(r"(?ai)\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*|[+-]?inf(inity)?")


class GrowingColumns:
    def __init__(self, heading: Heading) -> None:
        self._heading = heading
        self._cells = [_Cells() for _ in heading.names]
        self.row_count = 0

    def add(self, lines: list[str], separator: str) -> None:
        """Take lines that the separator alone cuts, none wider than the headings."""
        width, mark = len(self._cells), self._heading.decimal_mark
        if (self.row_count + len(lines)) * width <= _FEW_CELLS and mark != separator:
            for cells, texts in zip(self._cells, _split(lines, separator, width), strict=True):
                cells.add_texts(texts, self.row_count, mark)
        else:
            frame = _frame(lines, separator, width, mark)
            for index, cells in enumerate(self._cells):
                cells.add_series(frame[index], self.row_count, mark)
        self.row_count += len(lines)

    def finish(self) -> tuple[Column, ...]:
        return tuple(cells.column(n, self._heading) for n, cells in enumerate(self._cells))


@dataclass
class _Cells:
    """One column while it grows."""

    plain: list[FloatArray] = field(default_factory=list)
    word_rows: list[IntArray] = field(default_factory=list)
    word_codes: list[IntArray] = field(default_factory=list)
    words: list[str] = field(default_factory=list)

    def add_texts(self, texts: list[str], first_row: int, decimal_mark: str) -> None:
        distinct = [text for text in dict.fromkeys(texts) if text]
        code_of = {"": -1} | {text: code for code, text in enumerate(distinct)}
        codes = np.array([code_of[text] for text in texts], np.int64)
        numbers = np.array([_number(text, decimal_mark) for text in distinct])
        self._add_coded(codes, np.array(distinct, dtype=object), numbers, first_row)

    def add_series(self, series: Any, first_row: int, decimal_mark: str) -> None:
        import pandas as pd

        if series.dtype.kind in "fiu":
            self.plain.append(series.to_numpy(np.float64, copy=True))
            return
        codes, distinct = pd.factorize(series.to_numpy(object))
        texts = np.array([str(text) for text in distinct], dtype=object)
        self._add_coded(codes, texts, _numbers_among(texts, decimal_mark), first_row)

    def _add_coded(self, codes: IntArray, texts: Any, numbers: FloatArray, first_row: int) -> None:
        """Each row's code points into the distinct texts, and into the numbers that they are."""
        is_word = np.append(np.isnan(numbers), False)  # an empty cell has the code -1
        rows = np.flatnonzero(is_word[codes])
        self.plain.append(np.append(numbers, np.nan)[codes])
        self.word_rows.append(first_row + rows)
        self.word_codes.append((len(self.words) + np.cumsum(is_word) - 1)[codes[rows]])
        self.words += texts[is_word[:-1]].tolist()

    def column(self, index: int, heading: Heading) -> Column:
        plain, self.plain = np.concatenate(self.plain), []
        return Column(
            index + 1,
            heading.names[index],
            plain,
            np.concatenate([np.empty(0, np.int64), *self.word_rows]),
            np.concatenate([np.empty(0, np.int64), *self.word_codes]).astype(np.int32),
            self.words,
            heading.decimal_mark,
            heading.units[index],
        )


def _split(lines: list[str], separator: str, width: int) -> list[list[str]]:
    """The texts of each column. A short line ends in empty cells."""
    whole = (line + separator * (width - 1 - line.count(separator)) for line in lines)
    cells = separator.join(whole).split(separator) if lines else []
    return [cells[index::width] for index in range(width)]


def _number(text: str, decimal_mark: str) -> float:
    if decimal_mark == ",":
        text = text.translate(_SWAP_MARKS)
    return float(text) if _NUMBER.fullmatch(text) else np.nan


def _frame(lines: list[str], separator: str, width: int, mark: str) -> Any:
    import pandas as pd

    # The empty first row sets the width, which pandas would otherwise take from the data.
    text = separator * (width - 1) + "\n" + "\n".join(lines) + "\n"
    return pd.read_csv(
        io.BytesIO(text.encode("utf-8", "replace")),
        sep=separator,
        header=0,
        names=range(width),
        index_col=False,
        decimal=mark if mark != separator else ".",
        quoting=csv.QUOTE_NONE,
        lineterminator="\n",
        skip_blank_lines=False,
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
    )


def _numbers_among(texts: Any, decimal_mark: str) -> FloatArray:
    """The texts that are plain numbers with the file's decimal mark; NaN for the others."""
    import pandas as pd

    if all(":" in text for text in texts[:50]):  # times, or labelled cells: nothing to gain
        return np.full(len(texts), np.nan)
    if decimal_mark == ",":
        texts = np.array([text.translate(_SWAP_MARKS) for text in texts], dtype=object)
    return np.asarray(pd.to_numeric(texts, errors="coerce"), dtype=np.float64)
