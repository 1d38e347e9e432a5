"""What a proof's plot is called and where its onset lies, for the window and the report alike."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import Notice, notice
from engine.diagnosis.result import Alarm, Diagnosis, Finding
from engine.domain.channels import CHANNELS, channel_name

_PAUSE_PERIODS = 8


@dataclass(frozen=True, eq=False)
class ProofView:
    """Its curves are broken where the log pauses."""

    title: Notice
    unit: str
    band_name: Notice
    onset_s: float  # 0 with nothing to mark
    time_s: FloatArray
    values: FloatArray
    low: FloatArray
    high: FloatArray
    explained: FloatArray | None


def proof_of(diagnosis: Diagnosis, claim: Finding | Alarm) -> str | None:
    """Which of the diagnosis's proofs shows this finding or alarm."""
    if isinstance(claim, Alarm):
        name: str | None = f"alarm {claim.channel}"
    else:  # a fault that the lab has named has no proof of its own, so it uses the first
        name = claim.proof or next(iter(diagnosis.proofs), None)
    return name if name in diagnosis.proofs else None


def proof_view(diagnosis: Diagnosis, name: str, chosen: Finding | Alarm | None = None) -> ProofView:
    """The plot of a proof.

    It marks the onset of `chosen`, or of the first finding that it shows.
    """
    proof = diagnosis.proofs[name]
    claims: tuple[Finding | Alarm, ...] = (
        (chosen,) if chosen else (*diagnosis.faults, *diagnosis.alarms)
    )
    onsets_s = [claim.onset_s for claim in claims if proof_of(diagnosis, claim) == name]
    cell = next((found.cell for found in diagnosis.faults if found.proof == name), None)
    # The proof called "voltage" plots the deviation from the twin, not the channel itself.
    is_reading = proof.quantity in CHANNELS and name != "voltage"
    if cell is not None:
        title = notice("verdict.proof.cell", cell=cell)
    elif is_reading:
        title = channel_name(proof.quantity)
    else:
        title = notice(f"diagnosis.proof.{proof.quantity}")
    band = "before" if is_reading and proof.quantity != "fan" else "band"
    steps_s = np.diff(proof.time_s)
    usual_s = np.median(steps_s) if steps_s.size else 0.0
    pauses = np.flatnonzero(steps_s > _PAUSE_PERIODS * usual_s) + 1

    def broken(values: FloatArray) -> FloatArray:
        return np.insert(values.astype(float), pauses, np.nan)

    return ProofView(
        title=title,
        unit=proof.unit,
        band_name=notice(f"verdict.proof.{band}"),
        onset_s=next(iter(onsets_s), diagnosis.abnormal_since_s or 0.0),
        time_s=np.insert(proof.time_s, pauses, proof.time_s[pauses - 1]),
        values=broken(proof.values),
        low=broken(proof.low),
        high=broken(proof.high),
        explained=None if proof.explained is None else broken(proof.explained),
    )
