"""Runs the detectors in order, and combines their findings into one verdict."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from engine.core.jobs import Job
from engine.diagnosis import thresholds
from engine.diagnosis.collapse import detect_collapse, died_under_load
from engine.diagnosis.condition import detect_standing_loss
from engine.diagnosis.confidence import as_rivals
from engine.diagnosis.detection import Detection
from engine.diagnosis.failed_sensors import detect_failed_sensors
from engine.diagnosis.fits import Fits, fit_causes
from engine.diagnosis.hints import hints_of
from engine.diagnosis.hydrogen import FloorRise, detect_escaping_hydrogen
from engine.diagnosis.noise import detect_noise
from engine.diagnosis.prepared import PreparedRun, ScreenedLog, without_fan
from engine.diagnosis.purge import detect_blocked_purge
from engine.diagnosis.result import Basis, Finding, Verdict
from engine.diagnosis.stack_faults import SLOW_LOSSES, detect_stack_faults
from engine.diagnosis.unsteadiness import detect_dropouts, detect_racing_fan
from engine.diagnosis.weak_cells import detect_weak_cells
from engine.domain.channels import cell_voltages
from engine.domain.faults import CROSSOVER, FLOODING

_VOLTAGES = ("voltage", "pair", "gathering")
_EVERYTHING = (*_VOLTAGES, "heat", "air", "fuel")
_BEFORE_ONSET_S = 60.0


@dataclass(frozen=True, eq=False)
class Investigation:
    log: ScreenedLog
    sensors: Detection  # step 2
    rules: tuple[Detection, ...] = ()  # step 4
    fitted: Detection = Detection()  # step 6  # noqa: RUF009 - frozen
    run: PreparedRun | None = None
    fits: Fits | None = None
    recognised: Finding | None = None  # a fault that the lab has named
    cells_judged: bool = False  # the log has the voltage of every single one

    @property
    def detections(self) -> tuple[Detection, ...]:
        return (self.sensors, *self.rules, self.fitted)

    @property
    def present(self) -> tuple[Finding, ...]:
        found = [found for each in self.detections for found in each.present]
        return _once_each([*found, *filter(None, [self.recognised])])

    @property
    def open_questions(self) -> list[tuple[Finding, ...]]:
        """Each is a set of rivals, one of which is present."""
        asking = self.rules if self.recognised else self.detections
        return [as_rivals(each.rivals) for each in asking if each.rivals]

    @property
    def suspects(self) -> tuple[Finding, ...]:
        return _once_each(found for each in self.detections for found in each.suspects)

    @property
    def unexplained(self) -> Detection | None:
        """The earliest of what no catalogued fault accounts for."""
        odd = [each for each in self.detections if each.unexplained_since_s is not None]
        return min(odd, key=lambda each: each.unexplained_since_s or 0.0, default=None)

    @property
    def calibrated_run(self) -> PreparedRun | None:
        return self.run if self.run and self.run.reference.basis is Basis.UNIT else None

    @property
    def nameable_since_s(self) -> float | None:
        """The onset of what the lab may know by a name of its own: the catalogue is not sure."""
        if self.unexplained:
            return self.unexplained.unexplained_since_s
        slow_losses = [found for found in self.fitted.rivals[:1] if found.id in SLOW_LOSSES]
        return slow_losses[0].onset_s if slow_losses else None

    @property
    def is_abnormal(self) -> bool:
        return self.verdict.is_abnormal

    @cached_property
    def died_under_load(self) -> bool:
        return not (self.log.obstacle or self.log.misfit or self.present) and died_under_load(
            self.log
        )

    @property
    def findings(self) -> tuple[Finding, ...]:
        questions = self.open_questions
        if not self.present and len(questions) == 1:
            return questions[0]
        named = _once_each((*self.present, *(rivals[0] for rivals in questions)))
        return tuple(sorted(named, key=lambda found: -found.confidence))

    @property
    def verdict(self) -> Verdict:
        if self.present or len(self.open_questions) > 1:
            return Verdict.FAULT
        if self.open_questions:
            return Verdict.AMBIGUOUS
        if self.unexplained:
            return Verdict.UNKNOWN
        if self.log.alarms:
            return Verdict.ALARM
        return Verdict.HEALTHY if self._proves_health else Verdict.INSUFFICIENT_DATA

    @property
    def _proves_health(self) -> bool:
        run, log = self.calibrated_run, self.log
        if run is None or self.fits is None or not run.data.enough or run.lacks_temperature:
            return False
        only_itself = log.in_calibration and log.calibration and len(log.calibration.logs) == 1
        return not (self.suspects or self.died_under_load or log.dropped or only_itself)


def investigate(log: ScreenedLog, run: PreparedRun | None, job: Job) -> Investigation:
    """With no `run`, only what needs no twin."""
    sensors = detect_failed_sensors(log)
    if log.obstacle:
        return Investigation(log, sensors)
    collapse = detect_collapse(log, run.reference.twin.supply if run else log.profile.supply)
    compared = detect_weak_cells(log)
    cells = compared or Detection()
    facts = Investigation(log, sensors, (collapse, cells), run=run)
    if compared and len(cell_voltages(log.readings.channels).numbers) >= log.profile.cells:
        facts = replace(facts, cells_judged=True)
    if run is None or run.data.judged_s < thresholds.LEAST_JUDGED_S:
        return facts

    purge, fan, dropouts = detect_blocked_purge(run), detect_racing_fan(run), detect_dropouts(run)
    noise = detect_noise(run)
    alarmed = any(alarm.id == "fuel_leak" for alarm in log.alarms)
    hydrogen = FloorRise(Detection()) if alarmed else detect_escaping_hydrogen(run)
    if fan.is_abnormal:  # that duty cannot be what cooled the stack
        run = without_fan(run)
    spoilt = _spoilt_since_s({_EVERYTHING: (collapse, noise), _VOLTAGES: (purge, cells)})
    fits = fit_causes(run, spoilt, hints_of(run, hydrogen), job)
    fitted = detect_stack_faults(run, fits) if fits else Detection()
    if fits and not any(each.is_abnormal for each in (fitted, purge, dropouts, cells, noise)):
        standing = detect_standing_loss(run, fits, cells_judged=facts.cells_judged)
        fitted = standing if standing.present or not fitted.suspects else fitted

    escaping = hydrogen.detection
    if any(found.id == CROSSOVER.id for found in (*fitted.present, *fitted.rivals[:1])):
        escaping = replace(escaping, rivals=())  # the crossover accounts for the raised floor
    if dropouts.is_abnormal:
        fitted = _beside_dropouts(fitted)
    rules = (*facts.rules, purge, escaping, fan, dropouts, noise)
    return replace(facts, rules=rules, fitted=fitted, run=run, fits=fits)


def _spoilt_since_s(spoilers: Mapping[tuple[str, ...], Iterable[Detection]]) -> dict[str, float]:
    """One cause gives one finding, so what it does to these deviations is not judged again."""
    spoilt: dict[str, float] = {}
    for names, detections in spoilers.items():
        for onset_s in (onset_s for each in detections for onset_s in each.onsets_s):
            for name in names:
                spoilt[name] = min(spoilt.get(name, onset_s), onset_s - _BEFORE_ONSET_S)
    return spoilt


def _beside_dropouts(fitted: Detection) -> Detection:
    """A bad contact also lowers the mean voltage, which is then no ground for naming the cells."""
    if fitted.rivals and fitted.rivals[0].id == FLOODING.id:
        return fitted
    present = tuple(found for found in fitted.present if found.proof != "voltage")
    rivals = () if any(found.id in SLOW_LOSSES for found in fitted.rivals) else fitted.rivals
    return replace(fitted, present=present, rivals=rivals)


def _once_each(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    first: dict[object, Finding] = {}
    for found in findings:
        first.setdefault((found.id, found.sensor, found.cell), found)
    return tuple(first.values())
