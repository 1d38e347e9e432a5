"""A stretch of a log as a table: every column that it had, and those that were computed."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from engine.analysis.series import Series, Values
from engine.domain.channels import channel_of, in_order
from engine.domain.session import Session
from engine.domain.stretch import Stretch, excerpt
from engine.logs.writer import Marks, first_line
from engine.reports.tables import export_table
from i18n import local


def export_stretch(
    path: Path, log: Session, series: Mapping[str, Series], stretch: Stretch
) -> None:
    """Save a stretch as a log, with its start and simulated mark. Times are the whole log's."""
    part = excerpt(log, stretch)
    rows = part.stretch.rows(log.time_s)
    columns: dict[str, Values] = {"Time (s)": log.time_s[rows]}
    columns |= {channel_of(name).heading: part.channels[name] for name in in_order(part.channels)}
    for each in series.values():
        if each.kind not in ("channel", "cell"):
            heading = local(each.label) + (f" ({each.unit})" if each.unit else "")
            while heading in columns:
                heading += "'"
            values = each.at(log.time_s)[rows]
            columns[heading] = values if each.kind == "extra" else values.round(6)
    table = np.column_stack(list(columns.values())).round(10)
    title = first_line(Marks(part.simulated, part.started_at))
    export_table(path, list(columns), map(np.ndarray.tolist, table), local_style=True, title=title)
