"""What a log or a live run is judged against, and the one way into the flowchart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from engine.calibration.calibration import Calibration
from engine.core.jobs import Job
from engine.diagnosis.result import Diagnosis
from engine.domain.profile import StackProfile, nexa_profile
from engine.domain.session import Session

if TYPE_CHECKING:
    from engine.diagnosis.fingerprint import LearnedFault


@dataclass(frozen=True)
class Baseline:
    profile: StackProfile
    calibration: Calibration | None = None
    learned: Sequence["LearnedFault"] = ()
    aged_h: float | None = None  # operating hours since the calibration, by the records
    with_signatures: bool = True  # step 5 decides nothing, so what shows no steps can skip it

    @classmethod
    def of(cls, fitted: Calibration | None, learned: Sequence["LearnedFault"] = ()) -> "Baseline":
        """For a log of no recorded unit: the calibration's own stack, or else a Nexa."""
        return cls(fitted.twin.profile if fitted else nexa_profile(), fitted, learned)

    def diagnose(
        self, session: Session, job: Job | None = None, is_growing: bool = False
    ) -> Diagnosis:
        from engine.diagnosis.flowchart import diagnose  # loads numba

        return diagnose(
            session,
            self.calibration,
            self.profile,
            self.learned,
            job,
            self.aged_h,
            with_signatures=self.with_signatures,
            is_growing=is_growing,
        )
