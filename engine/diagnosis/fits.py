"""Steps 4 and 6 on the slow deviations: compares them, and fits every cause that could show."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from engine.core.jobs import Job
from engine.diagnosis import thresholds
from engine.diagnosis.causes import CAUSES, RECOVERY, Cause, Meaning, Onsets
from engine.diagnosis.comparison import Comparison, Healthy
from engine.diagnosis.explanations import Explanation, Profiles, Search
from engine.diagnosis.prepared import PreparedRun
from engine.habits.unit import deviations_of

_MOST_PASSES = 3


@dataclass(frozen=True, eq=False)
class Fits:
    comparisons: Mapping[str, Comparison]  # by channel
    explanations: list[Explanation]  # the best first
    search: Search
    standing: Mapping[Cause, bool]  # each cause tried, and whether also from the start
    erratic_since_s: float | None  # the voltage is lost and regained in no catalogued shape


def fit_causes(
    run: PreparedRun, spoilt_since_s: Mapping[str, float], hints: Mapping[str, float], job: Job
) -> Fits | None:
    """A channel is left out from the time at which a fault that was already found spoils it."""
    reference, observed = run.reference, run.observed
    healthy = {}
    for name, deviation in deviations_of(observed, reference.habits, run.gap, run.aged_h).items():
        kept = deviation.before(spoilt_since_s.get(name, np.inf))
        if len(kept.values) >= (1 if name == "pair" else 3):
            habit = reference.habits.of(name, observed.uses_fan)
            healthy[name] = Healthy.of(kept, habit, reference.term_doubt(name))
    if not healthy:
        return None
    time_s = max((each.deviation.time_s for each in healthy.values()), key=len)
    profiles = Profiles(time_s, observed.block_s, _onset_log_odds(run))
    standing = _causes_to_try(run, healthy)
    comparisons = plain = {name: Comparison(each) for name, each in healthy.items()}
    causes: set[Cause] = set()
    erratic_since_s = None
    for done in range(1, _MOST_PASSES + 1):
        search = Search(comparisons, profiles, standing, hints)
        explanations = search.explanations()
        job.report(done / _MOST_PASSES)
        earlier, causes = causes, {part.cause for part in explanations[0].parts}
        effects = search.effects(explanations[0])
        if all(cause.meaning is Meaning.HARMLESS for cause in causes):
            comparisons = plain  # a healthy log must fit with no allowance for a fault's doubt
            break
        if causes == earlier or done == _MOST_PASSES:
            break
        comparisons = {
            name: Comparison(each, effects[name]) if effects[name].any() else plain[name]
            for name, each in healthy.items()
        }
        if erratic_since_s is None and "voltage" in comparisons:
            erratic_since_s = _erratic_loss_since_s(comparisons["voltage"], explanations[0])
    settled = {name: each.explained_by(effects[name]) for name, each in comparisons.items()}
    return Fits(settled, explanations, search, standing, erratic_since_s)


def _erratic_loss_since_s(voltage: Comparison, best: Explanation) -> float | None:
    """Liquid water builds up and leaves in slugs, so it fits no shape, and yet it only takes."""
    lost = voltage.effect < -thresholds.ERRATIC_LOSS_MV
    if not lost.any():
        return None
    has_slug = not lost[0] and any(
        part.cause is RECOVERY and part.amount > thresholds.SLUG_MV and part.onset_s is not None
        for part in best.parts
    )
    if not has_slug and not voltage.is_erratic:
        return None
    first, residual_mv = int(lost.argmax()), voltage.healthy.residual
    change_mv = residual_mv[first:] - np.median(residual_mv[: max(first // 2, 3)])
    usual_mv, highest_mv = np.percentile(change_mv, [50, 90])
    if usual_mv > -thresholds.ERRATIC_LOSS_MV or highest_mv > -0.3 * usual_mv:
        return None
    return float(voltage.time_s[first]) if first else 0.0


def _onset_log_odds(run: PreparedRun) -> Onsets:
    if not run.observed.is_controlled:
        return Onsets(*thresholds.UNCONTROLLED_LOG_ODDS)
    return Onsets(*(0, 0, 0) if run.reference.has_own_habits else thresholds.UNCALIBRATED_LOG_ODDS)


def _causes_to_try(run: PreparedRun, channels: Collection[str]) -> dict[Cause, bool]:
    present = {*channels, *["ambient"] * run.observed.run.ambient_known}
    present |= run.observed.twin.profile.kind.parts
    levels = set(run.reference.known_levels) & present
    if run.data.outside_s > run.data.loaded_s:
        levels.discard("voltage")
    if run.reference.calibration:
        levels.add("calibration")
    if run.reference.has_own_habits:
        levels.add("habits")
    has_worked = run.log.alarms or run.observed.load.sum() >= thresholds.LEAST_WORK_S
    return {
        cause: cause.channel in levels
        and cause.standing_needs in (None, *levels)
        and bool(has_worked or cause.shows_at_idle)
        for cause in CAUSES
        if cause.channel in present and cause.needs in (None, *present)
    }
