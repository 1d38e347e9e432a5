"""A weak cell in a log of single cells. Its neighbours are its baseline, so it needs no other."""

import numpy as np

from engine.core.arrays import BoolArray, FloatArray
from engine.core.moving import moving_median
from engine.core.notices import notice
from engine.diagnosis import thresholds
from engine.diagnosis.detection import Detection, finding
from engine.diagnosis.plain_proofs import thinned_proof
from engine.diagnosis.prepared import ScreenedLog
from engine.domain.channels import cell_voltages
from engine.domain.faults import FAILED_CELL
from engine.domain.readings import first_run
from engine.habits.filters import robust_sd

_FEWEST_CELLS, _FEWEST_READINGS = 3, 3
_LEAST_LOAD = 0.05  # of the log's highest: an unloaded stack's cells decay unevenly


def detect_weak_cells(log: ScreenedLog) -> Detection | None:
    """None if the log has too few cells, or too little load, to compare them."""
    readings, cells = log.readings, cell_voltages(log.readings.channels)
    volts = cells.volts
    if len(volts) < _FEWEST_CELLS:
        return None
    rows = _working_rows(volts, readings.bridged("current"))
    least_rows = max(thresholds.SUSTAINED_S / readings.period_s, _FEWEST_READINGS)
    if rows.sum() < least_rows:
        return None
    time_s, volts = readings.time_s[rows], volts[:, rows]
    shares = moving_median(volts / _usual_v(volts), 3)
    spread = thresholds.WEAK_CELL_SIGMAS * robust_sd(shares.ravel() - 1)
    limit = float(np.clip(1 - spread, thresholds.DEAD_CELL_SHARE, thresholds.WEAK_CELL_SHARE))
    found, proofs = [], {}
    for number, share in zip(cells.numbers, shares, strict=True):
        if (weak := first_run(share < limit, least_rows)) is None:
            continue
        onset_s = float(time_s[weak.start]) if weak.start >= least_rows else 0.0
        name, size = f"cell {number}", max(float(np.median(share[weak])), 0.0)
        found.append(finding(FAILED_CELL.id, onset_s, "weak-cell", name, size, cell=number))
        proofs[name] = thinned_proof("cell", "%", time_s, 100 * share, 100 * limit, 100 / limit)
    advice = (notice("diagnosis.advice.cell_wiring"),) if found else ()
    return Detection(present=tuple(found), advice=advice, proofs=proofs)


def _usual_v(volts: FloatArray) -> FloatArray:
    """The median cell, unless most are dead."""
    return np.maximum(np.nanmedian(volts, axis=0), 0.4 * np.nanmax(volts, axis=0))


def _working_rows(volts: FloatArray, current_a: FloatArray) -> BoolArray:
    rows = (np.isfinite(volts).sum(axis=0) >= _FEWEST_CELLS) & (current_a > 0)
    if rows.any():
        rows[rows] = current_a[rows] > _LEAST_LOAD * np.percentile(current_a[rows], 99)
        usual_v = _usual_v(volts[:, rows])
        rows[rows] = usual_v > max(0.5 * float(np.median(usual_v)), 0.05)
    return rows
