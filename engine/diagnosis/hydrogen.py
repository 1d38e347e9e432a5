"""Hydrogen that escapes below the alarm: the sensor no longer falls back between purges."""

from dataclasses import dataclass

import numpy as np

from engine.core.notices import notice
from engine.diagnosis import thresholds
from engine.diagnosis.detection import Detection, finding
from engine.diagnosis.plain_proofs import thinned_proof
from engine.diagnosis.prepared import PreparedRun
from engine.domain.faults import CROSSOVER, HYDROGEN_ESCAPING
from engine.domain.readings import first_run
from engine.habits.filters import filled

PROOF = "hydrogen"
_OWN_BASELINE_S, _CLEARING_S = 240, 60.0


@dataclass(frozen=True, eq=False)
class FloorRise:
    detection: Detection
    hints_at_crossover: bool = False


def detect_escaping_hydrogen(run: PreparedRun) -> FloorRise:
    if run.hydrogen_floor_ppm is None:
        return FloorRise(Detection())
    floor_ppm, habit = filled(run.hydrogen_floor_ppm), run.reference.habits.hydrogen_floor_ppm
    if habit:
        usual_ppm, highest_ppm = habit
        limit_ppm = highest_ppm + max(thresholds.HYDROGEN_RISE_PPM, highest_ppm)
    else:  # the log's own start stands in, though it cannot show what purging adds under load
        usual_ppm = highest_ppm = float(np.median(floor_ppm[:_OWN_BASELINE_S]))
        own_ppm = 2 * usual_ppm + 3 * thresholds.HYDROGEN_RISE_PPM
        limit_ppm = min(own_ppm, thresholds.HYDROGEN_CLEAR_PPM)
    time_s = run.observed.run.time_s
    proofs = {
        PROOF: thinned_proof("hydrogen", "ppm", time_s, run.hydrogen_floor_ppm, 0.0, limit_ppm)
    }
    risen = first_run(floor_ppm > limit_ppm, thresholds.SUSTAINED_S)
    if risen is None:
        hint_ppm = 1.25 * highest_ppm + thresholds.HYDROGEN_HINT_PPM
        raised, least_s = floor_ppm > hint_ppm, 4 * thresholds.SUSTAINED_S
        if not habit:  # under load the purges' pulses may run together
            raised &= run.observed.lag(run.observed.load, _CLEARING_S) < thresholds.PULSE_LOAD
            least_s = thresholds.SUSTAINED_S
        hints = first_run(raised, least_s) is not None
        return FloorRise(Detection(proofs=proofs), hints)

    level_ppm, onset_s = float(np.median(floor_ppm[risen])), run.onset_s(risen.start)
    evidence = (notice("diagnosis.evidence.floor", level=level_ppm, limit=limit_ppm),)
    gap, purge = run.gap, run.reference.habits.purge
    vents = gap and purge and purge.has_saw_tooth and not gap.purged[risen.start + 30 :].any()
    if vents or level_ppm - usual_ppm > thresholds.HYDROGEN_CLEAR_PPM:
        found = (finding(HYDROGEN_ESCAPING.id, onset_s, "floor-high", PROOF),)
        return FloorRise(Detection(present=found, evidence=evidence, proofs=proofs))
    rivals = (
        finding(HYDROGEN_ESCAPING.id, onset_s, "floor-raised", PROOF),
        finding(CROSSOVER.id, onset_s, "floor-raised-rival", PROOF),
    )
    return FloorRise(Detection(rivals=rivals, evidence=evidence, proofs=proofs), True)
