"""The twin's error on data that its fit has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.calibration.twin_problem import TwinFit
from engine.core.arrays import BoolArray, FloatArray
from engine.core.jobs import Job
from engine.optimise.polish import polish
from engine.optimise.search_state import SearchState
from engine.twin.coefficients import COEFFICIENTS
from engine.twin.stack_run import StackRun
from engine.twin.tracking import free_run, with_estimated_ambient
from engine.twin.twin import Twin

_MOST_FOLDS = 6
# Left-out rows are scored only this far beyond the current and temperature of the other logs.
_CURRENT_MARGIN, _TEMPERATURE_MARGIN_K = 0.2, 5.0


@dataclass(frozen=True, eq=False)
class Errors:
    """Measured less predicted, with NaN wherever nothing was compared."""

    volts: FloatArray
    kelvin: FloatArray

    @property
    def rms(self) -> tuple[float, float]:
        return _rms(self.volts), _rms(self.kelvin)


def left_out_errors(twin: Twin, stack_runs: Sequence[StackRun], job: Job) -> list[Errors]:
    """For each log, the errors of a twin refitted without it. A lone log loses its middle third."""
    if len(stack_runs) == 1:
        size = len(stack_runs[0].rows)
        middle = np.arange(size) * 3 // size == 1
        seen = _only(stack_runs[0], ~middle)
        return [_unseen(_refitted(twin, [seen], job), _only(stack_runs[0], middle), [seen])]
    folds = min(len(stack_runs), _MOST_FOLDS)
    errors = {}
    for fold, part in job.each(range(folds)):
        kept = [stack_run for index, stack_run in enumerate(stack_runs) if index % folds != fold]
        refitted = _refitted(twin, kept, part)
        for index in range(fold, len(stack_runs), folds):
            errors[index] = _unseen(refitted, stack_runs[index], kept)
    return [errors[index] for index in range(len(stack_runs))]


def errors_of(twin: Twin, stack_run: StackRun) -> Errors:
    run = free_run(twin, with_estimated_ambient(twin, stack_run))
    return Errors(
        *(stack_run.measured(name) - run.channels[name] for name in ("voltage", "stack_temp"))
    )


def pooled(errors: Sequence[Errors]) -> Errors:
    return Errors(
        np.concatenate([each.volts for each in errors]),
        np.concatenate([each.kelvin for each in errors]),
    )


def individual_of(twin: Twin, fit: TwinFit) -> FloatArray:
    """The twin's coefficients as a parameter vector of `fit`, with no ambient offset or drift."""
    return np.pad(twin.values, (0, len(fit.parameters) - len(twin.values)))


def _refitted(twin: Twin, stack_runs: Sequence[StackRun], job: Job) -> Twin:
    fit = TwinFit(twin.profile, stack_runs)
    state = SearchState(fit.problem(individual_of(twin, fit)))
    state.evaluate(state.best[None, :])
    polish(state, fit.residuals, job)
    return replace(twin, values=tuple(state.best[: len(COEFFICIENTS)].tolist()))


def _only(stack_run: StackRun, rows: BoolArray) -> StackRun:
    table = stack_run.table.copy()
    table["weight"] *= rows[:, None]
    return replace(stack_run, table=table)


def _unseen(twin: Twin, stack_run: StackRun, seen: Sequence[StackRun]) -> Errors:
    """The twin's errors on `stack_run`, only where its conditions are close to those of `seen`."""
    seen_a = np.concatenate([each.current_a[each.table["weight"].any(axis=1)] for each in seen])
    seen_c = np.concatenate([each.measured("stack_temp") for each in seen])
    beyond = _beyond(stack_run.current_a, seen_a, _CURRENT_MARGIN * seen_a.max(initial=0.0))
    beyond |= _beyond(stack_run.measured("stack_temp"), seen_c, _TEMPERATURE_MARGIN_K)
    errors = errors_of(twin, stack_run)
    return Errors(np.where(beyond, np.nan, errors.volts), np.where(beyond, np.nan, errors.kelvin))


def _beyond(values: FloatArray, seen: FloatArray, margin: float) -> BoolArray:
    known = seen[np.isfinite(seen)]
    lowest, highest = known.min(initial=np.inf), known.max(initial=-np.inf)
    return (values < lowest - margin) | (values > highest + margin)


def _rms(errors: FloatArray) -> float:
    known = errors[np.isfinite(errors)]
    return float(np.sqrt(np.mean(known**2))) if known.size else float("nan")
