"""A table described once, for both the window and the terminal."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.core.notices import Notice
from i18n import local, say

Rows = Sequence[Sequence[object]]


@dataclass(frozen=True)
class Heading:
    title: Notice
    unit: str = ""
    spec: str = ""  # a format marks a column of numbers


def text_table(headings: Sequence[Heading], rows: Rows) -> str:
    """Aligned plain text."""
    columns = []
    for heading, cells in zip(headings, zip(*rows, strict=True), strict=True):
        title = say(heading.title) + (f" ({heading.unit})" if heading.unit else "")
        texts = [title, *("–" if cell is None else local(cell, heading.spec) for cell in cells)]
        align = str.rjust if heading.spec else str.ljust
        columns.append([align(text, max(map(len, texts))) for text in texts])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))
