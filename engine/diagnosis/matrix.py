"""The signature matrix of one unit, generated from its own twin."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from engine.diagnosis.experiment import run_experiment
from engine.diagnosis.fingerprint import LearnedFault
from engine.diagnosis.isolation import Matrix
from engine.diagnosis.load_cycle import four_zone_cycle
from engine.diagnosis.signatures import SHAPE, SIGNATURE_NUMBERS, Signature, signature_of
from engine.domain.faults import THESIS_FAULTS, Fault
from engine.domain.zones import Zone, find_zones
from engine.twin.twin import Twin


def unit_matrix(twin: Twin, learned: Sequence[LearnedFault] = ()) -> Matrix:
    """The 14 faults at the thesis's sizes, then those that the lab has named."""
    named = {
        fault.id: Signature.from_numbers(fault.fingerprint[-SIGNATURE_NUMBERS:])
        for fault in learned
        if len(fault.fingerprint) >= SIGNATURE_NUMBERS
    }
    return {**_catalogue_matrix(twin), **named}


@lru_cache(maxsize=16)
def _catalogue_matrix(twin: Twin) -> Matrix:
    rated_a = twin.profile.rated_current_a
    zones = find_zones(four_zone_cycle(rated_a), rated_a)
    starts_s = {zone: float(np.argmax(zones == zone)) for zone in Zone}
    return {fault_id: _fault_signature(twin, fault_id, starts_s) for fault_id in THESIS_FAULTS}


def _fault_signature(twin: Twin, fault_id: str, starts_s: dict[Zone, float]) -> Signature:
    """A fault that stops the module is tried again from the start of each zone that it missed."""
    medians, deviations = np.zeros(SHAPE), np.zeros(SHAPE)
    visited = np.zeros(len(Zone), dtype=bool)
    for zone, onset_s in starts_s.items():
        if not visited[zone - 1]:
            run = run_experiment(twin, Fault(fault_id, onset_s=onset_s))
            found = signature_of(run.residuals, np.where(run.exact.time_s >= onset_s, run.zones, 0))
            new = found.visited & ~visited
            medians[new], deviations[new] = found.medians[new], found.deviations[new]
            visited |= new
    return Signature(medians, deviations, visited)
