"""The flowchart, run again and again on the end of a growing run."""

import math
from dataclasses import dataclass, replace

from engine.core.jobs import Job
from engine.diagnosis.baseline import Baseline
from engine.diagnosis.result import Diagnosis
from engine.domain.session import Session
from engine.live.history import Samples
from engine.live.latch import Latch, conclusion, is_abnormal

WINDOW_S = 1800.0
FULL_PERIOD_S = 30.0  # a change must last about this long to be seen
_SECOND_LOOK_S = 15.0
QUICK_PERIOD_S = 2.0
_QUICK_WINDOW_S = 120.0


@dataclass(frozen=True, eq=False)
class Latched:
    diagnosis: Diagnosis
    window: Session  # the stretch that was judged last
    undecided: bool


class RunningVerdict:
    """Paced by the run's own clock. It has no thread, so a replay can drive it at any speed."""

    def __init__(self, baseline: Baseline, start_s: float = 0.0) -> None:
        self.latched: Latched | None = None
        self._baseline, self.start_s = baseline, start_s
        self._latch = Latch()
        self._quick_s = self._full_s = -math.inf
        self._quick_conclusion: object = None

    def update(self, samples: Samples, job: Job, *, final: bool = False) -> None:
        """Look at what is new, if it is time to. `final` judges the end of the run."""
        samples = samples.between(self.start_s)
        if not samples.time_s.size:
            return
        # If more than a window has arrived since the last diagnosis, catch up so that none is
        # skipped.
        unseen_s = samples.between(self._full_s).time_s[0]
        while samples.end_s > unseen_s + WINDOW_S:
            self._judge(samples.between(-math.inf, unseen_s + WINDOW_S / 2), job, final=False)
            unseen_s = samples.between(unseen_s + WINDOW_S / 2).time_s[0]
        period_s = _SECOND_LOOK_S if self._latch.undecided else FULL_PERIOD_S
        if final or samples.end_s >= self._full_s + period_s:
            self._judge(samples, job, final=final)
        elif samples.end_s >= self._quick_s + QUICK_PERIOD_S and self._is_news(samples):
            self._judge(samples, job, final=False)

    def _is_news(self, samples: Samples) -> bool:
        from engine.diagnosis.flowchart import check_alarms_and_sensors  # loads numba

        self._quick_s = samples.end_s
        window = samples.between(samples.end_s - _QUICK_WINDOW_S).as_session()
        found = check_alarms_and_sensors(window, self._baseline.profile)
        before, self._quick_conclusion = self._quick_conclusion, conclusion(found)
        return is_abnormal(found) and conclusion(found) != before

    def _judge(self, samples: Samples, job: Job, *, final: bool) -> None:
        self._quick_s = self._full_s = samples.end_s
        window = samples.between(samples.end_s - WINDOW_S).as_session()
        found = self._baseline.diagnose(window, job, is_growing=not final)
        start_s = float(window.time_s[0])
        self._latch.offer(_no_earlier_than(start_s, found), start_s, final=final)
        assert self._latch.shown is not None
        self.latched = Latched(self._latch.shown, window, self._latch.undecided)


def _no_earlier_than(start_s: float, found: Diagnosis) -> Diagnosis:
    """Move onsets of 0, which mean "from the start of this window", to `start_s`."""
    since_s = found.abnormal_since_s
    return replace(
        found,
        faults=tuple(replace(f, onset_s=max(f.onset_s, start_s)) for f in found.faults),
        abnormal_since_s=None if since_s is None else max(since_s, start_s),
    )
