"""The sheets of an OpenDocument workbook (.ods).

Its XML is read as a stream, because one cell may say that it is repeated a million times.
"""

import re
from datetime import timedelta
from typing import NoReturn
from xml.parsers import expat
from zipfile import ZipFile

from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.tables import limits
from engine.tables.sheet import Sheet, as_per_cent, line_of

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"urn:oasis:names:tc:opendocument:xmlns:{space}:1.0 "
    for space in ("table", "office", "text", "style")
)
_CELLS = (_TABLE + "table-cell", _TABLE + "covered-table-cell")
_SPACES = tuple(_TEXT + name for name in ("p", "s", "line-break"))
_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_CHUNK_BYTES = 1 << 20
_DEEPEST = 100
_LONGEST_TAG_CHUNKS = 16


def ods_sheets(archive: ZipFile, log: str, job: Job) -> list[Sheet]:
    size = archive.getinfo("content.xml").file_size
    content = _Content(log, limits.most_expanded(size))
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = content.start, content.end
    parser.CharacterDataHandler = content.add_text
    parser.EntityDeclHandler = content.refuse  # entities can multiply without end
    with archive.open("content.xml") as part:
        while chunk := part.read(_CHUNK_BYTES):
            parser.Parse(chunk)
            if part.tell() - parser.CurrentByteIndex > _LONGEST_TAG_CHUNKS * _CHUNK_BYTES:
                content.refuse()
            job.report(part.tell() / size)
    parser.Parse(b"", True)
    return content.sheets


class _Content:
    """Collects the lines of the visible sheets. Empty cells and rows count only before a value."""

    def __init__(self, log: str, most_characters: int) -> None:
        self.sheets: list[Sheet] = []
        self._log, self._characters_left = log, most_characters
        self._style, self._hidden_styles = "", set[str]()
        self._table: dict[str, str] = {}
        self._lines: list[str] = []
        self._values: list[object] = []
        self._cell: dict[str, str] | None = None
        self._text = ""
        self._row_repeats = self._empty_rows = self._empty_cells = 0
        self._depth = self._cell_depth = 0
        self._is_cell_text = False  # as against a comment or a drawing anchored to the cell

    def refuse(self, *_: object) -> NoReturn:
        raise InputError("logs.error.big_workbook", log=self._log)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > _DEEPEST:
            self.refuse()
        if self._cell is not None:
            if self._depth == self._cell_depth + 1:
                self._is_cell_text = tag == _SPACES[0]
            if self._text and tag in _SPACES:
                self.add_text(" ")
            elif tag == _TEXT + "tab":
                self.add_text("\t")
        elif tag in _CELLS:
            self._cell, self._cell_depth, self._text = attributes, self._depth, ""
        elif tag == _TABLE + "table-row":
            self._values, self._empty_cells = [], 0
            self._row_repeats = _repeats(attributes, "number-rows-repeated")
        elif tag == _TABLE + "table":
            self._table, self._lines, self._empty_rows = attributes, [], 0
        elif tag == _STYLE + "style":
            self._style = attributes.get(_STYLE + "name", "")
        elif tag == _STYLE + "table-properties" and attributes.get(_TABLE + "display") == "false":
            self._hidden_styles.add(self._style)

    def add_text(self, text: str) -> None:
        if self._is_cell_text and len(self._text) <= limits.MAX_LINE_CHARACTERS:
            self._text += text

    def end(self, tag: str) -> None:
        if self._cell is not None:
            self._is_cell_text &= self._depth > self._cell_depth + 1
            if self._depth == self._cell_depth:
                self._end_cell(self._cell)
        elif tag == _TABLE + "table-row":
            self._end_row()
        elif tag == _TABLE + "table":
            self._end_table()
        self._depth -= 1

    def _end_cell(self, cell: dict[str, str]) -> None:
        self._cell = None
        value, repeats = _value(cell, self._text), _repeats(cell, "number-columns-repeated")
        if value is None:
            self._empty_cells += repeats
            return
        for each, count in ((None, self._empty_cells), (value, repeats)):
            self._values += [each] * min(count, limits.MAX_COLUMNS + 1 - len(self._values))
        self._empty_cells = 0

    def _end_row(self) -> None:
        if not self._values:
            self._empty_rows += self._row_repeats
            return
        if len(self._lines) + self._empty_rows + self._row_repeats > limits.MAX_SHEET_ROWS:
            raise InputError("logs.error.many_rows", log=self._log, limit=limits.MAX_SHEET_ROWS)
        line = line_of(self._values)
        self._characters_left -= self._empty_rows + (len(line) + 1) * self._row_repeats
        if self._characters_left < 0:
            self.refuse()
        self._lines += [""] * self._empty_rows + [line] * self._row_repeats
        self._empty_rows = 0

    def _end_table(self) -> None:
        if len(self.sheets) >= limits.MAX_SHEETS:
            self.refuse()
        if self._table.get(_TABLE + "style-name") not in self._hidden_styles:
            name = self._table.get(_TABLE + "name", "")
            self.sheets.append(Sheet(name, self._lines.__iter__, len(self._lines), self._log))


def _repeats(attributes: dict[str, str], name: str) -> int:
    return max(1, int(attributes.get(_TABLE + name, 1)))


def _value(cell: dict[str, str], text: str) -> object:
    kind = cell.get(_OFFICE + "value-type")
    if text.startswith("#"):  # a formula's error, whose stored value is 0
        return text
    if kind in ("float", "currency"):
        return float(cell[_OFFICE + "value"])
    if kind == "percentage":
        return as_per_cent(float(cell[_OFFICE + "value"]))
    if kind == "date":
        return cell[_OFFICE + "date-value"]
    if kind == "time" and (parts := _DURATION.fullmatch(cell[_OFFICE + "time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return text or None
