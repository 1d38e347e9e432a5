"""Finds, in the records, the runs of which a log is another copy."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from typing import Any

from engine.domain.readings import readings_of
from engine.domain.session import Session
from engine.records.older_runs import Curve, Facts, is_one_run
from engine.records.sketch import Sketcher
from engine.records.transaction import Transaction

GROWING = "live:"
_ALIKE_V = 0.06
_RECENT = 30  # a unit's logs that are searched throughout, whatever their clocks say
_SAME_START_S = 1.0
_CONNECTING_S = 10.0  # from opening the port to the first message
_MINUTE = timedelta(minutes=1)
_NEARBY = """(
    sessions.id IN (SELECT id FROM sessions WHERE unit_id = ? ORDER BY opened_at DESC LIMIT ?)
    OR path = ?
    OR (started_at <= ? AND julianday(started_at) + duration_s / 86400 >= julianday(?))
)"""


@dataclass(frozen=True)
class Match:
    id: int  # of the entry that counts for the run
    unit_id: int
    run_id: int
    is_shorter: bool  # than the new log


def same_runs(
    transaction: Transaction, session: Session, sketcher: Sketcher, entry: Mapping[str, Any]
) -> list[Match]:
    """Under any unit. `entry` is what would be stored of the log."""

    @cache
    def curve() -> Curve | None:
        if not session.has("voltage"):
            return None
        readings = readings_of(session)
        return readings.time_s, readings.bridged("voltage")

    start, new = session.started_at, Facts(entry, curve)
    end = start and start + timedelta(seconds=session.duration_s)
    span = (end and end + _MINUTE, start and start - _MINUTE)
    rows = transaction.run(
        f"SELECT sessions.*, sketch, {_NEARBY} AS nearby"
        " FROM sessions LEFT JOIN sketches ON sessions.id = session_id"
        " WHERE NOT is_copy AND simulated = ? AND sha256 != ?"
        " AND (nearby OR abs(first_voltage - ?) <= ? OR (sketch IS NULL AND unit_id = ?))",
        *(entry["unit_id"], _RECENT, entry["path"], *span),
        *(session.simulated, entry["sha256"]),
        *(sketcher.first_voltage if sketcher.is_usable else None, _ALIKE_V, entry["unit_id"]),
    )
    found = []
    for row in rows:
        old, is_own = Facts.stored(transaction, dict(row)), row["unit_id"] == entry["unit_id"]
        apart_s = abs(old.started_at - start).total_seconds() if start and old.started_at else None
        is_shorter = row["duration_s"] < session.duration_s - _SAME_START_S
        if row["sha256"].startswith(GROWING):  # its entry has only the last minutes
            is_same, is_shorter = is_own and apart_s is not None and apart_s <= _CONNECTING_S, True
        elif row["sketch"] is None:
            is_same = is_own and is_one_run(old, new)
        elif sketcher.is_usable and (
            overlap := sketcher.overlap(row["sketch"], anywhere=bool(row["nearby"]))
        ):
            together = apart_s is not None and apart_s <= _SAME_START_S
            # A simulator repeats its noise, so there only the clock tells two runs apart.
            is_replayed = session.simulated and (apart_s or 0.0) > session.duration_s
            is_same = (overlap.is_noisy and not is_replayed) or (together and is_own)
            is_shorter = overlap.adds_rows
        else:
            is_same = False
        if is_same:
            found.append(Match(row["id"], row["unit_id"], row["run_id"], is_shorter))
    return found
