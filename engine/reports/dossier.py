"""The data that one report is made from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from engine.analysis.totals import Totals
from engine.calibration.calibration import Calibration
from engine.core.notices import Notice
from engine.diagnosis.result import Diagnosis
from engine.domain.profile import StackProfile
from engine.domain.session import Session
from engine.domain.stretch import Stretch
from engine.maintenance.work_order import WorkOrder
from engine.records.holds import Release, ServiceState
from engine.records.sessions import SessionEntry
from engine.records.units import Unit


@dataclass(frozen=True)
class LogFacts:
    name: str
    sha256: str
    started_at: datetime | None
    duration_s: float
    simulated: bool
    warnings: tuple[Notice, ...]

    @classmethod
    def of(cls, log: Session | SessionEntry) -> "LogFacts":
        warnings = log.warnings if isinstance(log, Session) else ()
        sha256 = log.sha256 if log.sha256.isalnum() else ""  # a growing recording has none yet
        return cls(log.source, sha256, log.started_at, log.duration_s, log.simulated, warnings)


@dataclass(frozen=True)
class Visit:
    """A checklist, with the verification run if one was made."""

    order: WorkOrder
    run: LogFacts | None = None
    run_diagnosis: Diagnosis | None = None


@dataclass(frozen=True)
class Dossier:
    profile: StackProfile
    diagnosis: Diagnosis | None  # None, like the log, for a checklist that was started by hand
    log: LogFacts | None
    calibration: Calibration | None
    visits: Sequence[Visit]
    unit: Unit | None = None
    technician: str = ""
    unreadable_calibration_at: datetime | None = None
    service: ServiceState = field(default_factory=ServiceState)  # today's, not the log's
    releases: Sequence[Release] = ()  # of the holds that this log caused
    stretch: Stretch | None = None  # the part of the log that was judged, if not all of it
    totals: Totals | None = None  # of that stretch, while the log is at hand
