"""A workbook (.xlsx, .xls or .ods): its sheets of readings, once its size has been checked.

python-calamine is not used. It drops a cell's per cent format, which turns 20.9 % of oxygen into
0.209 %, and it holds a sheet as one dense block.
"""

import os
import re
import zipfile
from typing import BinaryIO

from engine.core.jobs import Job
from engine.core.notices import InputError, Notice, notice
from engine.tables import limits
from engine.tables.dialect import CELL_BREAK, count_values
from engine.tables.names import is_known
from engine.tables.ods_file import ods_sheets
from engine.tables.sheet import Sheet, refusing_damage
from engine.tables.xlsx_file import xlsx_sheets

_LONGEST_SUMMARY = 30  # rows
_ZIP = b"PK\x03\x04"
# Office's old container, and the bare records that some loggers write with none.
_XLS = rb"\xd0\xcf\x11\xe0|\x09[\0\x02\x04\x08][\x04\x06\x08\x10]\0"
_ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"


def is_workbook(head: bytes) -> bool:
    return head.startswith(_ZIP) or re.match(_XLS, head) is not None


class Workbook:
    def __init__(self, file: BinaryIO, log: str, job: Job | None = None) -> None:
        scores = {sheet: _score(sheet) for sheet in visible_sheets(file, log, job or Job())}
        if not any(map(any, scores.values())):
            raise InputError("logs.error.no_data", log=log)
        self.best = max(scores, key=scores.__getitem__)
        self.sheets = [sheet for sheet, score in scores.items() if score[0] or sheet is self.best]
        self.warnings: tuple[Notice, ...] = ()
        if len(self.sheets) > 1:
            self.warnings = (notice("logs.warning.one_sheet", sheet=self.best.name),)


def visible_sheets(file: BinaryIO, log: str, job: Job) -> list[Sheet]:
    with refusing_damage(log):
        return _sheets(file, log, job)


def _sheets(file: BinaryIO, log: str, job: Job) -> list[Sheet]:
    if file.seek(0, os.SEEK_END) > limits.MAX_WORKBOOK_BYTES:
        raise InputError("logs.error.big_workbook", log=log)
    file.seek(0)
    if file.read(len(_ZIP)) != _ZIP:
        from engine.tables.xls_file import xls_sheets

        file.seek(0)
        return xls_sheets(file.read(), log, job)
    with zipfile.ZipFile(file) as archive:
        _check_archive(archive.infolist(), log)
        names = archive.namelist()
        if any(name.endswith("workbook.xml") for name in names):
            return xlsx_sheets(file, log)
        if "content.xml" not in names:
            raise InputError("logs.error.other_archive", log=log)
        if b"encryption-data" in _start_of(archive, "META-INF/manifest.xml"):
            raise InputError("logs.error.encrypted", log=log)
        if not (_start_of(archive, "mimetype") or _ODS_TYPE).startswith(_ODS_TYPE):
            raise InputError("logs.error.document", log=log)
        return ods_sheets(archive, log, job)


def _start_of(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.namelist():
        return b""
    with archive.open(name) as part:
        return part.read(1 << 16)


def _check_archive(parts: list[zipfile.ZipInfo], log: str) -> None:
    if any(part.flag_bits & 1 or part.filename == "encrypted-package" for part in parts):
        raise InputError("logs.error.encrypted", log=log)
    # No spreadsheet uses another method, and zipfile cannot bound what the others unpack.
    if any(p.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for p in parts):
        raise InputError("logs.error.other_archive", log=log)
    if not any(part.filename.endswith(("workbook.xml", "content.xml")) for part in parts):
        raise InputError("logs.error.other_archive", log=log)
    sheets = {p for p in parts if re.search(r"worksheets/[^/]+\.xml$|^content\.xml$", p.filename)}
    packed = sum(part.compress_size for part in parts)
    unpacked = sum(part.file_size for part in parts)
    held_whole = sum(p.file_size for p in parts if p not in sheets and "media/" not in p.filename)
    if (
        unpacked > min(limits.MAX_UNPACKED_BYTES, limits.most_expanded(limits.MAX_PACKING * packed))
        or held_whole > limits.MAX_SHARED_TEXT_BYTES
        or len(sheets) > limits.MAX_SHEETS
    ):
        raise InputError("logs.error.big_workbook", log=log)


def _score(sheet: Sheet) -> tuple[bool, bool, int]:
    """A sheet's sort key: has readings, then is long rather than a summary, then has known
    headings.
    """
    rows = [re.split(f"[{CELL_BREAK};,\t]", line) for line in sheet.first_lines]
    data_rows = sum(count_values(cells) >= 2 for cells in rows)
    known = max((sum(map(is_known, cells)) for cells in rows), default=0)
    return data_rows > 0, data_rows > _LONGEST_SUMMARY, known
