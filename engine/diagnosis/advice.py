"""What would settle an open verdict. The first line leads when the data are not enough."""

from collections.abc import Iterator, Sequence

from engine.core.notices import Notice, notice
from engine.diagnosis.data_check import calibrated_range, loaded_current_a
from engine.diagnosis.investigation import Investigation
from engine.diagnosis.prepared import PreparedRun
from engine.diagnosis.result import Basis, Finding, Verdict
from engine.domain import faults

# The check that confirms each of these, or rules it out.
_SEPARATING_CHECKS = {
    faults.CURRENT_READS_LOW.id: "clamp",
    faults.CURRENT_READS_HIGH.id: "clamp",
    faults.FAILED_CELL.id: "cell_pairs",
    faults.TEMPERATURE_READS_LOW.id: "thermometer",
    faults.TEMPERATURE_READS_HIGH.id: "thermometer",
    faults.FAN_STOPPED.id: "look_at_fan",
    faults.COOLING_BLOCKED.id: "look_at_fan",
    faults.FLOODING.id: "recovery",
    faults.DRY_MEMBRANE.id: "recovery",
    faults.HYDROGEN_ESCAPING.id: "leak_test",
    faults.CROSSOVER.id: "leak_test",
}


def advice_of(facts: Investigation) -> Iterator[Notice]:
    log, run = facts.log, facts.run
    if log.obstacle:
        yield log.obstacle
        return
    if log.misfit:
        yield log.misfit
    if facts.died_under_load and not log.alarms:
        yield _advice("died")
    if log.dropped:
        yield log.dropped
    if log.in_calibration:
        yield _advice("in_calibration")
    if run is None:
        yield from [_advice("never_ran")] * (not facts.findings)
        return
    yield from _on_the_run(facts, run)
    yield from (line for each in facts.detections for line in each.advice)
    if facts.suspects and not facts.fitted.advice:
        # What was found is mended before the module runs again.
        yield _advice(
            "suspect_too" if facts.is_abnormal else "suspect", faults=_names(facts.suspects)
        )
    if facts.unexplained and facts.verdict is Verdict.FAULT and not facts.recognised:
        yield _advice("more_is_wrong")
    for rivals in facts.open_questions:
        yield from _separating_checks(rivals, is_verdict=facts.verdict is Verdict.AMBIGUOUS)
    if run.reference.basis is not Basis.UNIT:
        nothing = facts.verdict is Verdict.INSUFFICIENT_DATA and facts.fits and not facts.suspects
        yield from [_advice("nothing_found")] * bool(nothing)
        yield notice(f"diagnosis.basis.{run.reference.basis}")
        yield from [_advice("make_baseline")] * (not facts.is_abnormal)
    elif run.reference.calibration and run.reference.calibration.habits is None:
        yield _advice("old_calibration")


def _on_the_run(facts: Investigation, run: PreparedRun) -> Iterator[Notice]:
    data, calibrated = run.data, run.reference.basis is Basis.UNIT
    if calibrated and data.outside_s > (data.loaded_s if data.enough else 0.0):
        yield _advice("outside", range=calibrated_range(run.reference.coverage))
    elif not facts.findings and (facts.fits is None or (calibrated and not data.enough)):
        yield _advice("longer_run", current=2 * loaded_current_a(run.observed))
    if run.lacks_temperature:
        yield _advice("no_temperature")


def _separating_checks(rivals: Sequence[Finding], *, is_verdict: bool) -> Iterator[Notice]:
    if not is_verdict and len(rivals) > 1:
        yield _advice("one_of", faults=_names(rivals))
    checks = dict.fromkeys(_SEPARATING_CHECKS.get(found.id) for found in rivals)
    if "leak_test" in checks:  # it comes before any check that runs the module
        yield _advice("leak_test")
        return
    yield from map(_advice, filter(None, checks))
    if "recovery" not in checks:
        yield _advice("full_cycle")


def _names(findings: Sequence[Finding]) -> tuple[Notice, ...]:
    return tuple(notice(f"diagnosis.fault.{found.id}") for found in findings)


def _advice(name: str, **values: object) -> Notice:
    return notice(f"diagnosis.advice.{name}", **values)
