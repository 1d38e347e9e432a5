"""Step 5 of the flowchart: a log's signature against the matrix (Ariza 2024, figures 80, 81)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from engine.core.arrays import FloatArray, IntArray
from engine.core.notices import Notice, notice
from engine.diagnosis.signatures import MARK_EDGES, Marks, Signature, Statistic, signature_of
from engine.domain.faults import CATALOGUE
from engine.domain.zones import Zone

Matrix = Mapping[str, Signature]  # by fault id

_CRITERIA: dict[str, Callable[[Marks], IntArray]] = {
    "total": lambda marks: marks.per_zone.sum(axis=-1, keepdims=True),
    "per_zone": lambda marks: marks.per_zone,
    "per_residual": lambda marks: marks.per_residual,
}
_NEAREST_SHOWN, _LEAST_LIKENESS = 3, 0.6


@dataclass(frozen=True)
class IsolationStep:
    """One comparison, and the faults that are still possible after it."""

    statistic: Statistic
    criterion: str  # total (ΣF), per_zone (Øz) or per_residual (Σr)
    remaining: tuple[str, ...]


@dataclass(frozen=True)
class Candidate:
    id: str
    likeness: float  # cosine between the medians, -1 to 1: it ignores the fault's size


@dataclass(frozen=True, eq=False)
class SignaturePass:
    observed: Signature
    marked: bool  # some median or SD lies beyond the 5 % band
    isolated: str | None  # the one fault that the thesis's comparisons leave
    candidates: tuple[Candidate, ...]  # every fault of the matrix, likeliest first
    evidence: tuple[Notice, ...]


def signature_pass(residuals: FloatArray, zones: IntArray, matrix: Matrix) -> SignaturePass:
    """Mark the (12, samples) relative residuals, and look their signature up in the matrix."""
    observed = signature_of(residuals, zones)
    marked = any(marks.total for marks in observed.marks.values())
    steps = isolate(observed, matrix) if marked else ()
    left = steps[-1].remaining if steps else ()
    isolated = left[0] if len(left) == 1 else None
    candidates = sorted(
        _candidates(observed, matrix, np.bincount(zones, minlength=len(Zone) + 1)[1:]),
        key=lambda candidate: (candidate.id not in left, -candidate.likeness),
    )
    evidence = _evidence(observed, steps, isolated, candidates)
    return SignaturePass(observed, marked, isolated, tuple(candidates), evidence)


def isolate(observed: Signature, matrix: Matrix) -> tuple[IsolationStep, ...]:
    """Compare ΣF, Øz and Σr by median, and again by SD while several faults remain."""
    steps: list[IsolationStep] = []
    common = np.array([known.visited & observed.visited for known in matrix.values()])
    possible = common.any(axis=1)
    for statistic in Statistic:
        cells = np.array([known.marks[statistic].cells for known in matrix.values()])
        seen = Marks(statistic, observed.marks[statistic].cells * common[:, :, None])
        expected = Marks(statistic, cells * common[:, :, None])
        # The thesis stops at the first comparison that leaves one fault. On a recorded log ΣF
        # can match by chance, so that fault must also pass the statistic's other comparisons.
        for criterion, margin in _CRITERIA.items():
            possible &= (margin(seen) == margin(expected)).all(axis=1)
            steps.append(IsolationStep(statistic, criterion, tuple(compress(matrix, possible))))
            if not possible.any():
                return tuple(steps)
        if possible.sum() == 1 and observed.marks[statistic].total:
            break
    return tuple(steps)


def isolable(marks: Mapping[str, Marks]) -> tuple[str, ...]:
    """The faults that leave a mark, and whose ΣF, Øz and Σr no other fault shares."""
    margins = {
        fault: [margin(own).tolist() for margin in _CRITERIA.values()]
        for fault, own in marks.items()
    }
    everyone = list(margins.values())
    return tuple(
        fault for fault, own in margins.items() if marks[fault].total and everyone.count(own) == 1
    )


def _candidates(observed: Signature, matrix: Matrix, samples: IntArray) -> list[Candidate]:
    """Each zone weighs as much as the time that the log spent in it."""
    signatures = [observed, *matrix.values()]
    # Compressed, so that one residual with a divisor near zero cannot outweigh the other eleven.
    medians = np.arcsinh(np.array([each.medians for each in signatures]) / MARK_EDGES[0])
    common = np.array([each.visited & observed.visited for each in signatures])
    weights = (common * np.sqrt(samples))[1:, :, None]
    ours, theirs = medians[0] * weights, medians[1:] * weights
    products, *squares = (
        (left * right).sum(axis=(1, 2))
        for left, right in ((ours, theirs), (ours, ours), (theirs, theirs))
    )
    cosines = products / np.maximum(np.sqrt(squares[0] * squares[1]), np.finfo(float).tiny)
    return [Candidate(*pair) for pair in zip(matrix, cosines.tolist(), strict=True)]


def _evidence(
    observed: Signature,
    steps: Sequence[IsolationStep],
    isolated: str | None,
    candidates: Sequence[Candidate],
) -> tuple[Notice, ...]:
    if not observed.visited.any():
        return (notice("signatures.step.no_zone"),)
    zones = tuple(notice(f"signatures.zone.z{zone}") for zone in Zone if observed.visited[zone - 1])
    lines = [notice("signatures.step.zones", zones=zones)]
    if not steps:
        return (*lines, notice("signatures.step.unmarked"))
    totals = {statistic.value: marks.total for statistic, marks in observed.marks.items()}
    lines.append(notice("signatures.step.totals", **totals))
    lines += [_step_line(step) for step in steps]
    if isolated:
        return (*lines, notice("signatures.step.isolated", fault=_name(isolated)))
    alike = [candidate.id for candidate in candidates if candidate.likeness >= _LEAST_LIKENESS]
    if not (nearest := tuple(map(_name, alike[:_NEAREST_SHOWN]))):
        return (*lines, notice("signatures.step.unlike"))
    return (*lines, notice("signatures.step.nearest", faults=nearest))


def _name(fault: str) -> Notice:
    if fault in CATALOGUE:
        return notice("signatures.step.fault", id=fault, name=notice(f"diagnosis.fault.{fault}"))
    return notice("signatures.step.named", id=fault)


def _step_line(step: IsolationStep) -> Notice:
    return notice(
        "signatures.step.sieve" if step.remaining else "signatures.step.sieve_empty",
        statistic=notice(f"signatures.by.{step.statistic}"),
        criterion=notice(f"signatures.criterion.{step.criterion}"),
        faults=step.remaining,
    )
