"""What a proof's plot is called and where its onset lies, for the window and the report alike."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray
from engine.core.notices import Notice, notice
from engine.diagnosis.result import Alarm, Diagnosis, Finding, Proof
from engine.domain.channels import CHANNELS, channel_name

_PAUSE_PERIODS = 8
_PLAINLY_OUTSIDE = 0.15  # of the points after the onset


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
    note: Notice | None  # why a curve that stays in its band still shows a fault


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
    if proof.explained is not None:  # the faults change this quantity too
        onsets_s += [found.onset_s for found in diagnosis.faults]
    onset_s = next(iter(onsets_s), diagnosis.abnormal_since_s or 0.0)
    band = "before" if _is_reading(diagnosis, name) and proof.quantity != "fan" else "band"
    steps_s = np.diff(proof.time_s)
    usual_s = np.median(steps_s) if steps_s.size else 0.0
    pauses = np.flatnonzero(steps_s > _PAUSE_PERIODS * usual_s) + 1

    def broken(values: FloatArray) -> FloatArray:
        return np.insert(values.astype(float), pauses, np.nan)

    return ProofView(
        title=_title(diagnosis, name),
        unit=proof.unit,
        band_name=notice(f"verdict.proof.{band}"),
        onset_s=onset_s,
        time_s=np.insert(proof.time_s, pauses, proof.time_s[pauses - 1]),
        values=broken(proof.values),
        low=broken(proof.low),
        high=broken(proof.high),
        explained=None if proof.explained is None else broken(proof.explained),
        note=_note(diagnosis, name, onset_s),
    )


def second_witness(diagnosis: Diagnosis, name: str) -> str | None:
    """If this proof of a fault stays in its band, another proof that the fault takes out of it."""
    found = next((found for found in diagnosis.faults if found.proof == name), None)
    if found is None or not _stays_in_band(diagnosis.proofs[name], found.onset_s):
        return None
    explained = (each for each, proof in diagnosis.proofs.items() if proof.explained is not None)
    return next(
        (each for each in explained if not _stays_in_band(diagnosis.proofs[each], found.onset_s)),
        None,
    )


def _note(diagnosis: Diagnosis, name: str, onset_s: float) -> Notice | None:
    proof = diagnosis.proofs[name]
    is_fitted = proof.explained is not None and any(f.proof == name for f in diagnosis.faults)
    if not is_fitted or not _stays_in_band(proof, onset_s):
        return None
    note = notice("verdict.proof.by_change" if onset_s else "verdict.proof.by_shape")
    if (witness := second_witness(diagnosis, name)) is None:
        return note
    return notice("verdict.proof.witness", note=note, plot=_title(diagnosis, witness))


def _stays_in_band(proof: Proof, onset_s: float) -> bool:
    outside = ((proof.values < proof.low) | (proof.values > proof.high))[proof.time_s >= onset_s]
    return bool(outside.sum() <= _PLAINLY_OUTSIDE * outside.size)


def _is_reading(diagnosis: Diagnosis, name: str) -> bool:
    # The proof called "voltage" plots the deviation from the twin, not the channel itself.
    return diagnosis.proofs[name].quantity in CHANNELS and name != "voltage"


def _title(diagnosis: Diagnosis, name: str) -> Notice:
    quantity = diagnosis.proofs[name].quantity
    cell = next((found.cell for found in diagnosis.faults if found.proof == name), None)
    if cell is not None:
        return notice("verdict.proof.cell", cell=cell)
    if _is_reading(diagnosis, name):
        return channel_name(quantity)
    return notice(f"diagnosis.proof.{quantity}")
