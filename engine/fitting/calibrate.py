"""Fits the twin to a unit's healthy logs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from engine.arrays import FloatArray
from engine.diagnosis.sensors import failed_sensors, without_failed
from engine.fitting.baseline import coverage_of, scatter_of
from engine.fitting.calibration import Calibration, Fit, LogIdentity
from engine.fitting.problem import Problem, SearchOptions
from engine.fitting.search import search
from engine.fitting.supply_fit import fit_supply
from engine.fitting.twin_problem import TwinFit, error_pct
from engine.jobs import Job
from engine.logs.readings import Readings, readings_of
from engine.logs.session import Session
from engine.notices import InputError
from engine.twin.coefficients import COEFFICIENTS
from engine.twin.course import Course, course_of, misfit_cell_v
from engine.twin.profile import StackProfile
from engine.twin.tracking import free_run, with_estimated_ambient
from engine.twin.twin import Twin, default_twin

_SHORTEST_LOG_S = 60
_FEWEST_READINGS = 10
_BASELINE_CHANNELS = ("ambient_temp", "air_flow", "fan", "fuel_pressure")


@dataclass(frozen=True, eq=False)
class HealthyLogs:
    twin: Twin  # default coefficients, and the supply of these logs
    readings: Sequence[Readings]
    courses: Sequence[Course]

    def fitted(self, individual: FloatArray) -> Twin:
        values = (
            float(np.clip(value, entry.lower, entry.upper))
            for value, entry in zip(individual, COEFFICIENTS, strict=False)  # ambients may follow
        )
        return replace(self.twin, values=tuple(values))


def calibrate(
    sessions: Sequence[Session],
    profile: StackProfile,
    options: SearchOptions | None = None,
    job: Job | None = None,
) -> Calibration:
    options = options or SearchOptions()
    logs = healthy_logs(sessions, profile)
    problem = TwinFit(profile, logs.courses)
    found = search(problem.problem(), options, job)
    twin = logs.fitted(found.best)
    courses = [with_estimated_ambient(twin, course) for course in logs.courses]
    rmse_v, rmse_t = pooled_rmse(twin, courses)
    error = error_pct(profile, rmse_v, rmse_t)
    return Calibration(
        twin=twin,
        coverage=coverage_of(courses),
        scatter=scatter_of(twin, list(zip(logs.readings, courses, strict=True))),
        channels=frozenset(
            name for name in _BASELINE_CHANNELS if any(_reads(log, name) for log in logs.readings)
        ),
        fit=Fit(rmse_v, rmse_t, error, found.evaluations, len(problem.table), found.seconds),
        algorithm=found.algorithm,
        seed=options.seed,
        logs=tuple(LogIdentity(session.source, session.sha256) for session in sessions),
        created_at=datetime.now().replace(microsecond=0),
        simulated=any(session.simulated for session in sessions),
    )


def calibration_problem(sessions: Sequence[Session], profile: StackProfile) -> Problem:
    return TwinFit(profile, healthy_logs(sessions, profile).courses).problem()


def healthy_logs(sessions: Sequence[Session], profile: StackProfile) -> HealthyLogs:
    if not sessions:
        raise InputError("fit.error.no_logs")
    twin = default_twin(profile)
    readings = [_usable_readings(session, twin) for session in sessions]
    supply = fit_supply(twin.supply, [(log, course_of(log, twin)) for log in readings])
    twin = replace(twin, supply=supply)
    return HealthyLogs(twin, readings, [course_of(log, twin) for log in readings])


def pooled_rmse(twin: Twin, courses: Sequence[Course]) -> tuple[float, float]:
    runs = [(course, free_run(twin, course)) for course in courses]
    volts, kelvin = (
        np.concatenate([course.measured(name) - run.channels[name] for course, run in runs])
        for name in ("voltage", "stack_temp")
    )
    return float(np.sqrt(np.nanmean(volts**2))), float(np.sqrt(np.nanmean(kelvin**2)))


def _usable_readings(session: Session, twin: Twin) -> Readings:
    session.require("current", "voltage", "stack_temp")
    readings, cells = readings_of(session), twin.profile.cells
    if (cell_v := misfit_cell_v(readings, cells)) is not None:
        raise InputError("fit.error.wrong_cells", log=session.source, cells=cells, volts=cell_v)
    readings = without_failed(readings, failed_sensors(readings, twin.profile))
    course = course_of(readings, twin)
    usable = np.isfinite(course.measured("voltage") + course.measured("stack_temp"))
    if usable.sum() < max(_SHORTEST_LOG_S / readings.period_s, _FEWEST_READINGS):
        raise InputError("fit.error.too_short", log=session.source, seconds=_SHORTEST_LOG_S)
    return readings


def _reads(readings: Readings, channel: str) -> bool:
    """A column of zeros is an input with nothing wired to it."""
    return readings.has(channel) and bool(np.nanmax(np.abs(readings.get(channel))) > 0.1)
