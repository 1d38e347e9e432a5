"""Fitting a unit's twin, checking the fit, and putting it in use."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from engine.app.filing import FiledElsewhereError, file_run
from engine.app.units import UnitInUse
from engine.calibration.calibration import Calibration, calibration_document
from engine.core.jobs import Job
from engine.core.notices import Notice, notice
from engine.diagnosis.baseline import Baseline
from engine.domain.profile import StackProfile
from engine.domain.session import Session
from engine.domain.stretch import Excerpt
from engine.optimise.problem import SearchOptions
from engine.wording.diagnosis import headline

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
    from engine.calibration.quality import Grade, Remark, assess

    sessions = [session for session, _ in logs]
    calibration = calibrate(sessions, profile, search, job.part(0.0, SEARCH_SHARE))
    # Pass on progress only: the errors of the check's refits do not belong in the convergence plot.
    checking = Job(lambda done: job.part(SEARCH_SHARE, 1.0).report(done.fraction), job.cancel)
    quality = assess(calibration, sessions, previous, checking)
    doubts = (objection(session, Baseline(profile, calibration)) for session in sessions)
    remarks = (*(Remark(Grade.DOUBT, doubt) for doubt in doubts if doubt), *quality.remarks)
    return Fitted(calibration, previous, replace(quality, remarks=remarks), logs)


def objection(log: Session, baseline: Baseline, job: Job | None = None) -> Notice | None:
    """Why this log looks unhealthy, or None. `baseline` may have no calibration."""
    diagnosis = baseline.diagnose(log, job)
    if not diagnosis.verdict.is_abnormal:
        return None
    reason = headline(diagnosis, log.started_at, baseline.profile.cells)
    return notice("fit.warning.not_healthy", log=log.source, reason=reason)


def accept(in_use: UnitInUse, calibration: Calibration, logs: Logs, technician: str) -> None:
    for session, path in logs:  # their hours count towards the unit's life
        with suppress(FiledElsewhereError):
            file_run(in_use.records, in_use.unit, session, path)
    stretches = [(log.sha256, log.stretch) for log, _ in logs if isinstance(log, Excerpt)]
    document = calibration_document(calibration)
    in_use.records.calibrations.add(in_use.unit.id, document, technician, stretches)
