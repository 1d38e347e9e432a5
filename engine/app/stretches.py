"""Diagnosing a stretch of a log, with its times still counted from the log's start."""

from dataclasses import fields, is_dataclass, replace
from typing import Any

from engine.core.jobs import Job
from engine.diagnosis.baseline import Baseline
from engine.diagnosis.result import Diagnosis
from engine.domain.session import Session
from engine.domain.stretch import Stretch, excerpt

_MOMENTS = ("time_s", "onset_s", "abnormal_since_s")  # other fields in seconds are durations


def diagnose_stretch(
    baseline: Baseline, log: Session, stretch: Stretch | None, job: Job | None = None
) -> Diagnosis:
    """With no stretch, the whole log."""
    if stretch is None:
        return baseline.diagnose(log, job)
    part = excerpt(log, stretch)
    return _shifted(baseline.diagnose(part, job), part.stretch.start_s)


def _shifted(result: Any, shift_s: float) -> Any:
    """Shift every moment in a result, through its nested dataclasses, tuples and dicts."""
    if type(result) is tuple:
        return tuple(_shifted(item, shift_s) for item in result)
    if type(result) is dict:
        return {key: _shifted(item, shift_s) for key, item in result.items()}
    if not is_dataclass(result) or isinstance(result, type):
        return result
    values = {each.name: getattr(result, each.name) for each in fields(result) if each.init}
    for name, value in values.items():
        is_moment = name in _MOMENTS and value is not None
        values[name] = value + shift_s if is_moment else _shifted(value, shift_s)
    return replace(result, **values)
