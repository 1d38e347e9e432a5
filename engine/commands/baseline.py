"""What the commands that diagnose judge a log against."""

from collections.abc import Sequence
from pathlib import Path

from engine.calibration.calibration import load_calibration
from engine.commands.output import warn
from engine.core.notices import reported_to
from engine.diagnosis.baseline import Baseline
from engine.records.learned import LearnedEntry
from engine.records.store import Records, records_path


def given_baseline(calibration: Path | None, learned: Sequence[LearnedEntry]) -> Baseline:
    return Baseline.of(load_calibration(calibration) if calibration else None, learned)


def named_faults() -> list[LearnedEntry]:
    """Those named in the window. A command neither creates the records nor fails without them."""
    with reported_to(warn):
        if records_path().exists():
            records = Records()
            if news := records.losses.news():
                warn(news)
            return records.learned.all()
    return []
