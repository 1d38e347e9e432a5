"""Pairs of "this row" and "how a column changes by the next", split by time."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import BoolArray, FloatArray, IntArray
from engine.core.notices import InputError
from engine.lab.predictor.dataset import Dataset, Variable
from engine.logs.clock import DAY_S, usual_step

MIN_PAIRS = 60
MAX_INPUTS = 14
_TEST_SHARE = 0.2
_MAX_TRAINING_ROWS = 20_000
_LEAST_FILLED = 0.9  # of the training rows, for a column to serve as an input
_GAP_STEPS = 1.5


@dataclass(frozen=True, eq=False)
class Samples:
    inputs: FloatArray  # for every row of the table; -1 to 1 over the training rows
    change: FloatArray  # of the target, from each row to the next
    training: IntArray
    test: IntArray  # all later than the training rows


def make_samples(dataset: Dataset, target: Variable) -> Samples:
    """Scaling and the choice of inputs look at the training rows only."""
    change = np.append(np.diff(target.values), np.nan)
    usable = np.flatnonzero(np.isfinite(change) & _followed_in_time(dataset, change.size))
    if usable.size < MIN_PAIRS:
        raise InputError(
            "predictor.error.too_few", name=target.title, count=usable.size, least=MIN_PAIRS
        )
    training, test = np.split(usable, [round(usable.size * (1 - _TEST_SHARE))])
    if training.size > _MAX_TRAINING_ROWS:  # at random: every nth row could miss a cycle's phase
        training = np.sort(np.random.default_rng(0).permutation(training)[:_MAX_TRAINING_ROWS])
    others = [each.values for each in dataset.variables if each is not target]
    candidates = [_as_input(values, training) for values in (target.values, *others)]
    candidates += [_scaled(values, training) for values in _time_of_day(dataset, training)]
    inputs = np.column_stack(candidates)
    return Samples(inputs[:, _telling(inputs[training], change[training])], change, training, test)


def _followed_in_time(dataset: Dataset, count: int) -> BoolArray:
    if dataset.seconds is None:
        return np.ones(count, bool)
    step_s = usual_step(dataset.seconds[np.isfinite(dataset.seconds)])
    return np.append(np.diff(dataset.seconds) <= _GAP_STEPS * step_s, False)


def _time_of_day(dataset: Dataset, training: IntArray) -> list[FloatArray]:
    seconds = dataset.seconds
    if seconds is None or not dataset.has_time_of_day or np.ptp(seconds[training]) < 3 * DAY_S:
        return []
    return [wave(2 * np.pi * seconds / DAY_S) for wave in (np.sin, np.cos)]


def _as_input(values: FloatArray, training: IntArray) -> FloatArray:
    """A missing reading repeats the one before. A running total would leave the range that the
    networks saw, so it enters as its last step."""
    known = np.isfinite(values)
    if known[training].mean() < _LEAST_FILLED:
        return np.zeros(values.size)
    values = values[np.maximum.accumulate(np.where(known, np.arange(values.size), known.argmax()))]
    steps = np.diff(values, prepend=values[0])
    is_total = (steps[training] >= 0).all() or (steps[training] <= 0).all()
    return _scaled(steps if is_total else values, training)


def _scaled(values: FloatArray, training: IntArray) -> FloatArray:
    lowest, span = values[training].min(), np.ptp(values[training])
    return np.nan_to_num(2 * (values - lowest) / span - 1) if span else np.zeros(values.size)


def _telling(inputs: FloatArray, change: FloatArray) -> list[int]:
    """Forward selection: column 0, then whichever best explains the rest of the change."""
    left = inputs - inputs.mean(axis=0)
    chosen = [0]
    while len(chosen) < MAX_INPUTS:
        last = left[:, chosen[-1]]
        left = left - np.outer(last, last @ left) / (last @ last or 1.0)
        lengths = np.linalg.norm(left, axis=0)
        if not (is_new := lengths > 1e-6).any():
            break
        merit = np.abs(change @ left) / np.where(is_new, lengths, 1.0)
        chosen.append(int(np.where(is_new, merit, -1.0).argmax()))
    return chosen
