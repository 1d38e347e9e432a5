"""How long a unit has run since its calibration, by the records."""

from collections.abc import Collection
from datetime import datetime

from engine.records.store import Records
from engine.records.units import Unit

_SAME_START_S = 60.0


def hours_since_calibration(
    records: Records, unit: Unit, calibrated_on: Collection[str], ran_at: datetime
) -> float | None:
    """From the mean start of the logs with these SHA-256s, to a run that began at `ran_at`.

    It is negative for an earlier run, and None unless the dates place every run that matters.
    """
    files = [log for log in records.sessions.of_unit(unit.id) if not log.simulated]
    used = {log.run_id for log in files if log.sha256 in calibrated_on}
    runs = [log for log in files if not log.is_copy and not log.identity.is_growing]
    starts = [run.started_at for run in runs if run.run_id in used and run.started_at]
    if not starts:
        return None
    # An undated run that was opened before the first of them also ran before it.
    if any(
        not run.started_at and run.run_id not in used and run.added_at > min(starts) for run in runs
    ):
        return None

    def run_before(moment: datetime) -> float:
        return sum(
            run.operating_h for run in runs if (moment - run.date).total_seconds() > _SAME_START_S
        )

    return run_before(ran_at) - sum(map(run_before, starts)) / len(starts)
