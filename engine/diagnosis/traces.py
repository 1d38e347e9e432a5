"""The curves behind a verdict, on the log's own time base."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.core.arrays import FloatArray
from engine.diagnosis.prepared import PreparedRun
from engine.diagnosis.residuals import residuals_of
from engine.diagnosis.result import Finding, Traces
from engine.domain.faults import THESIS_FAULTS, Fault
from engine.domain.readings import Readings
from engine.domain.zones import find_zones
from engine.twin.tracking import free_run

_WITH_BASELINE = ("air_flow", "fan", "fuel_pressure")


def traces_of(run: PreparedRun, logged: Readings, findings: Sequence[Finding]) -> Traces:
    """`logged` still holds the failed sensors, since the plot must show them."""
    twin, calibration, stack_run = run.reference.twin, run.reference.calibration, run.observed.run
    names = ["voltage", "stack_temp"]
    known = calibration.channels if calibration else ()
    names += [name for name in _WITH_BASELINE if name in known and logged.has(name)]

    def spread(values: np.ndarray, fill: float | bool = np.nan) -> np.ndarray:
        full = np.full((*values.shape[:-1], len(logged.time_s)), fill)
        full[..., stack_run.rows] = values
        return full

    def curves(channels: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
        return {name: spread(channels[name]) for name in names}

    faults = [
        Fault(found.id, found.size, found.onset_s)
        for found in findings[:1]
        if found.id in THESIS_FAULTS and not (found.sensor or found.cell)
    ]
    return Traces(
        time_s=logged.time_s,
        current_a=logged.bridged("current"),
        zone=find_zones(spread(stack_run.current_a), twin.profile.rated_current_a),
        judged=spread(np.ones(len(stack_run.rows), bool), False),
        measured={name: logged.bridged(name) for name in names},
        healthy=curves(run.healthy.channels),
        faulty=curves(free_run(twin, stack_run, faults).channels) if faults else {},
        residuals=spread(residuals_of(twin, run.observed.readings, stack_run, run.healthy)),
    )
