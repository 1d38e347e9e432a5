"""The faults that a log could not have revealed, each with its reason."""

from collections.abc import Collection

from engine.core.notices import Notice, notice
from engine.diagnosis.examination import Examination
from engine.diagnosis.stack_verdict import CLEAR_GAIN
from engine.diagnosis.supply_check import supply_ratio, tolerance
from engine.domain.faults import (
    CATALOGUE,
    COMPRESSOR_STOPPED,
    PRESSURE_SENSOR_FAILED,
    SUPPLY_FAULTS,
    Fault,
)
from engine.domain.profile import StackProfile
from engine.domain.readings import Readings


def blind_spots(
    readings: Readings,
    profile: StackProfile,
    exam: Examination | None,
    calibrated: bool,
    found: Collection[str],
) -> dict[str, Notice]:
    reasons = {
        fault_id: _reason(fault_id, readings, profile, exam, calibrated)
        for fault_id in CATALOGUE
        if fault_id not in found
    }
    return {fault_id: reason for fault_id, reason in reasons.items() if reason is not None}


def _reason(
    fault_id: str,
    readings: Readings,
    profile: StackProfile,
    exam: Examination | None,
    calibrated: bool,
) -> Notice | None:
    """`readings` still holds the failed sensors, which `exam` has been spared."""
    channel = CATALOGUE[fault_id].needs
    if channel is not None and not readings.has(channel):
        return notice("diagnosis.blind.no_channel", channel=notice(f"diagnosis.reading.{channel}"))
    if fault_id == PRESSURE_SENSOR_FAILED.id and profile.limit("fuel_pressure_low").failure is None:
        return notice("diagnosis.blind.no_limit")
    if CATALOGUE[fault_id].stuck_at is not None:
        return None
    if not calibrated:
        return notice("diagnosis.blind.no_calibration")
    if exam is None:
        return notice("diagnosis.blind.too_little")
    if channel is not None and not exam.readings.has(channel):
        return notice("diagnosis.blind.sensor_failed")
    if fault_id in SUPPLY_FAULTS:
        return _supply_reason(fault_id, exam)
    if fault_id == COMPRESSOR_STOPPED.id or CATALOGUE[fault_id].is_extension:
        return None
    if exam.fits is None:
        return notice("diagnosis.blind.too_little")
    hidden = exam.fits.visibility[fault_id] < CLEAR_GAIN
    return notice("diagnosis.blind.within_scatter") if hidden else None


def _supply_reason(fault_id: str, exam: Examination) -> Notice | None:
    calibration, channel, stack_run = exam.calibration, SUPPLY_FAULTS[fault_id], exam.stack_run
    if channel not in calibration.channels:
        return notice("diagnosis.blind.no_baseline", channel=notice(f"diagnosis.reading.{channel}"))
    if supply_ratio(calibration, exam.readings, stack_run, channel, stack_run.current_a) is None:
        return notice("diagnosis.blind.too_little")
    nominal = abs(Fault(fault_id).factor(calibration.twin.profile.cells) - 1)
    hidden = tolerance(calibration, fault_id) >= nominal
    return notice("diagnosis.blind.within_scatter") if hidden else None
