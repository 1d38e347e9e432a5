"""The stack's condition: how far its voltage lies from the calibration with no fault, and why."""

import numpy as np

from engine.core.notices import notice
from engine.diagnosis import thresholds
from engine.diagnosis.detection import Detection, finding
from engine.diagnosis.fits import Fits
from engine.diagnosis.prepared import PreparedRun
from engine.diagnosis.result import Basis, Condition
from engine.domain.faults import DEGRADED_CELLS, FAILED_CELL
from engine.habits.voltage import ALLOWED_AGEING_MV_PER_H

# The sources of engine.habits.voltage behind each word.
_SOURCES = {
    "rest": ("offset", "rest"),
    "oxide": ("oxide", "start"),
    "water": ("resistance", "water"),
    "age": ("age",),
}


def condition_of(run: PreparedRun, fits: Fits, fitted: Detection) -> Condition | None:
    """None with no calibration to compare with, or if a loss with no known shape hides it."""
    voltage = fits.comparisons.get("voltage")
    is_hidden = fits.erratic_since_s is not None or fitted.unexplained_proof == "voltage"
    if voltage is None or run.reference.basis is not Basis.UNIT or is_hidden:
        return None
    best, healthy = fits.explanations[0], voltage.healthy
    faulty = [part for part in best.parts if part.cause.name in best.faults]
    expected_mv = healthy.deviation.expected
    left_mv = healthy.residual + expected_mv - fits.search.effects(best, faulty)["voltage"]
    parts_mv = {name: float(voltage.share_of(sources).mean()) for name, sources in _SOURCES.items()}
    rest_mv, third = voltage.share_of(_SOURCES["rest"]), max(len(left_mv) // 3, 1)
    return Condition(
        cell_mv=float(left_mv.mean()),
        stack_v=float(left_mv.mean()) * run.observed.twin.profile.cells / 1e3,
        rest_mv=parts_mv["rest"],
        oxide_mv=parts_mv["oxide"],
        water_mv=parts_mv["water"],
        age_mv=parts_mv["age"] + float(np.mean(expected_mv)),
        recovered_mv=float(rest_mv[-third:].mean() - rest_mv[:third].mean()),
        aged_h=run.aged_h,
    )


def detect_standing_loss(run: PreparedRun, fits: Fits, *, cells_judged: bool) -> Detection:
    """A loss that nothing else has explained, and that the end of the log still shows."""
    voltage, observed = fits.comparisons.get("voltage"), run.observed
    if voltage is None or run.reference.basis is not Basis.UNIT:
        return Detection()
    late = slice(len(voltage.time_s) // 2, None)
    unexpected_mv = -float(np.median(voltage.healthy.residual[late]))
    loss_mv = unexpected_mv - float(np.median(voltage.healthy.deviation.expected))
    cell_mv = 1e3 * float(np.median(observed.held.signal("cell_v")))
    allowed_mv = thresholds.ALLOWED_REST_SHARE * cell_mv
    allowed_mv += ALLOWED_AGEING_MV_PER_H * max(run.aged_h or 0.0, 0.0)
    cells = observed.twin.profile.cells
    if loss_mv > allowed_mv and run.data.enough:
        volts = {"loss": loss_mv * cells / 1e3, "limit": allowed_mv * cells / 1e3}
        return Detection(
            present=(finding(DEGRADED_CELLS.id, 0.0, "beyond-allowance", "voltage"),),
            evidence=(notice("diagnosis.evidence.allowance", **volts),),
        )
    has_witness = cells_judged or "pair" in fits.comparisons.keys() & run.reference.known_levels
    if not has_witness and unexpected_mv > thresholds.SUSPECT_CELLS * cell_mv / cells:
        return Detection(
            suspects=(finding(FAILED_CELL.id, 0.0, "standing-loss", "voltage"),),
            advice=(notice("diagnosis.advice.standing_loss", volts=loss_mv * cells / 1e3),),
        )
    return Detection()
