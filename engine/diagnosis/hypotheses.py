"""Step 6: injects each fault in the twin, and fits its size and onset to the log."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from engine.calibration.comparison import BLOCK_S, Comparison
from engine.core.arrays import FloatArray, IntArray
from engine.core.jobs import Job
from engine.domain import faults
from engine.domain.faults import CATALOGUE, Fault
from engine.twin.population import Population

_FIRST_ONSETS, _JUMPS = 90, 6
_ONSET_RESOLUTION_S = 4
_FEWEST_ROUNDS = 3
_SHORTEST_EVIDENCE_S = 45  # a fault must have lasted this long
_SETTLING_S = 90  # an earlier onset could not be told from an unknown first state
_ONSET_COST = 14.0  # in χ²: the price of the freedom to choose an onset
_MOST_CELLS_LOST = 3
_AMBIENT_TRIALS_K = np.arange(-32.0, 32.0, 2.0)
_LEAST_AMBIENT_ERROR_K = 8.0


@dataclass(frozen=True, eq=False)
class Hypothesis:
    fault: Fault
    misfit: float
    errors: FloatArray
    significant: bool  # else the best size is within what a sound unit does


@dataclass(frozen=True)
class _Mechanism:
    faults: tuple[str, ...]  # from the gravest to the mildest
    lowest: float
    highest: float
    step: float | None = None  # where only whole cells can be lost

    @property
    def target(self) -> str:
        return CATALOGUE[self.faults[0]].target

    def allowed(self, sizes: FloatArray) -> FloatArray:
        if self.step is not None:
            sizes = 1 - np.rint((1 - sizes) / self.step) * self.step
        return np.clip(sizes, self.lowest, self.highest)


def fit_hypotheses(comparison: Comparison, judged_rows: IntArray, job: Job) -> list[Hypothesis]:
    """The best version of each kind of fault, the best fit first."""
    cell = 1 / comparison.twin.profile.cells
    mechanisms = [
        _Mechanism((faults.DEGRADED_CELLS.id,), 0.35, 0.99),
        _Mechanism((faults.CURRENT_READS_LOW.id,), 0.55, 0.99),
        _Mechanism((faults.CURRENT_READS_HIGH.id,), 1.01, 1.6),
    ]
    if cell < 1:
        lowest = max(1 - _MOST_CELLS_LOST * cell, cell)
        mechanisms.append(_Mechanism((faults.FAILED_CELL.id,), lowest, 1 - cell, cell))
    found = []
    if comparison.heat.time_s.size:
        mechanisms.append(_Mechanism((faults.FAN_STOPPED.id, faults.COOLING_BLOCKED.id), 0.0, 0.98))
        if comparison.stack_run.ambient_known:
            found.append(_wrong_ambient(comparison))
    for done, mechanism in enumerate(mechanisms):
        job.report(done / len(mechanisms))
        found.append(_fit(comparison, mechanism, judged_rows))
    return sorted(found, key=lambda hypothesis: hypothesis.misfit)


def visibility(comparison: Comparison, fault_ids: tuple[str, ...]) -> dict[str, float]:
    """The χ² by which each fault, at its catalogue size from the start, would beat "healthy"."""
    cells, size = comparison.twin.profile.cells, len(fault_ids)
    factors = {CATALOGUE[fault_id].target: np.ones(size) for fault_id in fault_ids}
    for k, fault_id in enumerate(fault_ids):
        factors[CATALOGUE[fault_id].target][k] = Fault(fault_id).factor(cells)
    population = Population(
        comparison.twin.copies(size), factors=factors, onset_rows=np.zeros(size, np.int64)
    )
    effects = comparison.standardised(comparison.healthy - comparison.errors(population))
    return dict(zip(fault_ids, (effects**2).sum(axis=1).tolist(), strict=True))


def _fit(comparison: Comparison, mechanism: _Mechanism, judged_rows: IntArray) -> Hypothesis:
    """Zoom in on the onset. An effect is nearly linear in size, so one trial size is enough."""
    observed = comparison.standardised(comparison.healthy[None])[0]
    latest = max(len(judged_rows) - _SHORTEST_EVIDENCE_S, 0)
    size = Fault(mechanism.faults[-1]).factor(comparison.twin.profile.cells)
    # A step that is tried a minute off fits no better than none, so the log's own jumps are tried.
    jumps = np.argsort(-np.abs(observed[comparison.voltage.columns]))[:_JUMPS]
    at_jumps = np.searchsorted(
        comparison.stack_run.time_s[judged_rows], comparison.voltage.time_s[jumps]
    )
    places = np.append(np.linspace(0, latest, _FIRST_ONSETS), at_jumps)
    spacing = max(latest / _FIRST_ONSETS, BLOCK_S)
    for done in count(1):
        places = places.clip(0, latest).astype(np.int64)
        onsets = np.where(places > _SETTLING_S, judged_rows[places], 0)
        errors = _errors(comparison, mechanism, np.full(len(onsets), size), onsets)
        per_size = comparison.standardised(comparison.healthy - errors) / (size - 1)
        changes = per_size @ observed / ((per_size**2).sum(axis=1) + 1e-12)
        changes = changes.clip(min(mechanism.lowest - 1, 0), max(mechanism.highest - 1, 0))
        left = observed - changes[:, None] * per_size
        best = int(((left**2).sum(axis=1) + _ONSET_COST * (onsets > 0)).argmin())
        size = float(mechanism.allowed(1 + changes[best : best + 1])[0])
        if done >= _FEWEST_ROUNDS and spacing <= _ONSET_RESOLUTION_S:
            break
        spacing /= 4
        places = np.append(0, places[best] + spacing * np.arange(-7, 8))
    return _polished(comparison, mechanism, size, int(onsets[best]))


def _polished(comparison: Comparison, mechanism: _Mechanism, size: float, onset: int) -> Hypothesis:
    sizes = mechanism.allowed(1 + (size - 1) * np.linspace(0.86, 1.16, 16))
    errors = _errors(comparison, mechanism, sizes, np.full(len(sizes), onset))
    misfits = (comparison.standardised(errors) ** 2).sum(axis=1) + _ONSET_COST * (onset > 0)
    best = int(misfits.argmin())
    size, onset_s = float(sizes[best]), float(comparison.stack_run.time_s[onset]) if onset else 0.0
    mildest = CATALOGUE[mechanism.faults[-1]].size_range
    fault_id = mechanism.faults[0 if mildest and size < mildest[0] else -1]
    significant = abs(size - 1) >= CATALOGUE[mechanism.faults[-1]].least_change
    return Hypothesis(
        Fault(fault_id, size, onset_s), float(misfits[best]), errors[best], significant
    )


def _errors(
    comparison: Comparison, mechanism: _Mechanism, sizes: FloatArray, onsets: IntArray
) -> FloatArray:
    twins = comparison.twin.copies(len(sizes))
    return comparison.errors(
        Population(twins, factors={mechanism.target: sizes}, onset_rows=onsets)
    )


def _wrong_ambient(comparison: Comparison) -> Hypothesis:
    """An ambient sensor that is far off but still plausible would pass for a cooling fault."""
    twins = comparison.twin.copies(len(_AMBIENT_TRIALS_K))
    errors = comparison.errors(Population(twins, _AMBIENT_TRIALS_K[:, None]))
    misfits = (comparison.standardised(errors) ** 2).sum(axis=1) + _ONSET_COST
    best = int(misfits.argmin())
    warmer_k = _AMBIENT_TRIALS_K[best]
    significant = bool(abs(warmer_k) >= _LEAST_AMBIENT_ERROR_K)
    kind = faults.TEMPERATURE_READS_LOW if warmer_k > 0 else faults.TEMPERATURE_READS_HIGH
    return Hypothesis(Fault(kind.id), float(misfits[best]), errors[best], significant)
