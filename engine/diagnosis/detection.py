"""What every detector hands to the verdict."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.core.notices import Notice
from engine.diagnosis.confidence import confidence_of
from engine.diagnosis.result import Finding, Proof


@dataclass(frozen=True, eq=False)
class Detection:
    present: tuple[Finding, ...] = ()
    rivals: tuple[Finding, ...] = ()  # one of these is present; the likeliest comes first
    suspects: tuple[Finding, ...] = ()  # too weak to name, and too strong to call healthy
    unexplained_since_s: float | None = None  # abnormal, and no catalogued fault fits
    evidence: tuple[Notice, ...] = ()
    advice: tuple[Notice, ...] = ()
    proofs: Mapping[str, Proof] = field(default_factory=dict)
    unexplained_proof: str | None = None

    @property
    def is_abnormal(self) -> bool:
        return bool(self.onsets_s)

    @property
    def onsets_s(self) -> list[float]:
        onsets_s = [found.onset_s for found in (*self.present, *self.rivals)]
        return (
            onsets_s if self.unexplained_since_s is None else [*onsets_s, self.unexplained_since_s]
        )


def finding(
    fault_id: str,
    onset_s: float,
    grounds: str,
    proof: str | None,
    size: float | None = None,
    sensor: str | None = None,
    cell: int | None = None,
) -> Finding:
    return Finding(
        fault_id, size, onset_s, confidence_of(grounds), sensor, None, cell, grounds, proof
    )
