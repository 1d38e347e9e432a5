"""Runs the twin against a log: everything that steps 1, 3, 4 and 6 compute, and no verdict."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import median_filter

from engine.calibration.calibration import Calibration, Scatter
from engine.calibration.comparison import Comparison
from engine.core.jobs import Job
from engine.diagnosis.data_check import DataCheck, check_data
from engine.diagnosis.detection import Detection, detect
from engine.diagnosis.hypotheses import Hypothesis, fit_hypotheses, visibility
from engine.diagnosis.residuals import Residuals, residuals_of
from engine.domain.faults import CATALOGUE
from engine.domain.readings import Readings
from engine.twin.lanes import FACTORS
from engine.twin.population import OUTPUTS
from engine.twin.simulation import Simulation
from engine.twin.stack_run import StackRun, stack_run_of
from engine.twin.tracking import free_run, with_estimated_ambient

STACK_FAULTS = tuple(kind.id for kind in CATALOGUE.values() if kind.target in FACTORS)
_LEAST_JUDGED_S = 100.0
_ROOM_WANDER_K = 0.4
_GLITCH_WINDOW = 9


@dataclass(frozen=True, eq=False)
class FaultFits:
    """The healthy twin against the faulty ones."""

    comparison: Comparison
    detection: Detection
    healthy_misfit: float
    hypotheses: list[Hypothesis]  # the best fit first
    visibility: Mapping[str, float]

    def gain(self, hypothesis: Hypothesis) -> float:
        return self.healthy_misfit - hypothesis.misfit


@dataclass(frozen=True, eq=False)
class Examination:
    calibration: Calibration
    readings: Readings
    stack_run: StackRun
    healthy: Simulation
    data: DataCheck
    residuals: Residuals
    fits: FaultFits | None  # None where too little of the log can be judged


def examine(calibration: Calibration, readings: Readings, job: Job) -> Examination | None:
    """None if the stack never ran."""
    twin = calibration.twin
    stack_run = stack_run_of(readings, twin)
    if not np.isfinite(stack_run.measured("voltage")).any():
        return None
    stack_run = with_estimated_ambient(twin, stack_run)
    healthy = free_run(twin, stack_run)
    data = check_data(calibration, stack_run, healthy.channels["stack_temp"], readings.period_s)
    residuals = residuals_of(twin, readings, stack_run, healthy)
    job.report(0.3)
    fits = None
    if data.judged_s >= _LEAST_JUDGED_S:
        scatter = _scatter(calibration.scatter, readings, stack_run)
        comparison = Comparison(twin, _without_glitches(stack_run, healthy), data.judged, scatter)
        fits = FaultFits(
            comparison,
            detect(comparison, comparison.healthy),
            comparison.misfit(comparison.healthy),
            fit_hypotheses(comparison, np.flatnonzero(data.judged), job.part(0.3, 1.0)),
            visibility(comparison, STACK_FAULTS),
        )
    return Examination(calibration, readings, stack_run, healthy, data, residuals, fits)


def _without_glitches(stack_run: StackRun, healthy: Simulation) -> StackRun:
    """Drop lone wild errors: a spike beside a load step, or a voltage read just across one."""
    table = stack_run.table.copy()
    for column, name in enumerate(OUTPUTS):
        errors = stack_run.measured(name) - healthy.channels[name]
        known = np.flatnonzero(np.isfinite(errors))
        if len(known) > _GLITCH_WINDOW:
            errors = errors[known]
            heights = np.abs(errors - median_filter(errors, _GLITCH_WINDOW, mode="mirror"))
            usual = np.percentile(np.abs(np.diff(errors)), 90)
            table["weight"][known[heights > 5 * usual], column] = 0.0
    return replace(stack_run, table=table)


def _scatter(scatter: Scatter, readings: Readings, stack_run: StackRun) -> Scatter:
    """The unit's scatter, widened for what this log lacks."""
    # Between the rows of a coarse log the load is a guess, and fewer readings share a block.
    coarse = 1 + 0.08 * (readings.period_s - 1)
    room_known = np.isfinite(readings.bridged("ambient_temp")[stack_run.rows]).mean() > 0.9
    return replace(
        scatter,
        quick_v=scatter.quick_v * coarse,
        quick_k=max(scatter.quick_k * coarse, _resolution(stack_run.measured("stack_temp")) / 4),
        slow_k=float(np.hypot(scatter.slow_k * coarse, 0.0 if room_known else _ROOM_WANDER_K)),
    )


def _resolution(values: np.ndarray) -> float:
    """The step to which a logger, or a spreadsheet, has rounded."""
    steps = np.diff(np.unique(values[np.isfinite(values)]))
    return min(float(steps.min()), 1.0) if steps.size else 0.0
