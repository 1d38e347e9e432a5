"""Fitting a unit's twin, checking the fit, and putting it in use."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from engine.app.units import UnitInUse
from engine.calibration.calibration import Calibration, calibration_document
from engine.core.jobs import Job
from engine.domain.profile import StackProfile
from engine.domain.session import Session
from engine.domain.stretch import Excerpt
from engine.optimise.problem import SearchOptions

if TYPE_CHECKING:
    from engine.calibration.quality import Quality

SEARCH_SHARE = 0.6  # of the progress; the rest is for checking the result
Logs = Sequence[tuple[Session, Path | None]]


@dataclass(frozen=True)
class Fitted:
    calibration: Calibration
    previous: Calibration | None
    quality: "Quality"
    logs: Logs


def fit_and_check(
    logs: Logs, profile: StackProfile, previous: Calibration | None, search: SearchOptions, job: Job
) -> Fitted:
    from engine.calibration.calibrate import calibrate
    from engine.calibration.quality import assess

    sessions = [session for session, _ in logs]
    calibration = calibrate(sessions, profile, search, job.part(0.0, SEARCH_SHARE))
    # Its refits have errors of their own, which are no part of the convergence.
    checking = Job(lambda done: job.part(SEARCH_SHARE, 1.0).report(done.fraction), job.cancel)
    return Fitted(calibration, previous, assess(calibration, sessions, previous, checking), logs)


def accept(in_use: UnitInUse, calibration: Calibration, logs: Logs, technician: str) -> None:
    for session, path in logs:  # their hours count towards the unit's life
        in_use.records.sessions.add(in_use.unit.id, session, path)
    stretches = [(log.sha256, log.stretch) for log, _ in logs if isinstance(log, Excerpt)]
    document = calibration_document(calibration)
    in_use.records.calibrations.add(in_use.unit.id, document, technician, stretches)
