"""Is this calibration any good? The answer is a few graded remarks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from engine.calibration.calibrate import healthy_logs
from engine.calibration.calibration import Calibration
from engine.calibration.left_out import Errors, errors_of, individual_of, left_out_errors, pooled
from engine.calibration.measured_curve import CurveComparison, compare_curves
from engine.calibration.odd_log import largest_errors, odd_log
from engine.calibration.twin_problem import TwinFit
from engine.core.jobs import Job
from engine.core.notices import Notice, notice
from engine.domain.channels import channel_name
from engine.domain.readings import readings_of
from engine.domain.session import Session
from engine.domain.zones import Zone, find_zones
from engine.optimise.sensitivity import leeway
from engine.twin.coefficients import NAMES
from engine.twin.sensors import failed_sensors
from engine.twin.stack_run import StackRun
from engine.twin.tracking import with_estimated_ambient

_LOOSE_SHARE = 0.2  # of a coefficient's range, either way
_LARGE_CHANGE_CELL_V, _LARGE_CHANGE_K = 0.012, 2.0
_LEAST_ZONE_S = 60
_LEAST_LOAD_SPAN = 0.25  # of the highest current


class Grade(IntEnum):
    GOOD = 0
    NOTE = 1
    LIMIT = 2  # sound, but it has not seen enough to reveal every fault
    DOUBT = 3


@dataclass(frozen=True)
class Remark:
    grade: Grade
    notice: Notice


@dataclass(frozen=True, eq=False)
class Quality:
    remarks: tuple[Remark, ...]  # doubts first
    left_out_v: float  # NaN when the logs share no conditions
    leeway: Mapping[str, float]  # by coefficient: see sensitivity.leeway
    curves: CurveComparison

    @property
    def loose(self) -> tuple[str, ...]:
        return _loose(self.leeway)

    @property
    def is_doubtful(self) -> bool:
        return any(remark.grade == Grade.DOUBT for remark in self.remarks)

    @property
    def word(self) -> str:
        """For `calibrate --json`."""
        if self.is_doubtful:
            return "doubtful"
        return "limited" if any(remark.grade == Grade.LIMIT for remark in self.remarks) else "good"


def assess(
    calibration: Calibration,
    sessions: Sequence[Session],
    previous: Calibration | None = None,
    job: Job | None = None,
) -> Quality:
    """Judge a calibration by the logs that it was fitted to."""
    twin = calibration.twin
    logs = healthy_logs(sessions, twin.profile)
    stack_runs = [with_estimated_ambient(twin, stack_run) for stack_run in logs.stack_runs]
    unseen = left_out_errors(twin, stack_runs, job or Job())
    fit = TwinFit(twin.profile, stack_runs)
    by_data = replace(fit.problem(), residuals=fit.misfits)  # the pull to the defaults is no data
    shares = dict(zip(NAMES, leeway(by_data, individual_of(twin, fit)).tolist(), strict=False))
    remarks = [
        _accuracy(calibration, pooled(unseen), len(stack_runs)),
        *_agreement(calibration, sessions, odd_log(twin, logs.readings, stack_runs, unseen)),
        *_sensors(calibration, sessions),
        *_coverage(calibration, stack_runs),
        *([_identifiability(shares)] if _loose(shares) else []),
        *([_change(previous, calibration, stack_runs)] if previous else []),
    ]
    remarks.sort(key=lambda remark: remark.grade != Grade.DOUBT)
    left_out_v, _ = pooled(unseen).rms
    return Quality(tuple(remarks), left_out_v, shares, compare_curves(calibration, stack_runs))


def _accuracy(calibration: Calibration, unseen: Errors, logs: int) -> Remark:
    volts, kelvin = unseen.rms
    if np.isnan(volts):
        return Remark(Grade.DOUBT, notice("quality.left_out.impossible"))
    most_v, most_k = largest_errors(calibration.twin.profile)
    poor = volts > most_v or kelvin > most_k
    has_heat = calibration.fit.rmse_t is not None and np.isfinite(kelvin)
    error = notice(
        f"quality.left_out.{'error' if has_heat else 'voltage_error'}", v=volts, k=kelvin
    )
    data = notice("quality.left_out.each_log" if logs > 1 else "quality.left_out.middle")
    key = "quality.left_out.poor" if poor else "quality.left_out.good"
    return Remark(Grade.DOUBT if poor else Grade.GOOD, notice(key, data=data, error=error))


def _agreement(
    calibration: Calibration, sessions: Sequence[Session], odd: tuple[int, Notice] | None
) -> Iterator[Remark]:
    if odd is not None and len(sessions) == 2:
        yield Remark(Grade.DOUBT, notice("quality.logs.pair", what=odd[1]))
    elif odd is not None:
        yield Remark(
            Grade.DOUBT, notice("quality.logs.odd", log=sessions[odd[0]].source, what=odd[1])
        )
    elif len(sessions) == 1:
        yield Remark(Grade.LIMIT, notice("quality.logs.single"))
    else:
        yield Remark(Grade.GOOD, notice("quality.logs.agree", count=len(sessions)))
    if calibration.simulated:
        yield Remark(Grade.NOTE, notice("quality.logs.simulated"))


def _sensors(calibration: Calibration, sessions: Sequence[Session]) -> Iterator[Remark]:
    if not any(session.has("stack_temp") for session in sessions):
        yield Remark(Grade.LIMIT, notice("quality.logs.no_temperature"))
    for session in sessions:
        if failed := failed_sensors(readings_of(session), calibration.twin):
            channels = tuple(channel_name(sensor.channel) for sensor in failed)
            yield Remark(
                Grade.DOUBT, notice("quality.logs.sensor", log=session.source, channels=channels)
            )


def _coverage(calibration: Calibration, stack_runs: Sequence[StackRun]) -> Iterator[Remark]:
    seen, rated_a = calibration.coverage, calibration.twin.profile.rated_current_a
    if seen.highest_a - seen.lowest_a < _LEAST_LOAD_SPAN * seen.highest_a:
        yield Remark(Grade.DOUBT, notice("quality.coverage.narrow"))
    zones = np.concatenate([find_zones(stack_run.current_a, rated_a) for stack_run in stack_runs])
    names = {zone: notice(f"signatures.zone.z{zone.value}") for zone in Zone}
    missing = tuple(name for zone, name in names.items() if np.sum(zones == zone) < _LEAST_ZONE_S)
    span = notice(
        f"quality.coverage.{'span' if calibration.saw_temperature else 'load'}", **vars(seen)
    )
    if missing:
        yield Remark(Grade.LIMIT, notice("quality.coverage.missing", span=span, zones=missing))
    else:
        yield Remark(Grade.GOOD, notice("quality.coverage.all", span=span))


def _loose(shares: Mapping[str, float]) -> tuple[str, ...]:
    return tuple(name for name, share in shares.items() if share > _LOOSE_SHARE)


def _identifiability(shares: Mapping[str, float]) -> Remark:
    loose = len(_loose(shares))
    return Remark(Grade.NOTE, notice("quality.loose.some", count=loose, total=len(shares)))


def _change(previous: Calibration, new: Calibration, stack_runs: Sequence[StackRun]) -> Remark:
    before, now = (
        pooled([errors_of(c.twin, each) for each in stack_runs]) for c in (previous, new)
    )
    volts = float(np.nanmean(before.volts - now.volts))
    kelvin = float(
        np.nan_to_num(before.kelvin - now.kelvin).sum() / max(np.isfinite(now.kelvin).sum(), 1)
    )
    worse = volts < -_LARGE_CHANGE_CELL_V * new.twin.profile.cells or kelvin > _LARGE_CHANGE_K
    change = notice("quality.change.since", date=previous.created_at.date(), v=volts, k=kelvin)
    if worse:
        return Remark(Grade.DOUBT, notice("quality.change.worse", change=change))
    return Remark(Grade.NOTE, change)
