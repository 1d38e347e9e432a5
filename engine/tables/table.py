"""Any table of columns, from a text file or a workbook."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np

from engine.core.arrays import IntArray
from engine.core.jobs import Job
from engine.core.notices import InputError, Notice, notice
from engine.tables import terminal
from engine.tables.column import Column
from engine.tables.continued_sheets import sheets_of_one_log, stacked
from engine.tables.dialect import find_dialect
from engine.tables.finished_table import finished_blocks, in_one_unit
from engine.tables.heading import find_heading
from engine.tables.labview import LabviewFile, is_labview
from engine.tables.limits import MAX_CELLS, MAX_ROWS
from engine.tables.names import plain_name, split_heading
from engine.tables.rows import RowCollector
from engine.tables.sheet import Sheet
from engine.tables.source import Source, open_source
from engine.tables.stand_exports import plain_export
from engine.tables.tdms_file import is_tdms, tdms_columns
from engine.tables.text_file import find_encoding, is_text, line_blocks
from engine.tables.workbook import Workbook, is_workbook

_OTHER_FORMATS = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|BM.{4}\0{4}|II\*\0|MM\0\*|RIFF.{4}WEBP": "logs.error.picture",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!": "logs.error.other_archive",
    rb"%PDF|\{\\rtf|(\xef\xbb\xbf)?\s*<(\?xml|!DOCTYPE|html)": "logs.error.document",
}
_FIRST_LINES, _FIRST_CHARACTERS = 2000, 3_000_000  # what the form is judged on
_HELD_LINES = 30  # wait for the next block, which may close one of their quotes
_LISTED_LINES = 8


@dataclass(frozen=True, eq=False)
class Table:
    columns: tuple[Column, ...]
    line_numbers: IntArray  # of each row, from 1
    skipped_lines: tuple[int, ...]
    empty_lines: IntArray  # rows of separators alone
    preamble: tuple[str, ...]  # the lines above the data
    source: str = ""
    sha256: str = ""
    period_s: float | None = None  # where the file itself states one
    remarks: tuple[Notice, ...] = ()
    lost_rows: tuple[int, ...] = ()  # the skipped lines that hold readings

    @property
    def row_count(self) -> int:
        return int(self.line_numbers.size)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return (*self.remarks, *skipped_warning(self.skipped_lines))

    def lines_of(self, column: Column) -> IntArray:
        return self.line_numbers if column.lines is None else column.lines

    def matching(self, reference: str | int) -> list[Column]:
        """The columns with that number or heading. Case, accents and the unit may be left out."""
        text = str(reference).strip()
        plain = plain_name(text)
        by_number = [c for c in self.columns if str(c.position) == text]
        exact = [c for c in self.columns if text and c.name == text]
        loose = [c for c in self.columns if plain and plain_name(c.name) == plain]
        bare = [c for c in self.columns if plain and plain_name(split_heading(c.name)[0]) == plain]
        return by_number or exact or loose or bare

    def find(self, reference: str | int) -> Column:
        found = self.matching(reference)
        if len(found) == 1:
            return found[0]
        if found:
            numbers = tuple(column.position for column in found)
            raise InputError(
                "logs.error.same_name", log=self.source, name=reference, columns=numbers
            )
        raise InputError(
            "logs.error.no_column", log=self.source, name=reference, count=len(self.columns)
        )


def read_table(path: Path | str, job: Job | None = None) -> Table:
    """A curve or a series. A log, which may still be growing, goes through `table_from`."""
    with open_source(Path(path)) as source:
        table = table_from(source, job or Job(), is_finished=True)
    return replace(table, columns=tuple(map(in_one_unit, table.columns)))


def table_from(source: Source, job: Job, is_finished: bool = False) -> Table:
    for signature, key in _OTHER_FORMATS.items():
        if re.match(signature, source.head, re.DOTALL):
            raise InputError(key, log=source.name)
    if is_workbook(source.head):
        workbook = Workbook(source.file, source.name, job.part(0, 0.4))
        table = _from_sheets(workbook, source.name, job.part(0.4, 0.95))
        source.digest(job.part(0.95, 1))
    elif is_tdms(source.head):
        columns, remarks = tdms_columns(source, job.part(0, 0.95))
        rows = np.arange(1, columns[0].plain.size + 1)
        table = Table(columns, rows, (), rows[:0], (), source.name, remarks=remarks)
        source.digest(job.part(0.95, 1))
    elif is_text(source.head):
        blocks = line_blocks(source.chunks(job), find_encoding(source.head), source.name)
        blocks = finished_blocks(blocks, source.name) if is_finished else blocks
        table = _assemble(blocks, source.name)
    else:
        raise InputError("logs.error.not_text", log=source.name)
    return replace(table, sha256=source.sha256)


def skipped_warning(lines: Sequence[int]) -> tuple[Notice, ...]:
    if not lines:
        return ()
    return (notice("logs.warning.skipped", count=len(lines), lines=listed(sorted(lines))),)


def listed(lines: Sequence[int] | IntArray) -> tuple[int | str, ...]:
    """The first few line numbers, for a message."""
    return (*map(int, lines[:_LISTED_LINES]), *["…"] * (len(lines) > _LISTED_LINES))


def _from_sheets(workbook: Workbook, log: str, job: Job) -> Table:
    def preview(sheet: Sheet) -> tuple[Column, ...]:
        return _assemble(iter([[*sheet.first_lines, ""]]), log).columns

    sheets = sheets_of_one_log(workbook.sheets, workbook.best, preview)
    parts: list[Table] = []
    for number, sheet in enumerate(sheets):
        share = job.part(number / len(sheets), (number + 1) / len(sheets))
        parts.append(_assemble(sheet.line_blocks(share), log))
        limit = min(MAX_ROWS, MAX_CELLS // len(parts[0].columns))
        if sum(part.row_count for part in parts) > limit:
            raise InputError("logs.error.many_rows", log=log, limit=limit)
    if len(parts) == 1:
        return replace(parts[0], remarks=(*workbook.warnings, *parts[0].remarks))
    remarks = [notice("logs.warning.sheets_joined", sheets=tuple(sheet.name for sheet in sheets))]
    if others := tuple(sheet.name for sheet in workbook.sheets if sheet not in sheets):
        remarks.append(notice("logs.warning.sheets_left", sheets=others))
    above = np.cumsum([0, *(max([p.line_numbers[-1], *p.skipped_lines]) for p in parts)]).tolist()
    placed = list(zip(parts, above, strict=False))
    return replace(
        parts[0],
        columns=stacked([part.columns for part in parts]),
        line_numbers=np.concatenate([part.line_numbers + lines for part, lines in placed]),
        skipped_lines=tuple(n + lines for part, lines in placed for n in part.skipped_lines),
        lost_rows=tuple(n + lines for part, lines in placed for n in part.lost_rows),
        remarks=(*remarks, *parts[0].remarks),
    )


def _assemble(blocks: Iterator[list[str]], log: str) -> Table:
    first = _first_lines(blocks)
    labview = LabviewFile(first) if is_labview(first) else None
    if labview:
        blocks = labview.plain_blocks(chain([first], blocks))
    else:
        blocks = plain_export(first, blocks, log)
    first = next(blocks)
    added_lines = 0
    if not labview and (capture := terminal.plain_blocks(first, blocks, log)):
        blocks, added_lines = capture
        first = _first_lines(blocks)
    if not any(line.strip() for line in first):
        raise InputError("logs.error.empty", log=log)
    dialect = find_dialect(first, log)
    dialect.join_quoted(first)
    heading = find_heading(first, dialect, log)
    preamble = first[: heading.first_row]
    rows = RowCollector(dialect, heading, preamble, log)
    held = first[heading.first_row :]
    for lines in blocks:
        held += lines
        dialect.join_quoted(held)
        rows.add(held[:-_HELD_LINES])
        held = held[-_HELD_LINES:]
    columns, line_numbers = rows.finish(held)
    remarks = [notice("logs.warning.unmatched_heading")] * heading.unmatched
    remarks += [notice("logs.warning.widened", line=rows.widened_at)] * bool(rows.widened_at)
    return Table(
        columns,
        line_numbers - added_lines,
        tuple(line - added_lines for line in (*heading.lost_lines, *rows.skipped_lines)),
        np.array(rows.empty_lines, dtype=np.int64),
        tuple(preamble),
        log,
        period_s=labview.period_s if labview else None,
        remarks=tuple(remarks),
        lost_rows=(*heading.lost_lines, *rows.lost_rows),
    )


def _first_lines(blocks: Iterator[list[str]]) -> list[str]:
    first: list[str] = []
    for lines in blocks:
        first += lines
        if len(first) >= _FIRST_LINES or sum(map(len, first)) > _FIRST_CHARACTERS:
            break
    return first
