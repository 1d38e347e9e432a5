"""The plots that back a verdict, in the order of their weight."""

import numpy as np

from engine.diagnosis.bands import deviation_proof
from engine.diagnosis.investigation import Investigation
from engine.diagnosis.plain_proofs import reading_proof
from engine.diagnosis.result import Proof


def proofs_of(facts: Investigation) -> dict[str, Proof]:
    proofs = {name: proof for each in facts.detections for name, proof in each.proofs.items()}
    claims = [(found.proof, found.onset_s) for found in facts.findings]
    if odd := facts.unexplained:
        claims.append((odd.unexplained_proof, odd.unexplained_since_s or 0.0))
    for alarm in facts.log.alarms:
        if alarm.channel and facts.log.logged.has(alarm.channel):
            name = f"alarm {alarm.channel}"
            proofs[name] = reading_proof(facts.log.logged, alarm.channel, alarm.onset_s)
            claims.insert(0 if alarm.id == "fuel_leak" else len(claims), (name, alarm.onset_s))
    claims += [(found.proof, found.onset_s) for found in facts.suspects]
    if facts.fits:
        cells = facts.log.profile.cells
        fitted = [part for part in facts.fits.explanations[0].parts if facts.fitted.is_abnormal]
        for name, comparison in facts.fits.comparisons.items():
            onsets_s = [onset_s for proof, onset_s in claims if proof == name]
            onsets_s = onsets_s or [p.onset_s or 0.0 for p in fitted if p.cause.changes(name)]
            proofs[name] = deviation_proof(name, comparison, min(onsets_s, default=np.inf), cells)
    order = [*(name for name, _ in claims), "voltage", *proofs]
    return {name: proofs[name] for name in order if name in proofs}
