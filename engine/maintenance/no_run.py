"""A diagnosis for a unit that may not run: the same findings, with no advice to run it."""

from dataclasses import replace

from engine.core.notices import Notice
from engine.diagnosis.forbidding import forbidding_findings
from engine.diagnosis.result import Diagnosis

# Each keeps its explanation, under the same name in `service.advice`.
_REWORDED = (
    "no_calibration",
    "never_ran",
    "died",
    "outside",
    "longer_run",
    "no_temperature",
    "standing",
    "suspect",
    "more_is_wrong",
    "standing_loss",
)
_ONLY_A_RUN = tuple(
    f"diagnosis.advice.{name}"
    for name in ("clamp", "full_cycle", "recovery", "make_baseline", "old_calibration")
)


def safely_advised(diagnosis: Diagnosis, *, may_run: bool = True) -> Diagnosis:
    """Remove any advice to run the module, if the log's own findings forbid a run."""
    if may_run and not forbidding_findings(diagnosis):
        return diagnosis
    advice = tuple(without_run(line) for line in diagnosis.advice if line.key not in _ONLY_A_RUN)
    return diagnosis if advice == diagnosis.advice else replace(diagnosis, advice=advice)


def without_run(advice: Notice) -> Notice:
    name = advice.key.removeprefix("diagnosis.advice.")
    return Notice(f"service.advice.{name}", advice.values) if name in _REWORDED else advice
