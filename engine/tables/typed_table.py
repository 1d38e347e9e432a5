"""A small table that a person typed, such as a list of stacks: every row, as text.

A log's reader leaves out what does not look like readings. Here no row may be left out, so the
caller says which is the heading and refuses what it cannot use.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.tables.dialect import CELL_BREAK, Dialect, is_comment, trimmed
from engine.tables.limits import MAX_TYPED_CHARACTERS
from engine.tables.source import Source, open_source
from engine.tables.text_file import find_encoding, is_text, line_blocks
from engine.tables.workbook import is_workbook, visible_sheets

_DIALECTS = [
    Dialect(mark, wrapped)
    for mark in (CELL_BREAK, "\t", ";", "|", ",")
    for wrapped in (False, True)
]
_SAMPLE_LINES = 200


@dataclass(frozen=True)
class TypedRow:
    line: int  # from 1
    cells: tuple[str, ...]  # without the empty ones at the end

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class TypedTable:
    source: str
    rows: tuple[TypedRow, ...]  # all but blank lines and comments
    is_sheet: bool  # whose numbers are written with a decimal point and no thousands mark


def read_typed_table(path: Path) -> TypedTable:
    with open_source(path) as source:
        lines = _all_lines(_blocks(source), source.name)
    dialect = _find_dialect([x for x in lines[:_SAMPLE_LINES] if x.strip() and not is_comment(x)])
    dialect.join_quoted(lines)
    rows = (TypedRow(n, tuple(trimmed(dialect.cells(x)))) for n, x in enumerate(lines, 1))
    kept = tuple(row for row in rows if row.cells and not _is_remark(row))
    return TypedTable(source.name, kept, dialect.separator == CELL_BREAK)


def _is_remark(row: TypedRow) -> bool:
    """Whether the row is a comment. "#1" may be a stack's name, and "#" a heading."""
    first = row.cells[0]
    return is_comment(first) and (len(row.cells) == 1 or first.startswith(("# ", "//")))


def _blocks(source: Source) -> Iterator[list[str]]:
    if is_workbook(source.head):
        sheets = visible_sheets(source.file, source.name, Job())
        fullest = max(sheets, key=lambda s: sum(map(bool, s.first_lines)), default=None)
        return fullest.line_blocks(Job()) if fullest else iter(())
    if not is_text(source.head):
        raise InputError("logs.error.not_a_table", log=source.name)
    return line_blocks(source.chunks(Job()), find_encoding(source.head), source.name)


def _all_lines(blocks: Iterable[list[str]], log: str) -> list[str]:
    lines: list[str] = []
    characters = 0
    for block in blocks:
        characters += sum(map(len, block)) + len(block)
        if characters > MAX_TYPED_CHARACTERS:
            raise InputError("logs.error.big_file", log=log, limit=MAX_TYPED_CHARACTERS // 10**6)
        lines += block
    return lines


def _find_dialect(lines: list[str]) -> Dialect:
    """Find the separator. The comma is tried last, since numbers and names also contain it."""
    cut = [sum(len(dialect.cells(line)) > 1 for line in lines) for dialect in _DIALECTS]
    good = (d for d, count in zip(_DIALECTS, cut, strict=True) if 2 * count > max(cut))
    return next(good, Dialect(" "))
