"""Checks the logs offered for a calibration before any of them is used."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.app.calibrating import objection
from engine.app.units import UnitInUse
from engine.core.jobs import Job
from engine.core.notices import Notice
from engine.diagnosis.baseline import Baseline
from engine.domain.profile import StackProfile
from engine.domain.session import Session


@dataclass(frozen=True)
class Screening:
    objections: tuple[Notice | None, ...]  # one for each new log
    other_kind: StackProfile | None  # the unit as its logs show it, if they contradict its kind


def screen_logs(
    in_use: UnitInUse, held: Sequence[Session], new: Sequence[Session], job: Job
) -> Screening:
    """Diagnose each log with no calibration, then with the one in use, which sees milder faults."""
    from engine.calibration.stack_kind import inferred_profile

    own = in_use.baseline().profile
    shown = inferred_profile([*held, *new], own)
    objections = []
    for log, part in job.each(new):
        doubt = objection(log, Baseline(shown), part.part(0.0, 0.5))
        if doubt is None and in_use.calibration is not None:
            doubt = objection(log, in_use.baseline(log), part.part(0.5, 1.0))
        objections.append(doubt)
    other_kind = None if shown.kind == own.kind else replace(shown, limits=own.limits)
    return Screening(tuple(objections), other_kind)
