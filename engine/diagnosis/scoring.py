"""Diagnoses against their labels: the confusion matrix and the rates."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from engine.diagnosis.labels import HEALTHY, OTHER, TRUTHS, UNKNOWN, Label
from engine.diagnosis.result import Diagnosis, Finding, Verdict
from engine.domain.faults import CATALOGUE, EXTENSIONS, THESIS_FAULTS, needs_air_flow

CONFIDENT = 0.9
_NOTICED = (Verdict.UNKNOWN, Verdict.AMBIGUOUS, Verdict.ALARM)


@dataclass(frozen=True)
class Trial:
    """What the scoring keeps of a label and its diagnosis. Trials of several units may be mixed."""

    label: Label
    verdict: Verdict
    findings: tuple[Finding, ...]
    declared_unchecked: bool  # the diagnosis said that this log could not reveal its hidden fault
    hidden: bool  # its fault lies in the air flow, which the log lacks

    @property
    def first(self) -> Finding | None:
        return next(iter(self.findings), None)

    @property
    def listed(self) -> list[str]:
        return [finding.id for finding in self.findings]

    @property
    def answer(self) -> str:
        return self.first.id if self.first else self.verdict.value

    @property
    def is_right(self) -> bool:
        return self.answer == self.label.truth

    @property
    def is_abnormal(self) -> bool:
        return self.verdict.is_abnormal

    @property
    def is_exact(self) -> bool:
        """A fault verdict lists the truth and nothing else; an ambiguous one ranks it first."""
        if self.verdict is Verdict.AMBIGUOUS:
            return self.is_right
        return self.verdict is Verdict.FAULT and set(self.listed) == self.label.faults

    def lists_truth_within(self, places: int) -> bool:
        return self.label.truth in self.listed[:places]


@dataclass(frozen=True)
class Rate:
    count: int
    out_of: int

    @classmethod
    def of(cls, outcomes: Sequence[bool]) -> "Rate":
        return cls(sum(outcomes), len(outcomes))


@dataclass(frozen=True)
class Row:
    """One row of the table: which labels it covers, and what it counts of each such run."""

    covers: Callable[[Label], bool]
    counts: Callable[[Trial], bool | list[bool]]  # a list has one outcome for each finding
    is_error: bool = False  # the fewer the better

    def outcomes(self, run: Trial) -> list[bool]:
        if run.hidden or not self.covers(run.label):
            return []
        counted = self.counts(run)
        return counted if isinstance(counted, list) else [counted]


@dataclass(frozen=True)
class Score:
    confusion: dict[str, dict[str, int]]  # truth to answer to runs
    right_first: Rate  # of the runs with one catalogued fault that is not hidden
    called_healthy: Rate  # of those, pairs, uncatalogued faults and disturbances
    false_alarms: Rate  # healthy runs with any other verdict
    unknown: Rate  # runs with an uncatalogued fault that were called unknown
    declared_unchecked: Rate  # of the hidden runs
    always_missed: tuple[str, ...]
    size_error: float | None  # medians over the runs that name the right fault first
    onset_error_s: float | None  # only where the fault began after the start


def trial(label: Label, diagnosis: Diagnosis, *, has_air_flow: bool) -> Trial:
    # Which runs count is settled by the log, so a diagnosis cannot excuse its own misses.
    hidden = [fault for fault in label.faults if needs_air_flow(fault) and not has_air_flow]
    return Trial(
        label,
        diagnosis.verdict,
        diagnosis.faults,
        declared_unchecked=any(fault in diagnosis.not_checked for fault in hidden),
        hidden=bool(hidden),
    )


def score(trials: Sequence[Trial]) -> Score:
    truths = dict.fromkeys([*TRUTHS, *sorted(run.label.truth for run in trials)])
    by_truth = {truth: [run for run in trials if run.label.truth == truth] for truth in truths}
    unhealthy = [run for run in trials if run.label.truth != HEALTHY and not run.hidden]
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
        called_healthy=_rate(unhealthy, lambda run: run.answer == HEALTHY),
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
    return Rate.of([counts(run) for run in trials])


def is_healthy(label: Label) -> bool:
    return label.truth == HEALTHY


def in_catalogue_group(label: Label) -> bool:
    return label.truth in THESIS_FAULTS and label.group not in ("loads", "gradual")


def called_healthy(run: Trial) -> bool:
    return run.verdict is Verdict.HEALTHY


def _in_group(group: str) -> Callable[[Label], bool]:
    return lambda label: label.group == group and label.truth in CATALOGUE


def _confident_findings_right(run: Trial) -> list[bool]:
    return [found.id in run.label.faults for found in run.findings if found.confidence >= CONFIDENT]


TABLE = {
    "healthy_abnormal": Row(is_healthy, lambda run: run.is_abnormal, is_error=True),
    "healthy_called_healthy": Row(is_healthy, called_healthy),
    "catalogue_right": Row(in_catalogue_group, lambda run: run.is_exact),
    "catalogue_ambiguous": Row(
        in_catalogue_group, lambda run: run.verdict is Verdict.AMBIGUOUS, is_error=True
    ),
    "loads_right": Row(_in_group("loads"), lambda run: run.is_exact),
    "gradual_right": Row(_in_group("gradual"), lambda run: run.is_exact),
    "pairs_right": Row(lambda label: len(label.faults) > 1, lambda run: run.is_exact),
    "extensions_in_first_three": Row(
        lambda label: label.truth in EXTENSIONS, lambda run: run.lists_truth_within(3)
    ),
    "faulty_called_healthy": Row(
        lambda label: label.truth not in (HEALTHY, OTHER), called_healthy, is_error=True
    ),
    "confident_right": Row(lambda label: True, _confident_findings_right),
    "disturbances_noticed": Row(
        lambda label: label.truth == OTHER, lambda run: run.verdict in _NOTICED
    ),
}


def table(trials: Sequence[Trial], rows: Mapping[str, Row] = TABLE) -> dict[str, Rate]:
    return {
        name: Rate.of([outcome for run in trials for outcome in row.outcomes(run)])
        for name, row in rows.items()
    }


def is_wrong(run: Trial, rows: Mapping[str, Row] = TABLE) -> bool:
    """Whether the run makes any row worse."""
    return any(row.is_error in row.outcomes(run) for row in rows.values())
