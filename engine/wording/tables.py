"""A table described once, for both the window and the terminal."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.core.notices import Notice
from i18n import local

Rows = Sequence[Sequence[object]]


@dataclass(frozen=True)
class Column:
    title: Notice | str
    unit: Notice | str = ""
    spec: str = ""  # a format such as ".2f" marks a column of numbers, set to the right
    minor: bool = False  # the window hides it, but still exports it, when the others need its room


def text_table(headings: Sequence[Column], rows: Rows) -> str:
    """Aligned plain text."""
    columns = []
    for heading, cells in zip(headings, zip(*rows, strict=True), strict=True):
        title = local(heading.title) + (f" ({local(heading.unit)})" if heading.unit else "")
        texts = [title, *("–" if cell is None else local(cell, heading.spec) for cell in cells)]
        align = str.rjust if heading.spec else str.ljust
        columns.append([align(text, max(map(len, texts))) for text in texts])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))
