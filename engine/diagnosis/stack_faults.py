"""Turns the fitted explanations into findings."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.core.notices import notice
from engine.diagnosis import thresholds
from engine.diagnosis.causes import Meaning
from engine.diagnosis.confidence import fitted_grounds
from engine.diagnosis.detection import Detection, finding
from engine.diagnosis.explanations import Explanation, Part
from engine.diagnosis.fits import Fits
from engine.diagnosis.prepared import PreparedRun
from engine.diagnosis.result import Basis, Finding
from engine.domain import faults

SLOW_LOSSES = (faults.DEGRADED_CELLS.id, faults.FLOODING.id, faults.DRY_MEMBRANE.id)
_WATER = frozenset(SLOW_LOSSES[1:])
_PERMANENT = (faults.DEGRADED_CELLS.id, faults.FAILED_CELL.id)
_LAST_BLOCKS = 12
_MOST_RIVALS = 4
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class _Outcome:
    """What one explanation amounts to."""

    faults: frozenset[str] = frozenset()
    is_unexplained: bool = False


def detect_stack_faults(run: PreparedRun, fits: Fits) -> Detection:
    detection = _likeliest(run, fits)
    if fits.erratic_since_s is not None:
        return _as_flooding(detection, run, fits.erratic_since_s)
    return _doubted(_with_leftovers(detection, fits))


def _likeliest(run: PreparedRun, fits: Fits) -> Detection:
    odds = np.exp([each.log_odds - fits.explanations[0].log_odds for each in fits.explanations])
    shares: dict[_Outcome, float] = {}
    leaders: dict[_Outcome, Explanation] = {}
    for explanation, share in zip(fits.explanations, odds / odds.sum(), strict=True):
        outcome = _outcome_of(explanation, run, fits) if share > _NEGLIGIBLE else _Outcome()
        if outcome != _Outcome():
            shares[outcome] = shares.get(outcome, 0.0) + float(share)
            leaders.setdefault(outcome, explanation)
    if sum(shares.values()) < thresholds.SUSPECT:
        return Detection()
    shares = _leaning_to_area(shares)
    best = max(shares, key=shares.__getitem__)
    explained = _named(run, shares, best, [leaders[best], *leaders.values()])
    has_favourite = not best.is_unexplained and shares[best] >= thresholds.FAVOURITE
    if sum(shares.values()) < (_enough_to_name(run) if has_favourite else thresholds.ABNORMAL):
        return Detection(suspects=(*explained.present, *explained.rivals[:1]))

    parts = leaders[best].parts
    advice = [notice(f"diagnosis.advice.{p.cause.advice}") for p in parts if p.cause.advice]
    explained = replace(explained, advice=tuple(advice))
    if best.is_unexplained:
        odd = [p for p in parts if p.cause.name not in best.faults]
        first = next(p for p in odd if p.cause.meaning is not Meaning.HARMLESS)
        explained = _unexplained(explained, first.cause.channel, first.onset_s or 0.0)
    return explained


def _enough_to_name(run: PreparedRun) -> float:
    is_known = run.reference.has_own_habits and run.observed.is_controlled and run.data.enough
    if is_known and run.data.judged_s >= thresholds.WELL_KNOWN_S and not run.log.is_growing:
        return thresholds.ABNORMAL_IF_WELL_KNOWN
    return thresholds.ABNORMAL


def _leaning_to_area(shares: Mapping[_Outcome, float]) -> dict[_Outcome, float]:
    """A mild loss is first taken for water. Once lost area fits too, area is the likelier."""
    leaning = dict(shares)
    for outcome in shares:
        water = outcome.faults & _WATER
        area = replace(outcome, faults=outcome.faults - water | {faults.DEGRADED_CELLS.id})
        if water and area in shares:
            both, kept = leaning[outcome] + leaning[area], leaning[outcome] * thresholds.WATER_ODDS
            leaning[outcome] = both * kept / (kept + leaning[area])
            leaning[area] = both - leaning[outcome]
    return leaning


def _named(
    run: PreparedRun,
    shares: Mapping[_Outcome, float],
    best: _Outcome,
    explanations: Collection[Explanation],
) -> Detection:
    """The best outcome's faults, and the rivals of those that others could replace."""
    parts: dict[str, Part] = {}
    for part in (part for each in explanations for part in each.parts):
        parts.setdefault(part.cause.name, part)
    chances = {name: sum(s for o, s in shares.items() if name in o.faults) for name in parts}
    least = thresholds.RIVAL * sum(shares.values())
    # A rival stands in for one of the best outcome's faults, and does not merely add to them.
    others = {o: s for o, s in shares.items() if best.faults - o.faults and o.faults - best.faults}
    contested = {
        name
        for name in best.faults
        if sum(s for o, s in others.items() if name not in o.faults) >= least
    }
    rivals = {
        name
        for name in parts.keys() - best.faults
        if contested and sum(s for o, s in others.items() if name in o.faults) >= least
    }
    contested = contested if rivals else set()
    for name in best.faults & set(SLOW_LOSSES):
        if name != faults.DEGRADED_CELLS.id or parts[name].ramp_s or parts[name].onset_s is None:
            alike = _alike_losses(run) - best.faults
            lent = thresholds.ALIKE_SHARE * chances[name]
            chances |= {other: chances.get(other, 0.0) + lent for other in alike}
            chances[name] -= lent * len(alike)
            parts = dict.fromkeys(alike, parts[name]) | parts
            contested, rivals = contested | {name}, rivals | alike

    def findings(names: Collection[str]) -> tuple[Finding, ...]:
        ranked = sorted(names, key=lambda name: (-chances[name], name))
        return tuple(_finding(run, name, parts[name], chances[name]) for name in ranked)

    surest = max((chances[name] for name in best.faults), default=0.0)
    unsure = {n for n in best.faults - contested if chances[n] < min(_enough_to_name(run), surest)}
    present = findings(best.faults - contested - unsure)
    return Detection(present, findings(contested | rivals)[:_MOST_RIVALS], findings(unsure))


def _alike_losses(run: PreparedRun) -> set[str]:
    """With no purge pair to clear it, a blocked purge is one more slow loss."""
    return {*SLOW_LOSSES, *[faults.PURGE_BLOCKED.id] * (run.gap is None)}


def _outcome_of(explanation: Explanation, run: PreparedRun, fits: Fits) -> _Outcome:
    named, unexplained = set(explanation.faults), explanation.is_uncatalogued
    on_voltage = [part for part in explanation.parts if part.cause.channel == "voltage"]
    if not run.observed.is_controlled:  # its voltage may climb for minutes after it is loaded
        named -= {part.cause.name for part in on_voltage if _got_better(part, fits)}
    if unexplained:  # a loss that needs an unknown cause as well is not a known one
        named -= set(SLOW_LOSSES)
    for part in on_voltage if len(on_voltage) > 1 else ():
        if part.cause.name in _PERMANENT and _recovers(explanation, part, fits):
            named.discard(part.cause.name)
            unexplained |= part.onset_s is not None  # from the start, it is how rest wears off
    for part in explanation.parts:
        if part.cause.name in named and _undoes_a_gain(explanation, part):
            named.discard(part.cause.name)
            unexplained = True
    return _Outcome(frozenset(named), unexplained)


def _undoes_a_gain(explanation: Explanation, part: Part) -> bool:
    """The reading got better and then worse again, so it is the reading that wanders."""
    shape, effect = part.cause.shape, part.cause.effect
    return any(
        other.cause.meaning is Meaning.HARMLESS
        and other.cause.effect.get(shape) == -effect[shape]
        and 0 < (other.onset_s or 0) < (part.onset_s or 0)
        and other.amount > thresholds.RECOVERED_SHARE * part.amount
        for other in explanation.parts
    )


def _got_better(part: Part, fits: Fits) -> bool:
    """The voltage stands higher after this supposed loss than before it."""
    if part.onset_s is None or part.cause.name == faults.CURRENT_READS_HIGH.id:
        return False
    voltage = fits.comparisons["voltage"]
    before, after = np.searchsorted(voltage.time_s, [part.onset_s, part.onset_s + part.ramp_s])
    earlier_mv = voltage.healthy.residual[:before][-_LAST_BLOCKS:]
    later_mv = voltage.healthy.residual[after:][:_LAST_BLOCKS]
    return bool(earlier_mv.size and later_mv.size and later_mv.mean() > earlier_mv.mean())


def _recovers(explanation: Explanation, part: Part, fits: Fits) -> bool:
    def late_mv(parts: list[Part]) -> float:
        return float(fits.search.effects(explanation, parts)["voltage"][-_LAST_BLOCKS:].mean())

    later = [
        other
        for other in explanation.parts
        if other.cause.meaning is not Meaning.FAULT and (other.onset_s or 0) > (part.onset_s or 0)
    ]
    return late_mv(later) > -thresholds.RECOVERED_SHARE * late_mv([part]) > 0


def _finding(run: PreparedRun, fault_id: str, part: Part, chance: float) -> Finding:
    kind, size = faults.CATALOGUE[fault_id], None
    if part.cause.name == fault_id and part.cause.size:
        size = part.cause.size(part.amount)
    elif part.cause.name == fault_id == faults.FAILED_CELL.id:
        size = 1 - max(round(part.amount), 1) / run.observed.twin.profile.cells
    manner = "standing" if part.onset_s is None else "change"
    basis = "own" if run.reference.basis is Basis.UNIT else "bare"
    grounds = fitted_grounds(f"{basis}-{manner}", chance)
    sensor = kind.target if kind.stuck_at is not None else None
    return finding(fault_id, part.onset_s or 0.0, grounds, part.cause.channel, size, sensor)


def _unexplained(detection: Detection, channel: str, since_s: float) -> Detection:
    return replace(detection, unexplained_since_s=since_s, unexplained_proof=channel)


def _with_leftovers(detection: Detection, fits: Fits) -> Detection:
    """What even the best explanation leaves far outside the healthy band is unexplained."""
    wild = {
        name: since_s
        for name, limits in thresholds.WILDEST.items()
        if name in fits.comparisons
        and (since_s := fits.comparisons[name].wild_since_s(*limits)) is not None
    }
    if not wild or detection.unexplained_since_s is not None:
        return detection
    return _unexplained(detection, *min(wild.items(), key=lambda each: each[1]))


def _as_flooding(detection: Detection, run: PreparedRun, onset_s: float) -> Detection:
    """An erratic loss takes the place of whatever was fitted to the voltage."""
    others = sorted(_alike_losses(run) - {faults.FLOODING.id})
    rivals = (
        finding(faults.FLOODING.id, onset_s, "erratic", "voltage"),
        *(finding(other, onset_s, "erratic-rival", "voltage") for other in others),
    )
    return Detection(
        tuple(found for found in detection.present if found.proof != "voltage"), rivals
    )


def _doubted(detection: Detection) -> Detection:
    """A fault that leaves its own event unexplained is only the closest in the catalogue."""
    since_s = detection.unexplained_since_s
    if since_s is None:
        return detection
    doubtful = [
        found
        for found in detection.present
        if found.proof == detection.unexplained_proof
        or abs(found.onset_s - since_s) < thresholds.SAME_EVENT_S
    ]
    closest = (finding(f.id, f.onset_s, "closest", f.proof, f.size, f.sensor) for f in doubtful)
    present = tuple(found for found in detection.present if found not in doubtful)
    return replace(detection, present=present, rivals=(*closest, *detection.rivals)[:_MOST_RIVALS])
