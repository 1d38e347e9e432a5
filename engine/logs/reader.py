"""Opens a log, whatever its form."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from engine.core.jobs import Job
from engine.domain.session import Session
from engine.logs.assembly import build_session
from engine.logs.capture import is_capture, read_capture
from engine.logs.layout import parse_mapping, propose_layout
from engine.tables.long_form import widened
from engine.tables.side_columns import join_side_columns
from engine.tables.source import open_source
from engine.tables.table import Table, table_from


def read_log(
    path: Path | str,
    mapping: str | Mapping[str, str] | None = None,
    period_s: float | None = None,
    job: Job | None = None,
) -> Session:
    """Read a table or a serial capture. `mapping` is what --map takes, as text or parsed."""
    columns = parse_mapping(mapping) if isinstance(mapping, str) else mapping
    content = read_content(Path(path), period_s, job or Job())
    if isinstance(content, Session):
        return content
    return build_session(content, propose_layout(content, columns, period_s))


def read_content(path: Path, period_s: float | None, job: Job) -> Session | Table:
    """A capture's Session, or the table whose columns have yet to be given channels."""
    with open_source(path) as source:
        if is_capture(path):
            return read_capture(path, period_s, job)
        table = widened(table_from(source, job.part(0, 0.9)))
    return replace(table, columns=join_side_columns(table.columns))
