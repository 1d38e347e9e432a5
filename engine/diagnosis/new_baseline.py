"""Accepts a supply finding as a deliberate change: what the log shows since then is healthy."""

from dataclasses import replace

from engine.calibration.calibration import Calibration
from engine.core.notices import InputError
from engine.diagnosis.result import Finding
from engine.domain.faults import SUPPLY_FAULTS


def with_new_baseline(calibration: Calibration, finding: Finding) -> Calibration:
    factor, channel = finding.size, SUPPLY_FAULTS[finding.id]
    if not factor:
        raise InputError("diagnosis.error.no_baseline")
    supply, habits = calibration.twin.supply, calibration.habits
    names = [name for name in vars(supply) if name.startswith(channel.partition("_")[0])]
    supply = replace(supply, **{name: getattr(supply, name) * factor for name in names})
    if channel == "air_flow" and habits and habits.air_map:
        flow_slpm = tuple(factor * flow for flow in habits.air_map.flow_slpm)
        habits = replace(habits, air_map=replace(habits.air_map, flow_slpm=flow_slpm))
    return replace(calibration, twin=replace(calibration.twin, supply=supply), habits=habits)
