"""Finds the runs that a log is worth comparing with, and the unit's earlier calibrations."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from engine.analysis.run import AnalysedRun, analyse
from engine.app.units import UnitInUse
from engine.calibration.calibration import Calibration, calibration_from_document
from engine.core.notices import InputError
from engine.demo import BASELINE_LOGS
from engine.domain.profile import profile_from_document
from engine.domain.session import Session
from engine.domain.stretch import Stretch, excerpt
from engine.records.sessions import SessionEntry
from engine.records.store import Records


@dataclass(frozen=True)
class OtherRun:
    path: Path
    cells: int
    sha256: str = ""  # what the records knew it by, if they did
    stretch: Stretch | None = None


@dataclass(frozen=True)
class Repair:
    """A checklist with the log that led to it and the run that verified it."""

    subject: str
    before: SessionEntry
    after: SessionEntry


def recorded_run(records: Records, entry: SessionEntry, stretch: Stretch | None = None) -> OtherRun:
    assert entry.path is not None
    unit = records.units.get(entry.unit_id)
    cells = profile_from_document(unit.profile, unit.name).cells
    return OtherRun(entry.path, cells, entry.sha256 if entry.sha256.isalnum() else "", stretch)


def baseline_runs(in_use: UnitInUse) -> list[OtherRun]:
    """The logs, or stretches of them, that the calibration in use was fitted to."""
    records, calibration = in_use.records, in_use.calibration
    if calibration is None or in_use.calibration_id is None:
        return []
    entries = {
        entry.sha256: entry for entry in records.sessions.of_unit(in_use.unit.id) if entry.path
    }
    stretches = records.calibrations.stretches(in_use.calibration_id)
    runs = [recorded_run(records, entries[sha], part) for sha, part in stretches if sha in entries]
    shipped = {path.name: path for path in BASELINE_LOGS if in_use.unit.simulated}
    for log in calibration.logs:
        if log.sha256 in dict(stretches):
            continue
        if log.sha256 in entries:
            runs.append(recorded_run(records, entries[log.sha256]))
        elif log.name in shipped:
            runs.append(OtherRun(shipped[log.name], calibration.twin.profile.cells))
    return runs


def repair_around(in_use: UnitInUse, log_sha256: str) -> Repair | None:
    """The latest repair that this log came just before or after, or else the unit's latest."""
    records, repairs = in_use.records, []
    for work in sorted(records.work.of_unit(in_use.unit.id), key=lambda work: work.started_at):
        if work.diagnosis_id is not None and work.verification_id is not None:
            logs = [
                records.sessions.of_diagnosis(n) for n in (work.diagnosis_id, work.verification_id)
            ]
            if all(log.path for log in logs):
                repairs.append(Repair(work.subject, *logs))
    own = [each for each in repairs if log_sha256 in (each.before.sha256, each.after.sha256)]
    return next(reversed(own or repairs), None)


def analyse_other(other: OtherRun, log: Session) -> AnalysedRun:
    if other.sha256 not in ("", log.sha256):
        raise InputError("workbench.compare.changed", path=str(other.path))
    return analyse(excerpt(log, other.stretch) if other.stretch else log, other.cells)


def calibration_history(in_use: UnitInUse) -> Sequence[Calibration]:
    """The unit's readable calibrations for a stack of this size, oldest first."""
    profile, found = in_use.baseline().profile, []
    for entry in in_use.records.calibrations.of_unit(in_use.unit.id):
        with suppress(InputError):
            found.append(calibration_from_document(entry.document))
    size = (profile.cells, profile.area_cm2)
    alike = (
        each for each in found if (each.twin.profile.cells, each.twin.profile.area_cm2) == size
    )
    return sorted(alike, key=lambda each: each.created_at)
