"""Tomorrow's profile by three methods, learnt on the earlier days and scored on the later ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.jobs import Job
from engine.life.usage import anfis
from engine.life.usage.days import Days
from engine.life.usage.profiles import DayClass, classify

_LEARNING_SHARE = 0.7
_WEEK = 7
LEAST_DAYS = 21
# Memberships for each input: time of day, yesterday, the week's mean, this weekday's mean.
_MEMBERSHIPS, _FEW_MEMBERSHIPS = (4, 2, 2, 0), (2, 2, 0, 0)
_DAYS_FOR_ALL_RULES = 56  # with fewer, that many rules would learn the noise
_MOST_SAMPLES = 30_000


@dataclass(frozen=True, eq=False)
class Comparison:
    learning_days: int
    numbers: IntArray  # of the scored days, from the series' first day
    measured: FloatArray  # (days, slots)
    predicted: Mapping[str, FloatArray]  # by method: profile, anfis, yesterday

    def scores(self, method: str) -> dict[str, float]:
        errors = self.predicted[method] - self.measured
        total = float(self.measured.sum())
        energy_error = float(np.abs(errors.sum(axis=1)).sum())
        return {
            "rmse": float(np.sqrt(np.mean(errors**2))),
            "mae": float(np.mean(np.abs(errors))),
            "energy_error_pct": 100 * energy_error / total if total else np.nan,
        }


def compare_forecasts(days: Days, class_count: int, job: Job) -> Comparison | None:
    """None where there are too few days in a row to learn from and to score."""
    values = days.values
    split = int(_LEARNING_SHARE * len(values))
    follows = np.flatnonzero(np.diff(days.numbers) == 1) + 1
    learning, scored = follows[follows < split], follows[follows >= split]
    if len(values) < LEAST_DAYS or learning.size < _WEEK or not scored.size:
        return None
    inputs = _inputs(days, learning)[-_MOST_SAMPLES:]
    memberships = _MEMBERSHIPS if learning.size >= _DAYS_FOR_ALL_RULES else _FEW_MEMBERSHIPS
    model = anfis.train(inputs, values[learning].ravel()[-_MOST_SAMPLES:], memberships, job)
    # The rules are straight lines, which must not be followed beyond what they have seen.
    ahead = np.clip(_inputs(days, scored), inputs.min(axis=0), inputs.max(axis=0))
    by_rules = np.clip(model.predict(ahead), 0.0, values[:split].max())
    predicted = {
        "profile": _by_class(classify(values[:split], class_count), values[scored - 1]),
        "anfis": by_rules.reshape(scored.size, -1),
        "yesterday": values[scored - 1],
    }
    return Comparison(split, days.numbers[scored], values[scored], predicted)


def _inputs(days: Days, rows: IntArray) -> FloatArray:
    values, slots = days.values, days.values.shape[1]
    weekday = np.array([_weekday_mean(days, row) for row in rows])
    week = np.array([values[max(row - _WEEK, 0) : row].mean(axis=0) for row in rows])
    time_of_day = np.tile(np.arange(slots) / slots, rows.size)
    return np.column_stack([time_of_day, values[rows - 1].ravel(), week.ravel(), weekday.ravel()])


def _weekday_mean(days: Days, row: int) -> FloatArray:
    """Over the last four such weekdays, or yesterday while there has been none."""
    same = np.flatnonzero((days.numbers[row] - days.numbers[:row]) % _WEEK == 0)[-4:]
    return days.values[same].mean(axis=0) if same.size else days.values[row - 1]


def _by_class(classes: Sequence[DayClass], yesterdays: FloatArray) -> FloatArray:
    """The profile of the class that yesterday fell in, begun at that class's usual time."""
    energies = yesterdays.mean(axis=1) * 24
    limits = [day_class.highest_energy for day_class in classes[:-1]]
    placed = np.array([np.roll(day_class.profile, day_class.usual_start) for day_class in classes])
    return placed[np.searchsorted(limits, energies)]
