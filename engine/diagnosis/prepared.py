"""A log made ready for the detectors, so that each series is derived once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.calibration.calibration import Calibration
from engine.core.arrays import FloatArray
from engine.core.notices import Notice, notice
from engine.diagnosis import thresholds
from engine.diagnosis.alarms import ABOUT_THE_ROOM, find_alarms
from engine.diagnosis.data_check import DataCheck, check_data
from engine.diagnosis.reference import Reference, reference_for
from engine.diagnosis.result import Alarm
from engine.diagnosis.shutdown import with_shutdown_marked
from engine.domain.channels import cell_voltages
from engine.domain.profile import AREA_RANGE_CM2, MAX_CELLS, StackProfile, stack_profile
from engine.domain.readings import Readings, readings_of
from engine.domain.session import Session
from engine.habits.hydrogen_floor import hydrogen_floor_ppm
from engine.habits.learned import HEAT_WITH_FAN
from engine.habits.observation import Observation, has_fan_duty
from engine.habits.purge_pair import PairGap, pair_gap
from engine.habits.unit import meter_hours
from engine.protocol.plausibility import layout_doubt
from engine.protocol.profile_file import built_in_profile
from engine.twin.sensors import FailedSensor, failed_sensors, without_failed
from engine.twin.simulation import Simulation
from engine.twin.stack_run import misfit_cell_v, stack_run_of
from engine.twin.tracking import free_run, rmse, with_estimated_ambient
from engine.twin.twin import default_twin

_LIGHT_LOAD_CELL_V, _USUAL_A_CM2 = 0.8, 0.25


@dataclass(frozen=True, eq=False)
class ScreenedLog:
    """What needs no twin: the readings, the failed sensors and the alarms."""

    logged: Readings
    readings: Readings  # `logged`, less its failed sensors
    profile: StackProfile
    calibration: Calibration | None
    in_calibration: bool
    sensors: tuple[FailedSensor, ...] = ()
    alarms: tuple[Alarm, ...] = ()
    obstacle: Notice | None = None  # why the twin cannot be run at all
    limits_judged: tuple[str, ...] | None = None  # by alarm id; None for all of them
    misfit: Notice | None = None  # the log is not of this unit, so `profile` is a guess
    dropped: Notice | None = None  # so much was not read that the rest proves nothing
    is_growing: bool = False  # a live run, which will be judged again


@dataclass(frozen=True, eq=False)
class PreparedRun:
    """The part of the log in which the stack ran, beside its reference."""

    log: ScreenedLog
    reference: Reference
    observed: Observation
    aged_h: float | None  # operating hours since the calibration

    @cached_property
    def healthy(self) -> Simulation:
        """The free-running twin."""
        return free_run(self.reference.twin, self.observed.run)

    @cached_property
    def data(self) -> DataCheck:
        return check_data(self.observed, self.healthy.channels["stack_temp"])

    @cached_property
    def gap(self) -> PairGap | None:
        return pair_gap(self.observed)

    @cached_property
    def hydrogen_floor_ppm(self) -> FloatArray | None:
        return hydrogen_floor_ppm(self.observed)

    @property
    def lacks_temperature(self) -> bool:
        """A calibration that knows the stack's temperature cannot vouch for a log without it."""
        calibration = self.reference.calibration
        expected = calibration is not None and calibration.fit.rmse_t is not None
        return expected and not self.data.has_temperature

    def rmse(self, output: str) -> float | None:
        is_input = output == "stack_temp" and self.observed.run.table["held"].any()
        return None if is_input else rmse(self.observed.run, self.healthy, output)

    def onset_s(self, row: int) -> float:
        """A row's time, or 0 if nothing was judged before it."""
        earlier = np.isfinite(self.observed.cell_v[:row]).sum() * self.observed.readings.period_s
        return float(self.observed.run.time_s[row]) if earlier >= thresholds.SUSTAINED_S else 0.0


def screen(session: Session, calibration: Calibration | None, profile: StackProfile) -> ScreenedLog:
    session.require("current", "voltage")
    logged = readings_of(session)
    in_calibration = calibration is not None and any(
        log.covers(session) for log in calibration.logs
    )
    dropped = session.largely_dropped
    log = ScreenedLog(logged, logged, profile, calibration, in_calibration, dropped=dropped)
    if session.has("state_code") and (doubt := layout_doubt(built_in_profile(), session.channels)):
        return replace(log, obstacle=doubt, limits_judged=())

    cells = calibration.twin.profile.cells if calibration else profile.cells
    if _counted_cells(logged) != cells and (cell_v := misfit_cell_v(logged, cells)) is not None:
        misfit = notice("diagnosis.advice.other_stack", cells=cells, volts=cell_v)
        guess = None if calibration else _likeliest_stack(logged, cell_v * cells)
        log = _room_only(log, logged)
        return (
            replace(log, profile=guess, misfit=misfit) if guess else replace(log, obstacle=misfit)
        )
    readings = with_shutdown_marked(logged, profile)
    sensors = failed_sensors(readings, calibration.twin if calibration else default_twin(profile))
    readings = without_failed(readings, sensors)
    if len(sensors) > thresholds.MOST_FAILED_SENSORS:
        return replace(_room_only(log, readings), obstacle=notice("diagnosis.advice.misread"))
    alarms = find_alarms(readings, profile, sensors)
    return replace(log, readings=readings, sensors=sensors, alarms=alarms)


def prepare_run(
    log: ScreenedLog, calibration: Calibration | None, aged_h: float | None
) -> PreparedRun | None:
    """None if the stack never ran. The log's own hour meter comes before `aged_h`."""
    reference = reference_for(calibration, log.profile, log.readings)
    run = stack_run_of(log.readings, reference.twin)
    if not np.isfinite(run.measured("voltage")).any():
        return None
    knows_fan = HEAT_WITH_FAN in reference.habits.deviations or calibration is None
    uses_fan = knows_fan and has_fan_duty(log.readings, run)
    run = with_estimated_ambient(reference.twin, run)
    observed = Observation(reference.twin, reference.coverage, log.readings, run, uses_fan)
    meter_h, calibrated_h = meter_hours(observed), reference.habits.hours
    if meter_h is not None and calibrated_h is not None:
        aged_h = meter_h - calibrated_h
    return PreparedRun(log, reference, observed, aged_h)


def without_fan(run: PreparedRun) -> PreparedRun:
    return replace(run, observed=replace(run.observed, uses_fan=False))


def _room_only(log: ScreenedLog, readings: Readings) -> ScreenedLog:
    alarms = find_alarms(readings, log.profile, (), is_this_stack=False)
    return replace(log, readings=readings, alarms=alarms, limits_judged=ABOUT_THE_ROOM)


def _counted_cells(readings: Readings) -> int | None:
    """How many there are, if the log has their single voltages and these add up to the stack's."""
    volts = cell_voltages(readings.channels).volts
    shares = volts.sum(axis=0) / readings.get("voltage").clip(0.01)
    known = shares[np.isfinite(shares)]
    return len(volts) if known.size and 0.9 < np.median(known) < 1.1 else None


def _likeliest_stack(readings: Readings, highest_v: float) -> StackProfile | None:
    """One of about the size that the log shows, which is enough to judge its changes."""
    cells = _counted_cells(readings) or max(round(highest_v / _LIGHT_LOAD_CELL_V), 1)
    area_cm2 = float(np.nanpercentile(readings.get("current"), 99)) / _USUAL_A_CM2
    if cells > MAX_CELLS or not AREA_RANGE_CM2[0] <= area_cm2 <= AREA_RANGE_CM2[1]:
        return None
    return stack_profile(cells, area_cm2)
