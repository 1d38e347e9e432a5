"""Diagnoses against their labels: the confusion matrix and the rates."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median

from engine.diagnosis.labels import HEALTHY, TRUTHS, UNKNOWN, Label
from engine.diagnosis.result import Diagnosis, Finding, Verdict
from engine.domain.faults import CATALOGUE, needs_air_flow


@dataclass(frozen=True)
class Trial:
    label: Label
    verdict: Verdict
    first: Finding | None
    declared_unchecked: bool  # the diagnosis said that this log could not reveal its true fault
    hidden: bool  # its fault lies in the air flow, which the log lacks

    @property
    def answer(self) -> str:
        return self.first.id if self.first else self.verdict.value

    @property
    def is_right(self) -> bool:
        return self.answer == self.label.truth


@dataclass(frozen=True)
class Rate:
    count: int
    out_of: int


@dataclass(frozen=True)
class Score:
    confusion: dict[str, dict[str, int]]  # truth to answer to runs
    right_first: Rate  # of the runs with a catalogued fault that is not hidden
    called_healthy: Rate  # of those, and the runs with an uncatalogued fault
    false_alarms: Rate  # healthy runs with any other verdict
    unknown: Rate  # runs with an uncatalogued fault that were called unknown
    declared_unchecked: Rate  # of the hidden runs
    always_missed: tuple[str, ...]
    size_error: float | None  # medians over the runs that name the right fault first
    onset_error_s: float | None  # only where the fault began after the start


def trial(label: Label, diagnosis: Diagnosis, *, has_air_flow: bool) -> Trial:
    # Which runs count is settled by the log, so a diagnosis cannot excuse its own misses.
    return Trial(
        label,
        diagnosis.verdict,
        first=next(iter(diagnosis.faults), None),
        declared_unchecked=label.truth in diagnosis.not_checked,
        hidden=needs_air_flow(label.truth) and not has_air_flow,
    )


def score(trials: Sequence[Trial]) -> Score:
    by_truth = {truth: [run for run in trials if run.label.truth == truth] for truth in TRUTHS}
    faulty = [run for run in trials if run.label.truth in CATALOGUE and not run.hidden]
    found = [(run.label, run.first) for run in faulty if run.is_right and run.first]
    missed = {run.label.truth for run in faulty} - {label.truth for label, _ in found}
    # A size that was due and not given counts as "no change", rather than being left out.
    size_errors = [
        abs((1.0 if first.size is None else first.size) - label.size)
        for label, first in found
        if label.size is not None
    ]
    onset_errors = [abs(first.onset_s - label.onset_s) for label, first in found if label.onset_s]
    return Score(
        confusion={
            truth: dict(Counter(run.answer for run in runs))
            for truth, runs in by_truth.items()
            if runs
        },
        right_first=Rate(len(found), len(faulty)),
        called_healthy=_rate(faulty + by_truth[UNKNOWN], lambda run: run.answer == HEALTHY),
        false_alarms=_rate(by_truth[HEALTHY], lambda run: not run.is_right),
        unknown=_rate(by_truth[UNKNOWN], lambda run: run.is_right),
        declared_unchecked=_rate(
            [run for run in trials if run.hidden], lambda run: run.declared_unchecked
        ),
        always_missed=tuple(fault for fault in CATALOGUE if fault in missed),
        size_error=median(size_errors) if size_errors else None,
        onset_error_s=median(onset_errors) if onset_errors else None,
    )


def _rate(trials: Sequence[Trial], counts: Callable[[Trial], bool]) -> Rate:
    return Rate(sum(map(counts, trials)), len(trials))
