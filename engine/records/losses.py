"""The entries that were found damaged, kept so that nobody takes the records for complete."""

from collections import Counter
from datetime import datetime

from engine.core.notices import Notice, notice
from engine.records.database import Table

_NAMED_KINDS = (
    "units",
    "calibrations",
    "sessions",
    "diagnoses",
    "learned_faults",
    "work",
    "answers",
    "holds",
    "findings",
)


class Losses(Table):
    def count(self, *, unseen: bool = False) -> int:
        """How many damaged entries no copy could restore."""
        query = "SELECT count(*) FROM damage WHERE NOT recovered AND (seen_at IS NULL OR NOT ?)"
        return int(self._database.row(query, unseen)[0])

    def news(self) -> Notice | None:
        """What was found since the user was last told."""
        rows = self._database.rows(
            "SELECT kind, recovered, kept, name FROM damage"
            " LEFT JOIN units ON units.id = unit_id WHERE seen_at IS NULL ORDER BY damage.id"
        )
        if not rows:
            return None
        lost = Counter(
            (row["kind"] if row["kind"] in _NAMED_KINDS else "other", row["name"])
            for row in rows
            if not row["recovered"]
        )
        if not lost:
            return notice("records.damage.recovered", count=len(rows))
        entries = tuple(_entries(kind, unit, count) for (kind, unit), count in lost.items())
        return notice("records.damage.lost", entries=entries, path=rows[-1]["kept"])

    def mark_seen(self) -> None:
        with self._database.writing() as transaction:
            transaction.run("UPDATE damage SET seen_at = ? WHERE seen_at IS NULL", datetime.now())


def _entries(kind: str, unit: str | None, count: int) -> Notice:
    what = notice(f"records.kind.{kind}")
    if unit is None:
        return notice("records.damage.entries", what=what, count=count)
    return notice("records.damage.entries_of", what=what, unit=unit, count=count)
