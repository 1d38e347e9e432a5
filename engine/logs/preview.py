"""Opening a log for the window: a Session where the layout is known, and a question where not."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.core.notices import Notice
from engine.domain.session import Session
from engine.logs.assembly import build_session
from engine.logs.layout import Layout, propose_layout
from engine.logs.question import LayoutError
from engine.logs.reader import read_content
from engine.logs.remembered import recall
from engine.tables.column import Column
from engine.tables.table import Table

_OUTLINE_POINTS = 160


@dataclass(frozen=True, eq=False)
class Preview:
    column: Column
    outline: FloatArray  # medians along the column, which spikes cannot flatten; empty for text
    first_cell: str


@dataclass(frozen=True, eq=False)
class Question:
    table: Table
    layout: Layout  # the best guess
    problem: Notice | None  # None if the user asked to choose
    previews: tuple[Preview, ...]


def open_or_ask(path: Path, job: Job, always_ask: bool = False) -> Session | Question:
    content = read_content(path, None, job)
    if isinstance(content, Session):
        return content
    layout, problem = _best_layout(content), None
    if not always_ask:
        try:
            return build_session(content, layout)
        except LayoutError as error:
            problem = error.notice
    previews = tuple(_preview(column) for column in content.columns if column.written.any())
    return Question(content, layout, problem, previews)


def read_known_log(path: Path, job: Job | None = None) -> Session:
    """Like `read_log` with no options, but with the layouts that the import dialog remembers."""
    content = read_content(path, None, job or Job())
    if isinstance(content, Session):
        return content
    return build_session(content, _best_layout(content))


def _best_layout(table: Table) -> Layout:
    return recall(table) or propose_layout(table)


def _preview(column: Column) -> Preview:
    values = column.numbers[np.abs(column.numbers) < 1e30]
    parts = np.array_split(values, min(values.size, _OUTLINE_POINTS)) if values.size else []
    first_cell = column.text(int(column.written.argmax()))
    return Preview(column, np.array([np.median(part) for part in parts]), first_cell)
