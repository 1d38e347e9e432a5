"""Step 6: the sets of causes that explain a log, each with its odds against "healthy".

Everything is linear and Gaussian once an onset is chosen, so the odds are exact integrals. The
search takes the best cause, looks again at what is left, and reconsiders what it took before.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from math import sqrt
from typing import Any

import numpy as np

from engine.core.arrays import FloatArray
from engine.diagnosis.causes import Cause, Effect, Meaning, Onsets
from engine.diagnosis.comparison import Comparison
from engine.diagnosis.onset_scan import log_amount_prior, scan_onsets

_RAMPS = ((250.0, 4), (600.0, 6), (1500.0, 12))  # (seconds, blocks between the onsets tried)
_EARLIEST_S = 60.0  # an earlier onset could not be told from the log's unknown past
_SHORTEST_EVIDENCE_S = 25.0
_MOST_CAUSES = 4
_BRANCHES = 3
_WORTH_WEIGHING = 6.0  # in log odds below the best


@dataclass(frozen=True)
class Part:
    """One cause in an explanation."""

    cause: Cause
    profile: int  # of `Profiles`
    amount: float
    onset_s: float | None  # None if it was there from the start
    ramp_s: float
    log_prior: float


@dataclass(frozen=True, eq=False)
class Explanation:
    parts: tuple[Part, ...]
    log_odds: float
    weights: FloatArray  # of each part's effect and side effects, in order

    @property
    def faults(self) -> frozenset[str]:
        return frozenset(p.cause.name for p in self.parts if p.cause.meaning is Meaning.FAULT)

    @property
    def is_uncatalogued(self) -> bool:
        return any(part.cause.meaning is Meaning.UNCATALOGUED for part in self.parts)


class Profiles:
    """The ways in which a cause may come on. The first is "there from the start"."""

    def __init__(self, time_s: FloatArray, block_s: float, log_odds: Onsets) -> None:
        """`log_odds` is added to each manner of onset, whatever the cause."""
        edges_s = time_s[(time_s > time_s[0] + _EARLIEST_S)] - block_s / 2
        steps_s = edges_s[edges_s <= time_s[-1] + block_s / 2 - _SHORTEST_EVIDENCE_S]
        stretched = max(block_s / 20, 1.0)
        ramps = [
            (onset_s, length_s * stretched)
            for length_s, stride in _RAMPS
            for onset_s in steps_s[::stride]
            if onset_s + 0.4 * length_s * stretched < time_s[-1]
        ]
        table = np.array([(-1e9, 0.0), *((onset_s, 0.0) for onset_s in steps_s), *ramps])
        self.onset_s, self.ramp_s = table.T
        self._kind = np.where(self.ramp_s > 0, 2, self.onset_s > -1e9)
        self._log_odds = np.array(astuple(log_odds), float)[self._kind]
        self._log_odds -= np.log(np.bincount(self._kind)[self._kind])

    def at(self, time_s: FloatArray, lag_s: float, which: Any = slice(None)) -> FloatArray:
        """The share of its full effect, by time and profile."""
        since_s, ramp_s = np.maximum(time_s[:, None] - self.onset_s[which], 0.0), self.ramp_s[which]
        ramp = np.clip((since_s - lag_s) / np.maximum(ramp_s, 1e-3), 0.0, 1.0)
        if not lag_s:
            return ramp
        return np.where(ramp_s > 0, ramp, -np.expm1(-np.minimum(since_s / lag_s, 30.0)))

    def log_prior(self, cause: Cause, may_stand: bool) -> FloatArray:
        odds = cause.onsets
        shares = np.array([odds.standing * may_stand, odds.sudden, odds.gradual])
        return np.log(np.maximum(shares, 1e-300))[self._kind] + self._log_odds


class Search:
    def __init__(
        self,
        comparisons: Mapping[str, Comparison],
        profiles: Profiles,
        standing: Mapping[Cause, bool],
        hints: Mapping[str, float],
    ) -> None:
        """`standing` has the causes to try, and whether a level that never changes may be theirs.

        `hints` adds to the log odds of some, by name.
        """
        self._comparisons, self._profiles = comparisons, profiles
        self._names = [
            f"{channel}.{shape}"
            for channel, each in comparisons.items()
            for shape in each.healthy.deviation.shapes
        ]
        self._white: dict[str, FloatArray] = {}  # by channel: (profiles, shapes, blocks)
        self._spans: dict[str, slice] = {}
        count = len(self._names)
        self._gram = np.zeros((len(profiles.onset_s), count, count))
        self._match = np.zeros((len(profiles.onset_s), count))
        for channel in comparisons:
            self._lay_out(channel)
        self._columns = {c: self._as_columns([c.effect, *c.side_effects]) for c in standing}
        self._priors = {
            cause: cause.log_odds
            + hints.get(cause.name, 0.0)
            + profiles.log_prior(cause, may_stand)
            for cause, may_stand in standing.items()
        }
        self._cross: dict[int, FloatArray] = {}

    def explanations(self) -> list[Explanation]:
        """The best first. "Healthy" is among them, with no parts."""
        found = {frozenset[Cause](): Explanation((), 0.0, np.empty(0))}

        def extend(base: Sequence[Part]) -> None:
            for explanation in self._extensions(base):
                key = frozenset(part.cause for part in explanation.parts)
                if key not in found or explanation.log_odds > found[key].log_odds:
                    found[key] = explanation

        def ranked() -> list[Explanation]:
            return sorted(found.values(), key=lambda each: -each.log_odds)

        extend(())
        for size in range(1, _MOST_CAUSES):
            best = ranked()[0]
            if len(best.parts) < size:
                break
            rivals = [each for each in ranked() if len(each.parts) == size]
            for each in rivals[: _BRANCHES if size == 1 else 1]:
                extend(each.parts)
            best = ranked()[0]
            if len(best.parts) > size:  # what was taken first was chosen without the newcomer
                for dropped in best.parts[:-1]:
                    extend([part for part in best.parts if part is not dropped])
        return ranked()

    def effects(
        self, explanation: Explanation, only: Sequence[Part] | None = None
    ) -> dict[str, FloatArray]:
        """What its causes add to each channel's deviation."""
        totals = {name: np.zeros(len(each.time_s)) for name, each in self._comparisons.items()}
        first = 0
        for part in explanation.parts:
            columns = self._scaled(part.cause, part.amount)
            weights = explanation.weights[first : first + len(columns)] @ columns
            first += len(columns)
            for name, weight in zip(self._names, weights, strict=True):
                if weight and (only is None or part in only):
                    channel, _, shape = name.partition(".")
                    deviation = self._comparisons[channel].healthy.deviation
                    lag_s = deviation.lags_s.get(shape, 0.0)
                    share = self._profiles.at(deviation.time_s, lag_s, [part.profile])
                    totals[channel] += weight * deviation.shapes[shape] * share[:, 0]
        return totals

    def visibility(self, cause: Cause, amount: float) -> float:
        """By how many standard deviations this amount, there from the start, would stand out."""
        columns = self._scaled(cause, amount)
        gram = columns @ self._gram[0] @ columns.T
        sides = gram[1:, 1:] + np.eye(len(gram) - 1)
        return amount * sqrt(max(gram[0, 0] - gram[0, 1:] @ np.linalg.solve(sides, gram[0, 1:]), 0))

    def _lay_out(self, channel: str) -> None:
        comparison = self._comparisons[channel]
        deviation = comparison.healthy.deviation
        lags_s = [deviation.lags_s.get(shape, 0.0) for shape in deviation.shapes]
        shares = {lag_s: self._profiles.at(deviation.time_s, lag_s).T for lag_s in set(lags_s)}
        inverse = comparison.whiten(np.eye(len(deviation.time_s)))
        white = np.stack(
            [
                shares[lag_s] @ (inverse * shape).T
                for shape, lag_s in zip(deviation.shapes.values(), lags_s, strict=True)
            ],
            axis=1,
        )
        first = self._names.index(f"{channel}.{next(iter(deviation.shapes))}")
        span = self._spans[channel] = slice(first, first + len(lags_s))
        self._white[channel] = white
        self._gram[:, span, span] = white @ white.transpose(0, 2, 1)
        self._match[:, span] = white @ (inverse @ comparison.healthy.residual)

    def _as_columns(self, effects: Sequence[Effect]) -> FloatArray:
        shown = [effect for effect in effects if not effect.keys().isdisjoint(self._names)]
        return np.array([[effect.get(name, 0.0) for name in self._names] for effect in shown])

    def _scaled(self, cause: Cause, amount: float) -> FloatArray:
        """The effect of one unit, then the side effects at one deviation for this amount."""
        columns = self._columns[cause].copy()
        columns[1:] *= amount
        return columns

    def _crossed(self, profile: int) -> FloatArray:
        """The products of every shape at every profile with every shape at this one."""
        if profile not in self._cross:
            cross = self._cross[profile] = np.zeros_like(self._gram)
            for channel, span in self._spans.items():
                white = self._white[channel]
                flat = white.reshape(-1, white.shape[2]) @ white[profile].T
                cross[:, span, span] = flat.reshape(len(white), white.shape[1], -1)
        return self._cross[profile]

    def _system(self, parts: Sequence[Part]) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The posterior's precision and right-hand side, and the prior's standard deviations."""
        columns = [self._scaled(part.cause, part.amount) for part in parts]
        pairs = list(zip(parts, columns, strict=True))
        gram = np.block(
            [[mine @ self._between(a, b) @ theirs.T for b, theirs in pairs] for a, mine in pairs]
        )
        match = np.concatenate([mine @ self._match[part.profile] for part, mine in pairs])
        spreads = np.concatenate([_spreads(part.cause, len(mine)) for part, mine in pairs])
        return gram + np.diag(spreads**-2), match, spreads

    def _between(self, first: Part, second: Part) -> FloatArray:
        if first.profile == second.profile:
            return self._gram[first.profile]
        if second.profile in self._cross:
            return self._cross[second.profile][first.profile]
        return self._crossed(first.profile)[second.profile].T

    def _extensions(self, base: Sequence[Part]) -> Iterable[Explanation]:
        """The base with each other cause added, at that cause's best onset."""
        gram, match = self._gram, self._match
        if base:
            precision, base_match, _ = self._system(base)
            cross = np.concatenate(
                [self._crossed(p.profile) @ self._scaled(p.cause, p.amount).T for p in base], axis=2
            )
            shrunk = cross @ np.linalg.inv(precision)
            gram, match = gram - shrunk @ cross.transpose(0, 2, 1), match - shrunk @ base_match
        causes = [c for c in self._columns if not any(c.excludes(part.cause) for part in base)]
        scanned = [self._best_onset(cause, gram, match) for cause in causes]
        scanned.sort(key=lambda each: -each[0])
        for rank, (score, part) in enumerate(scanned):
            if rank < _BRANCHES or score > max(scanned[0][0], 0.0) - _WORTH_WEIGHING:
                yield self._weighed((*base, part))

    def _best_onset(self, cause: Cause, gram: FloatArray, match: FloatArray) -> tuple[float, Part]:
        scores, amounts = scan_onsets(self._columns[cause], gram, match, *cause.amounts)
        scores += self._priors[cause]
        best = int(scores.argmax())
        other_onsets = float(np.log(np.exp(scores - scores[best]).sum()))
        profiles = self._profiles
        return float(scores[best]) + other_onsets, Part(
            cause,
            best,
            cause.clipped(amounts[best]),
            float(profiles.onset_s[best]) if best else None,
            float(profiles.ramp_s[best]),
            float(self._priors[cause][best]) + other_onsets,
        )

    def _weighed(self, parts: Sequence[Part]) -> Explanation:
        precision, match, spreads = self._system(parts)
        covariance = np.linalg.inv(precision)
        weights = covariance @ match
        log_odds = (weights @ match - np.linalg.slogdet(precision)[1]) / 2 - np.log(spreads).sum()
        fitted, first = [], 0
        for part in parts:
            amount, doubt = weights[first], sqrt(abs(covariance[first, first]))
            log_odds += part.log_prior + log_amount_prior(*part.cause.amounts, amount, doubt)
            within = part.cause.clipped(amount)
            count = len(self._columns[part.cause])
            weights[first + 1 : first + count] *= part.amount / within  # they scale with the amount
            fitted.append(replace(part, amount=within))
            first += count
        return Explanation(tuple(fitted), float(log_odds), weights)


def _spreads(cause: Cause, count: int) -> FloatArray:
    return np.array([cause.amounts[1], *[1.0] * (count - 1)])
