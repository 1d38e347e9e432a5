"""The twin's error on data that its fit has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import BoolArray, FloatArray
from engine.fitting.polish import polish
from engine.fitting.tally import Tally
from engine.fitting.twin_problem import TwinFit
from engine.jobs import Job
from engine.twin.coefficients import COEFFICIENTS
from engine.twin.course import Course
from engine.twin.tracking import free_run, with_estimated_ambient
from engine.twin.twin import Twin

_MOST_FOLDS = 6
# A diagnosis judges this far beyond what a calibration saw, so the test goes as far.
_CURRENT_MARGIN, _TEMPERATURE_MARGIN_K = 0.2, 5.0


@dataclass(frozen=True, eq=False)
class Errors:
    """Measured less predicted, with NaN wherever nothing was compared."""

    volts: FloatArray
    kelvin: FloatArray

    @property
    def rms(self) -> tuple[float, float]:
        return _rms(self.volts), _rms(self.kelvin)


def left_out_errors(twin: Twin, courses: Sequence[Course], job: Job) -> list[Errors]:
    """For each log, the errors of a twin refitted without it. A lone log loses its middle third."""
    if len(courses) == 1:
        size = len(courses[0].rows)
        middle = np.arange(size) * 3 // size == 1
        seen = _only(courses[0], ~middle)
        return [_unseen(_refitted(twin, [seen], job), _only(courses[0], middle), [seen])]
    folds = min(len(courses), _MOST_FOLDS)
    errors = {}
    for fold in range(folds):
        kept = [course for index, course in enumerate(courses) if index % folds != fold]
        refitted = _refitted(twin, kept, job.part(fold / folds, (fold + 1) / folds))
        for index in range(fold, len(courses), folds):
            errors[index] = _unseen(refitted, courses[index], kept)
    return [errors[index] for index in range(len(courses))]


def errors_of(twin: Twin, course: Course) -> Errors:
    run = free_run(twin, with_estimated_ambient(twin, course))
    return Errors(
        *(course.measured(name) - run.channels[name] for name in ("voltage", "stack_temp"))
    )


def pooled(errors: Sequence[Errors]) -> Errors:
    return Errors(
        np.concatenate([each.volts for each in errors]),
        np.concatenate([each.kelvin for each in errors]),
    )


def individual_of(twin: Twin, fit: TwinFit) -> FloatArray:
    """The twin as a point of `fit`, whose logs already hold their estimated ambient."""
    return np.pad(twin.values, (0, len(fit.parameters) - len(twin.values)))


def _refitted(twin: Twin, courses: Sequence[Course], job: Job) -> Twin:
    fit = TwinFit(twin.profile, courses)
    tally = Tally(fit.problem(individual_of(twin, fit)))
    tally.evaluate(tally.best[None, :])
    polish(tally, fit.residuals, job)
    return replace(twin, values=tuple(tally.best[: len(COEFFICIENTS)].tolist()))


def _only(course: Course, rows: BoolArray) -> Course:
    table = course.table.copy()
    table["weight"] *= rows[:, None]
    return replace(course, table=table)


def _unseen(twin: Twin, course: Course, seen: Sequence[Course]) -> Errors:
    """The errors within the conditions of `seen`: a log that only goes further is not at odds."""
    seen_a = np.concatenate([each.current_a[each.table["weight"].any(axis=1)] for each in seen])
    seen_c = np.concatenate([each.measured("stack_temp") for each in seen])
    beyond = _beyond(course.current_a, seen_a, _CURRENT_MARGIN * seen_a.max(initial=0.0))
    beyond |= _beyond(course.measured("stack_temp"), seen_c, _TEMPERATURE_MARGIN_K)
    errors = errors_of(twin, course)
    return Errors(np.where(beyond, np.nan, errors.volts), np.where(beyond, np.nan, errors.kelvin))


def _beyond(values: FloatArray, seen: FloatArray, margin: float) -> BoolArray:
    known = seen[np.isfinite(seen)]
    lowest, highest = known.min(initial=np.inf), known.max(initial=-np.inf)
    return (values < lowest - margin) | (values > highest + margin)


def _rms(errors: FloatArray) -> float:
    known = errors[np.isfinite(errors)]
    return float(np.sqrt(np.mean(known**2))) if known.size else float("nan")
