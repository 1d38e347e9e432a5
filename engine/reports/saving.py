"""Saves a document in the format that its file name asks for."""

from pathlib import Path

from engine.core.notices import InputError
from engine.core.storage import write_atomically
from engine.reports.as_html import html_bytes
from engine.reports.as_pdf import pdf_bytes
from engine.reports.content import Document

_WRITERS = {".pdf": pdf_bytes, ".html": html_bytes}


def check_report_name(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise InputError("reports.error.report_suffix", path=str(path))


def save_document(path: Path, document: Document) -> None:
    check_report_name(path)
    write_atomically(path, _WRITERS[path.suffix.lower()](document))
