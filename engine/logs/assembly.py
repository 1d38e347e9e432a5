"""A table and its layout become a Session."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.notices import InputError, Notice, notice
from engine.domain.channels import CHANNELS, channel_of, in_order, is_channel
from engine.domain.session import Omission, Session
from engine.logs.candidates import missing_question
from engine.logs.channel_values import is_usual, lost_decimal_point, read_channel, typical_value
from engine.logs.clock import read_clock, stated_time_unit, time_columns
from engine.logs.current_sign import with_output_positive
from engine.logs.extras import extra_values, unused_columns
from engine.logs.frozen_rows import without_frozen
from engine.logs.layout import Assignment, Layout, further_leak_sensors
from engine.logs.leak_sensors import LEAK, higher_of
from engine.logs.omissions import skipped_rows, with_unjudged
from engine.logs.placing import AT, Placement, at_rows, place_in_time, position_of
from engine.logs.question import LayoutError
from engine.logs.safety_columns import may_be_per_cent
from engine.logs.single_cells import add_sum_of_cells, is_full_set
from engine.logs.writer import read_marks
from engine.tables.column import Column
from engine.tables.table import Table, listed, skipped_warning

# Quantities whose unit is assumed with no warning, provided that the values fit it.
_OBVIOUS_UNITS = ("voltage", "current", "share", "code")


def build_session(table: Table, layout: Layout) -> Session:
    if layout.doubts:
        raise LayoutError(layout.doubts[0].key, **layout.doubts[0].values)
    marks = read_marks(table.preamble, table.source)
    warnings = [*table.remarks, *layout.remarks]
    channels = _read_channels(table, layout, warnings)
    placement = place_in_time(table, layout, channels)
    clock, origin_s = placement.clock, placement.origin_s
    rows = placement.rows[position_of("current", layout)]
    rows = np.where(rows < 0, np.maximum.accumulate(rows).clip(0), rows)
    lines = table.lines_of(_column(table, layout, "current"))[rows]
    skipped, omissions = _skipped(table, layout, placement, lines)
    session = Session(
        placement.time_s,
        _placed(channels, layout, placement),
        source=table.source,
        started_at=clock.moment(origin_s) or marks.started_at or _start(table),
        clock_origin_s=0.0 if clock.is_dated or clock.is_wall_clock else round(origin_s, 6),
        sha256=table.sha256,
        simulated=marks.simulated,
        warnings=(*skipped, *warnings, *placement.warnings),
        omissions=omissions,
    )
    session = _check_counter(table, layout, session)
    unused = unused_columns(table, layout, session.channels.keys(), placement)
    names = tuple(column.name or str(column.position) for column in unused)
    session = replace(session, unused=names, extra=extra_values(unused, placement))
    session = with_unjudged(without_frozen(session, lines), len(placement.parts) == 1)
    given = layout.assignments["current"].unit
    if given and given.scale < 0:
        return session
    voltage = _column(table, layout, "voltage") if "voltage" in layout.assignments else None
    return with_output_positive(session, _column(table, layout, "current"), voltage)


def _placed(
    channels: dict[str, FloatArray], layout: Layout, placement: Placement
) -> dict[str, FloatArray]:
    """Empties `channels` as it goes, so that a long log is never held twice."""
    placed: dict[str, FloatArray] = {}
    for key in tuple(channels):
        values = at_rows(channels.pop(key), placement.rows[position_of(key, layout)])
        name = key.partition(AT)[0]
        placed[name] = higher_of(placed[name], values) if name in placed else values
    return placed


def _column(table: Table, layout: Layout, channel: str) -> Column:
    return table.columns[layout.assignments[channel].position - 1]


def _read_channels(table: Table, layout: Layout, warnings: list[Notice]) -> dict[str, FloatArray]:
    _require_essentials(table, layout, set(layout.assignments))
    channels = {
        name: _read_channel(table, name, layout.assignments[name], warnings)
        for name in in_order(layout.assignments)
    }
    for sensor in further_leak_sensors(layout, table):  # each may have a clock of its own
        channels[f"{LEAK}{AT}{sensor.position}"] = _read_channel(table, LEAK, sensor, warnings)
        column = table.columns[sensor.position - 1]
        warnings.append(notice("logs.warning.highest_leak", column=column.label))
    channels = {name: values for name, values in channels.items() if np.isfinite(values).any()}
    add_sum_of_cells(channels, warnings)
    _require_essentials(table, layout, set(channels))
    return channels


def _require_essentials(table: Table, layout: Layout, present: set[str]) -> None:
    present |= {"voltage"} if "cell_voltage" in present or is_full_set(present) else set()
    missing = [name for name in ("voltage", "current") if name not in present]
    if missing and not present & CHANNELS.keys() and not any(c.name for c in table.columns):
        raise LayoutError("logs.error.no_headings", log=table.source, count=len(table.columns))
    if missing:
        taken = {given.position for given in layout.assignments.values()}
        question = missing_question(table, missing, taken)
        raise LayoutError(question.key, **question.values)


def _read_channel(
    table: Table, channel: str, assignment: Assignment, warnings: list[Notice]
) -> FloatArray:
    column = table.columns[assignment.position - 1]
    if lost_decimal_point(channel, column):
        raise InputError("logs.error.lost_point", log=table.source, column=column.label)
    readings = read_channel(channel, column, assignment.unit)
    if assignment.unit is None and not channel_of(channel).is_code:
        warnings += _assume_unit(table, channel, column, readings.values)
    if column.has_doubtful_thousands:
        warnings.append(notice("logs.warning.thousands", column=column.label))
    for key, cells in (
        ("logs.warning.unreadable", readings.unreadable),
        ("logs.warning.sentinels", readings.sentinels),
    ):
        if (rows := np.flatnonzero(cells)).size:
            example, lines = column.text(int(rows[0]))[:40], listed(table.lines_of(column)[rows])
            warnings.append(
                notice(key, column=column.label, count=rows.size, example=example, lines=lines)
            )
    return readings.values


def _assume_unit(table: Table, channel: str, column: Column, values: FloatArray) -> list[Notice]:
    unit = channel_of(channel).units[0].symbol
    if channel == "fuel_leak" and may_be_per_cent(values):
        raise LayoutError("logs.error.leak_unit", log=table.source, column=column.label)
    if not is_usual(channel, values):
        raise LayoutError(
            "logs.error.unit_misfit",
            log=table.source,
            column=column.label,
            value=typical_value(values),
            unit=unit,
        )
    if channel_of(channel).quantity in _OBVIOUS_UNITS or column.holds_stamps:
        return []
    return [notice("logs.warning.assumed", column=column.label, unit=unit)]


def _check_counter(table: Table, layout: Layout, session: Session) -> Session:
    """An operating-time counter that moves on most rows must keep pace with the clock."""
    advances = np.diff(session.channels.get("stack_life", np.empty(0)))
    if 2 * np.count_nonzero(advances > 0) <= max(advances.size, 10):
        return session
    pace = float(np.median((advances / np.diff(session.time_s))[advances > 0]))
    if 0.1 < pace < 10:
        return session
    column = table.columns[layout.assignments["stack_life"].position - 1]
    doubt = notice("logs.warning.counter", column=column.label)
    return replace(session.without("stack_life"), warnings=(*session.warnings, doubt))


def _start(table: Table) -> datetime | None:
    """The start date and time of a log timed in elapsed seconds, if another column has it."""
    time, date = time_columns(tuple(column for column in table.columns if column.holds_stamps))
    if time is None:
        return None
    try:
        return read_clock(time, date, stated_time_unit(time), table.source).started_at
    except LayoutError:
        return None


def _skipped(
    table: Table, layout: Layout, placement: Placement, lines: IntArray
) -> tuple[tuple[Notice, ...], tuple[Omission, ...]]:
    """Warnings and omissions for skipped rows. A row with only a time or a note is no omission."""
    skipped, lost = set(table.skipped_lines), set(table.lost_rows)
    for series, timeline in placement.parts:
        left_out = np.ones(table.row_count, dtype=bool)
        left_out[timeline.rows] = False
        for channel, given in layout.assignments.items():
            if is_channel(channel) and given.position in series.positions:
                column = table.columns[given.position - 1]
                rows = np.flatnonzero(left_out & column.written)
                skipped.update(table.lines_of(column)[rows].tolist())
                lost.update(table.lines_of(column)[np.setdiff1d(rows, timeline.copies)].tolist())
    if not (warnings := skipped_warning(sorted(skipped))):
        return (), ()
    is_timed = placement.parts[0][0].time is not None
    lost_lines = np.array(sorted(lost), dtype=np.int64)
    return warnings, skipped_rows(placement.time_s, lines, lost_lines, warnings[0], is_timed)
