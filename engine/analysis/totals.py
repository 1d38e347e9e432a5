"""What a run, or a stretch of it, gave and used. Sums are trapezoids, and none crosses a gap."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.analysis.hydrogen import L_PER_CELL_AH, LHV_WH_PER_L, counted_l
from engine.analysis.purges import purge_times_s
from engine.analysis.steps import filled, gaps
from engine.core.arrays import FloatArray
from engine.domain.session import Session
from engine.domain.stretch import Stretch
from engine.records.wear import start_times_s

_COUNTER_COVERAGE = 0.95  # of the logged time; with less, Faraday's law is the better figure
_WORKING_CELL_V = (0.45, 1.25)


@dataclass(frozen=True)
class Totals:
    """None is what the log cannot tell."""

    duration_s: float
    gaps_s: float
    energy_wh: float | None
    charge_ah: float | None
    mean_power_w: float | None  # over the time that has readings
    peak_power_w: float | None
    hydrogen_l: float | None
    hydrogen_source: Literal["counter", "faraday"] | None
    efficiency_lhv: float | None
    purges: int | None
    starts: int | None


@dataclass(frozen=True)
class Statistics:
    least: float
    mean: float
    greatest: float


class Totaliser:
    """Slow to make for a long log, and then quick enough to follow a drag."""

    def __init__(self, log: Session, cells: int | None) -> None:
        self._time_s, self._cells = log.time_s, cells
        self._steps_s = np.where(gaps(log.time_s), np.nan, np.diff(log.time_s))
        blank = np.full(log.time_s.size, np.nan)
        voltage_v, current_a = (
            filled(log.time_s, log.channels.get(name, blank)) for name in ("voltage", "current")
        )
        self._power_w = voltage_v * current_a
        self._energy_wh, self._charge_ah = map(self._by_step, (self._power_w, current_a))
        counter_l = counted_l(log.time_s, log.channels.get("fuel_used", blank))
        self._counted_l = None if counter_l is None else counter_l + 0 * self._steps_s
        self._purges_s, self._starts_s = purge_times_s(log), start_times_s(log)

    def totals(self, stretch: Stretch | None = None) -> Totals | None:
        """None for a stretch with fewer than two rows."""
        rows = stretch.rows(self._time_s) if stretch else slice(0, self._time_s.size)
        if rows.stop - rows.start < 2:
            return None
        steps = slice(rows.start, rows.stop - 1)
        first_s, last_s = float(self._time_s[rows.start]), float(self._time_s[rows.stop - 1])
        steps_s, energy_wh = self._steps_s[steps], self._energy_wh[steps]
        total_wh = _sum(energy_wh)
        powered_h = steps_s.sum(where=np.isfinite(energy_wh)) / 3600
        hydrogen_l, source = self._hydrogen_l(steps)
        both = np.isfinite(energy_wh + hydrogen_l)
        fuel_wh = LHV_WH_PER_L * hydrogen_l.sum(where=both)

        def count(times_s: FloatArray | None) -> int | None:
            return (
                None if times_s is None else int(((times_s > first_s) & (times_s <= last_s)).sum())
            )

        return Totals(
            duration_s=last_s - first_s,
            gaps_s=float(np.diff(self._time_s[rows]).sum(where=np.isnan(steps_s))),
            energy_wh=total_wh,
            charge_ah=_sum(self._charge_ah[steps]),
            mean_power_w=None if total_wh is None else float(total_wh / powered_h),
            peak_power_w=None if total_wh is None else float(np.fmax.reduce(self._power_w[rows])),
            hydrogen_l=_sum(hydrogen_l),
            hydrogen_source=source,
            efficiency_lhv=float(energy_wh.sum(where=both) / fuel_wh) if fuel_wh > 0 else None,
            purges=count(self._purges_s),
            starts=count(self._starts_s),
        )

    def _by_step(self, values: FloatArray) -> FloatArray:
        return (values[1:] + values[:-1]) / 2 * self._steps_s / 3600

    def _hydrogen_l(self, steps: slice) -> tuple[FloatArray, Literal["counter", "faraday"] | None]:
        faraday_l = self._charge_ah[steps] * L_PER_CELL_AH * (self._cells or np.nan)
        by_faraday = np.count_nonzero(np.isfinite(faraday_l))
        if self._counted_l is not None:
            by_counter = np.count_nonzero(np.isfinite(self._counted_l[steps]))
            if by_counter > _COUNTER_COVERAGE * by_faraday:
                return self._counted_l[steps], "counter"
        return faraday_l, "faraday" if by_faraday else None


def statistics(
    time_s: FloatArray, values: np.ndarray, stretch: Stretch | None
) -> Statistics | None:
    """The mean is over time, so that a burst of rows does not outweigh the rest."""
    if stretch is not None:
        rows = stretch.rows(time_s)
        time_s, values = time_s[rows], values[rows]
    if not (known := np.isfinite(values)).all():
        time_s, values = time_s[known], values[known]
    if not values.size:
        return None
    steps_s = np.diff(time_s)
    steps_s[gaps(time_s)] = 0.0
    logged_s = steps_s.sum()
    mean = steps_s @ (values[1:] + values[:-1]) / 2 / logged_s if logged_s else values.mean()
    return Statistics(float(values.min()), float(mean), float(values.max()))


def channel_statistics(log: Session, stretch: Stretch | None) -> Mapping[str, Statistics]:
    """The module's codes are left out: they have no mean."""
    found = {
        name: statistics(log.time_s, values, stretch)
        for name, values in log.channels.items()
        if not name.endswith("_code")
    }
    return {name: figures for name, figures in found.items() if figures}


def cells_if_they_fit(voltage_v: np.ndarray | None, cells: int) -> int | None:
    """A log of another stack may be open under a unit, and must not be divided by its cells."""
    if voltage_v is None:
        return None
    sampled_v = voltage_v[:: voltage_v.size // 2000 + 1]
    if not (sampled_v := sampled_v[np.isfinite(sampled_v)]).size:
        return None
    cell_v = np.percentile(sampled_v, 99) / cells
    return cells if _WORKING_CELL_V[0] <= cell_v <= _WORKING_CELL_V[1] else None


def _sum(by_step: FloatArray) -> float | None:
    known = np.isfinite(by_step)
    return float(by_step.sum(where=known)) if known.any() else None
