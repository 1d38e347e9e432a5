"""Diagnosing a log and recording it: alone, in a batch, or during or after a live run."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from engine.app.filing import FiledElsewhereError, file_run
from engine.app.stretches import diagnose_stretch
from engine.app.units import UnitInUse
from engine.core.jobs import Job
from engine.core.notices import InputError, Notice
from engine.diagnosis.forbidding import forbidding_findings
from engine.diagnosis.result import Diagnosis
from engine.domain.session import Session
from engine.domain.stretch import Stretch
from engine.records.diagnoses import DiagnosisEntry
from engine.records.holds import Release
from engine.records.sessions import LogIdentity, SessionEntry


@dataclass(frozen=True)
class Diagnosed:
    diagnosis: Diagnosis
    entry: DiagnosisEntry | None = None
    problem: Notice | None = None  # why it could not be recorded
    releases: Sequence[Release] = ()  # of this log's alarms
    elsewhere: SessionEntry | None = None  # the run's entry, where another unit has it


def diagnose_log(
    in_use: UnitInUse,
    session: Session,
    path: Path | None,
    job: Job,
    *,
    keep: bool,
    stretch: Stretch | None = None,
) -> Diagnosed:
    """A finding that forbids a run takes the unit out of service, even without `keep`."""
    diagnosis = diagnose_stretch(in_use.baseline(session), session, stretch, job)
    service, unit_id = in_use.records.service, in_use.unit.id
    try:
        log = LogIdentity.of(session, path)
        service.take_out_for_findings(unit_id, forbidding_findings(diagnosis), log)
        job.report(1.0)
        if not keep:
            return Diagnosed(diagnosis)
        entry = record(in_use, session, path, diagnosis, stretch)
        return Diagnosed(diagnosis, entry, releases=service.releases(unit_id, log.sha256))
    except FiledElsewhereError as error:
        return Diagnosed(diagnosis, problem=error.notice, elsewhere=error.entry)
    except InputError as error:
        return Diagnosed(diagnosis, problem=error.notice)


def record(
    in_use: UnitInUse,
    log: Session,
    path: Path | None,
    found: Diagnosis,
    stretch: Stretch | None = None,
) -> DiagnosisEntry:
    stored = file_run(in_use.records, in_use.unit, log, path)
    return in_use.records.diagnoses.add(
        stored.id, found, in_use.calibration_id, stretch, log.warnings
    )
