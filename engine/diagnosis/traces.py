"""The curves behind a verdict, on the log's own time base."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.core.arrays import FloatArray
from engine.diagnosis.examination import Examination
from engine.diagnosis.result import Finding, Traces
from engine.diagnosis.stack_verdict import fault_of
from engine.domain.faults import CATALOGUE
from engine.domain.readings import Readings
from engine.domain.zones import find_zones
from engine.twin.tracking import free_run

_WITH_BASELINE = ("air_flow", "fan", "fuel_pressure")


def traces_of(exam: Examination, readings: Readings, findings: Sequence[Finding]) -> Traces:
    """`readings` still holds the failed sensors, since the plot must show them."""
    calibration, stack_run = exam.calibration, exam.stack_run
    names = ["voltage", "stack_temp"]
    names += [
        name for name in _WITH_BASELINE if name in calibration.channels and readings.has(name)
    ]

    def spread(values: np.ndarray, fill: float | bool = np.nan) -> np.ndarray:
        full = np.full((*values.shape[:-1], len(readings.time_s)), fill)
        full[..., stack_run.rows] = values
        return full

    def curves(channels: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
        return {name: spread(channels[name]) for name in names}

    faults = [fault_of(found) for found in findings if found.id in CATALOGUE and not found.sensor]
    faulty = curves(free_run(calibration.twin, stack_run, faults[:1]).channels) if faults else {}
    return Traces(
        time_s=readings.time_s,
        current_a=readings.bridged("current"),
        zone=find_zones(spread(stack_run.current_a), calibration.twin.profile.rated_current_a),
        judged=spread(exam.data.judged, False),
        measured={name: readings.bridged(name) for name in names},
        healthy=curves(exam.healthy.channels),
        faulty=faulty,
        residuals=spread(exam.residuals.relative),
    )
