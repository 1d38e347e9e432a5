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
_FEW_CELLS = 2000  # read in far less time than pandas takes to import


class GrowingColumns:
    def __init__(self, heading: Heading) -> None:
        self._heading = heading
        self._cells = [_Cells() for _ in heading.names]
        self.row_count = 0

    def add(self, lines: list[str], separator: str) -> None:
        """Take lines that the separator alone cuts, none wider than the headings."""
        width, mark = len(self._cells), self._heading.decimal_mark
        numbers = _few_plain_numbers(lines, separator, width, mark)
        if numbers is None:
            frame = _frame(lines, separator, width, mark)
            for index, cells in enumerate(self._cells):
                cells.add(frame[index], self.row_count, mark)
        else:
            for cells, values in zip(self._cells, numbers.T, strict=True):
                cells.plain.append(values)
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

    def add(self, series: Any, first_row: int, decimal_mark: str) -> None:
        import pandas as pd

        if series.dtype.kind in "fiu":
            self.plain.append(series.to_numpy(np.float64, copy=True))
            return
        codes, distinct = pd.factorize(series.to_numpy(object))
        texts = np.array([str(text) for text in distinct], dtype=object)
        numbers = _numbers_among(texts, decimal_mark)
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


def _few_plain_numbers(
    lines: list[str], separator: str, width: int, mark: str
) -> FloatArray | None:
    """A short block of nothing but plain numbers, such as a polarization curve. Else None."""
    if len(lines) * width > _FEW_CELLS:
        return None
    cells = separator.join(lines).split(separator)
    is_plain = re.compile(rf" *-?[0-9]{{1,15}}([{mark}][0-9]+)? *").fullmatch
    if len(cells) != len(lines) * width or not all(map(is_plain, cells)):
        return None
    return np.array([float(cell.replace(mark, ".")) for cell in cells]).reshape(-1, width)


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
