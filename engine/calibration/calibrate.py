"""Fits the twin to a unit's healthy logs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from engine.calibration.calibration import Calibration, Fit, LogIdentity
from engine.calibration.supply_fit import fit_supply
from engine.calibration.twin_problem import TwinFit, error_pct
from engine.core.arrays import FloatArray
from engine.core.jobs import Job
from engine.core.notices import InputError
from engine.domain.profile import StackProfile
from engine.domain.readings import Readings, readings_of
from engine.domain.session import Session
from engine.domain.stack_kinds import Part
from engine.habits.observation import Observation, coverage_of, has_fan_duty
from engine.habits.unit import learn_habits
from engine.optimise.problem import Problem, SearchOptions
from engine.optimise.search import search
from engine.twin.coefficients import COEFFICIENTS
from engine.twin.sensors import failed_sensors, without_failed
from engine.twin.stack_run import StackRun, misfit_cell_v, stack_run_of
from engine.twin.tracking import free_run, with_estimated_ambient
from engine.twin.twin import Twin, default_twin

_SHORTEST_LOG_S = 60
_FEWEST_READINGS = 10
_BASELINE_CHANNELS = ("ambient_temp", "air_flow", "fan", "fuel_pressure")


@dataclass(frozen=True, eq=False)
class HealthyLogs:
    twin: Twin  # default coefficients, and the supply of these logs
    readings: Sequence[Readings]
    stack_runs: Sequence[StackRun]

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
    problem = TwinFit(profile, logs.stack_runs)
    found = search(problem.problem(), options, job)
    twin = logs.fitted(found.best)
    stack_runs = [with_estimated_ambient(twin, stack_run) for stack_run in logs.stack_runs]
    rmse_v, rmse_t = pooled_rmse(twin, stack_runs)
    error = error_pct(profile, rmse_v, rmse_t)
    coverage = coverage_of(twin, stack_runs)
    observed = [
        Observation(twin, coverage, readings, run, has_fan_duty(readings, run))
        for readings, run in zip(logs.readings, stack_runs, strict=True)
    ]
    return Calibration(
        twin=twin,
        coverage=coverage,
        habits=learn_habits(observed),
        channels=frozenset(
            name for name in _BASELINE_CHANNELS if any(_reads(log, name) for log in logs.readings)
        ),
        fit=Fit(rmse_v, rmse_t, error, found.evaluations, len(problem.table), found.seconds),
        algorithm=found.algorithm,
        seed=options.seed,
        logs=tuple(map(LogIdentity.of, sessions)),
        created_at=datetime.now().replace(microsecond=0),
        simulated=any(session.simulated for session in sessions),
    )


def calibration_problem(sessions: Sequence[Session], profile: StackProfile) -> Problem:
    return TwinFit(profile, healthy_logs(sessions, profile).stack_runs).problem()


def healthy_logs(sessions: Sequence[Session], profile: StackProfile) -> HealthyLogs:
    if not sessions:
        raise InputError("fit.error.no_logs")
    twin = default_twin(profile)
    readings = [_usable_readings(session, twin) for session in sessions]
    supply = fit_supply(twin.supply, [(log, stack_run_of(log, twin)) for log in readings])
    twin = replace(twin, supply=supply)
    return HealthyLogs(twin, readings, [stack_run_of(log, twin) for log in readings])


def pooled_rmse(twin: Twin, stack_runs: Sequence[StackRun]) -> tuple[float, float | None]:
    runs = [(stack_run, free_run(twin, stack_run)) for stack_run in stack_runs]
    volts, kelvin = (
        np.concatenate([stack_run.measured(name) - run.channels[name] for stack_run, run in runs])
        for name in ("voltage", "stack_temp")
    )
    predicts_heat = np.isfinite(kelvin).any() and not twin.profile.kind.has(Part.THERMOSTAT)
    rmse_t = float(np.sqrt(np.nanmean(kelvin**2))) if predicts_heat else None
    return float(np.sqrt(np.nanmean(volts**2))), rmse_t


def _usable_readings(session: Session, twin: Twin) -> Readings:
    session.require("current", "voltage")
    readings, cells = readings_of(session), twin.profile.cells
    if (cell_v := misfit_cell_v(readings, cells)) is not None:
        raise InputError("fit.error.wrong_cells", log=session.source, cells=cells, volts=cell_v)
    readings = without_failed(readings, failed_sensors(readings, twin))
    stack_run = stack_run_of(readings, twin)
    usable = np.isfinite(stack_run.measured("voltage"))
    if usable.sum() < max(_SHORTEST_LOG_S / readings.period_s, _FEWEST_READINGS):
        raise InputError("fit.error.too_short", log=session.source, seconds=_SHORTEST_LOG_S)
    return readings


def _reads(readings: Readings, channel: str) -> bool:
    """Whether the channel has real readings. All zeros means that no sensor is wired to it."""
    return readings.has(channel) and bool(np.nanmax(np.abs(readings.get(channel))) > 0.1)
