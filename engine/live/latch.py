"""Turns a series of diagnoses into one verdict that does not flicker."""

from dataclasses import replace

from engine.diagnosis.result import Alarm, Diagnosis, Verdict
from engine.live.present import LEAK

_DYING_S = 5.0
# A verdict can only be replaced by one of equal or higher rank.
_RANK = {
    Verdict.INSUFFICIENT_DATA: 0,
    Verdict.HEALTHY: 0,
    Verdict.ALARM: 1,
    Verdict.UNKNOWN: 2,
    Verdict.AMBIGUOUS: 2,
    Verdict.FAULT: 2,
}


def is_abnormal(diagnosis: Diagnosis) -> bool:
    return diagnosis.verdict.is_abnormal


def conclusion(diagnosis: Diagnosis) -> object:
    """A comparable summary: the verdict, faults and alarms, without sizes or times."""
    alarms = {(_identity(alarm), alarm.is_failure) for alarm in diagnosis.alarms}
    return _claim(diagnosis), alarms


class Latch:
    """Holds the verdict shown during a live run.

    An alarm or a dead sensor is shown at once, and any other finding after two abnormal diagnoses
    in a row. An abnormal verdict never clears by itself: the operator starts a new latch.
    """

    def __init__(self) -> None:
        self.shown: Diagnosis | None = None
        self._previous: Diagnosis | None = None

    @property
    def undecided(self) -> bool:
        """Whether the last diagnosis was abnormal, and the next must confirm it."""
        found, shown = self._previous, self.shown
        return bool(found and shown and is_abnormal(found) and not is_abnormal(shown))

    def offer(self, found: Diagnosis, start_s: float, *, final: bool = False) -> None:
        """Take a diagnosis of the run from `start_s` on. With `final` it needs no confirmation."""
        shown, previous = self.shown or found, self._previous or found
        kept = found if _replaces(found, shown, found if final else previous, start_s) else shown
        earlier = [alarm for alarm in shown.alarms if not _is_explained(alarm, found)]
        self.shown = replace(kept, alarms=_merged((*earlier, *found.alarms)))
        self._previous = found


def _replaces(found: Diagnosis, shown: Diagnosis, previous: Diagnosis, start_s: float) -> bool:
    if _RANK[found.verdict] < _RANK[shown.verdict]:
        return False
    if not is_abnormal(shown):
        if is_abnormal(found):
            return bool(found.alarms or _dead_sensors(found)) or is_abnormal(previous)
        return found.verdict in (Verdict.HEALTHY, shown.verdict, previous.verdict)
    if _claim(found) == _claim(shown):  # same faults: update size and onset while in the window
        return start_s <= first_onset_s(shown)
    # Once a fault's onset has left the window, faults may be added but none removed.
    is_settled = shown.verdict is Verdict.FAULT and start_s > first_onset_s(shown)
    adds = found.verdict is Verdict.FAULT and _claim(found)[1] > _claim(shown)[1]
    if is_settled and not adds:
        return False
    if not _dead_sensors(found) >= _dead_sensors(shown):
        return False
    return _claim(found) == _claim(previous) or _dead_sensors(found) > _dead_sensors(shown)


def _claim(diagnosis: Diagnosis) -> tuple[Verdict, set[str]]:
    return diagnosis.verdict, {fault.id for fault in diagnosis.faults}


def _dead_sensors(diagnosis: Diagnosis) -> set[str]:
    return {fault.sensor for fault in diagnosis.faults if fault.sensor}


def first_onset_s(diagnosis: Diagnosis) -> float:
    onsets_s = [fault.onset_s for fault in diagnosis.faults]
    onsets_s += [alarm.onset_s for alarm in diagnosis.alarms]
    return min(onsets_s, default=diagnosis.abnormal_since_s or 0.0)


def _is_explained(alarm: Alarm, found: Diagnosis) -> bool:
    """Whether the alarm came from a dying sensor, which crosses its limit before it is detected."""
    deaths = [(fault.sensor, fault.onset_s) for fault in found.faults]
    deaths += [(each.channel, each.onset_s) for each in found.alarms if each.id == "sensor_dead"]
    by_our_limits = not alarm.from_module and alarm.id != "sensor_dead"
    return by_our_limits and any(
        channel == alarm.channel and alarm.onset_s >= onset_s - _DYING_S
        for channel, onset_s in deaths
    )


def _merged(alarms: tuple[Alarm, ...]) -> tuple[Alarm, ...]:
    """One entry an alarm, gravest first. It keeps its first onset unless it became a failure."""
    worst: dict[object, Alarm] = {}
    for alarm in alarms:
        known = worst.setdefault(_identity(alarm), alarm)
        if alarm.is_failure > known.is_failure:
            worst[_identity(alarm)] = alarm
    return tuple(sorted(worst.values(), key=lambda a: (a.id != LEAK, not a.is_failure, a.onset_s)))


def _identity(alarm: Alarm) -> tuple[str, str | None]:
    # The module reports an alarm with no channel and our limits with one: both are the same alarm.
    return alarm.id, alarm.channel if alarm.id == "sensor_dead" else None
