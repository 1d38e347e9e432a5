"""One sheet of a workbook of any format, as lines for the reader of text tables."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import islice

from engine.core.jobs import Cancelled, Job
from engine.core.notices import InputError
from engine.tables import limits
from engine.tables.dialect import CELL_BREAK

_PREVIEW_ROWS = 200  # an instrument's settings may fill a hundred
_BLOCK_ROWS = 2000


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    lines: Callable[[], Iterable[str]]
    stated_rows: int  # for the progress bar only
    log: str

    @cached_property
    def first_lines(self) -> list[str]:
        with refusing_damage(self.log):
            return list(islice(self.lines(), _PREVIEW_ROWS))

    def line_blocks(self, job: Job) -> Iterator[list[str]]:
        lines, done = iter(self.lines()), 0
        while True:
            with refusing_damage(self.log):
                block = list(islice(lines, _BLOCK_ROWS))
            if not block:
                break
            done += len(block)
            if max(map(len, block)) > limits.MAX_LINE_CHARACTERS:
                raise InputError(
                    "logs.error.long_line", log=self.log, limit=limits.MAX_LINE_CHARACTERS
                )
            if done > limits.MAX_SHEET_ROWS:
                raise InputError("logs.error.many_rows", log=self.log, limit=limits.MAX_SHEET_ROWS)
            job.report(done / max(self.stated_rows, done + _BLOCK_ROWS))
            yield block
        yield [""]


@contextmanager
def refusing_damage(log: str, key: str = "logs.error.bad_workbook") -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            yield
    except (InputError, Cancelled):
        raise
    except Exception as error:  # the libraries let through whatever a damaged part causes
        raise InputError(key, log=log) from error


def line_of(values: Sequence[object]) -> str:
    """A row's values, with None for an empty cell."""
    cells = [_text(value) for value in values[: limits.MAX_COLUMNS + 1]]
    if not any(cells[1:]):
        return "".join(cells)
    if re.match(r"\d[^;]*;", cells[0]):
        # Excel cut a line with semicolons at its decimal commas. Decimals that it left alone
        # in a cell may have lost leading zeros, so they are unknown.
        return ",".join(_text(v) if isinstance(v, str) else "?" for v in values if v is not None)
    return CELL_BREAK.join(cells)


def is_per_cent_format(number_format: str) -> bool:
    return "%" in number_format and "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def as_per_cent(fraction: float) -> str:
    """The value as the spreadsheet shows it: 0.209 under "Oxygen (%)" would raise an alarm."""
    return f"{fraction * 100:.12g}%"


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return re.sub(r"[\r\n\0]", " ", value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    return str(value).removesuffix(".0")
