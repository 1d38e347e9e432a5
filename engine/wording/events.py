"""What happened in a run, and when: for the time axis and for the list beside it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.core.notices import Notice, notice
from engine.diagnosis.result import Diagnosis, Verdict
from engine.domain.module_codes import ModuleState
from engine.live.history import Samples
from engine.wording.diagnosis import fault_name, verdict_word

_MOST_STATE_CHANGES = 500  # the newest


@dataclass(frozen=True)
class Event:
    time_s: float
    kind: Literal["failure", "warning", "fault", "note", "state"]
    text: Notice | str
    note_id: int | None = None  # of a note in the records; one in the log's file has none


def state_name(code: float) -> Notice | None:
    if code not in tuple(ModuleState):
        return None
    return notice(f"monitor.state.{ModuleState(int(code)).name.lower()}")


def state_events(samples: Samples) -> Iterator[Event]:
    if (codes := samples.channels.get("state_code")) is None:
        return
    known = np.flatnonzero(np.isfinite(codes))
    for row in known[1:][np.diff(codes[known]) != 0][-_MOST_STATE_CHANGES:]:
        if name := state_name(codes[row]):
            yield Event(float(samples.time_s[row]), "state", name)


def finding_events(diagnosis: Diagnosis | None) -> Iterator[Event]:
    if diagnosis is None:
        return
    for alarm in diagnosis.alarms:
        name = notice(f"diagnosis.alarm.{alarm.id}")
        yield Event(alarm.onset_s, "failure" if alarm.is_failure else "warning", name)
    for fault in diagnosis.faults:
        key = "fault" if diagnosis.verdict is Verdict.FAULT else "candidate"
        text = notice(f"workbench.event.{key}", id=fault.id, name=fault_name(fault))
        yield Event(fault.onset_s, "fault", text)
    if diagnosis.verdict is Verdict.UNKNOWN:
        yield Event(diagnosis.abnormal_since_s or 0.0, "fault", verdict_word(diagnosis.verdict))


def in_time_order(*groups: Iterable[Event]) -> tuple[Event, ...]:
    return tuple(sorted((event for group in groups for event in group), key=lambda e: e.time_s))
