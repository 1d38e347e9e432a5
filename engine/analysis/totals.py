"""What a run, or a stretch of it, gave and used. Sums are trapezoids, and none crosses a gap."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.analysis.hydrogen import L_PER_CELL_AH, LHV_WH_PER_L, counted_l
from engine.analysis.purges import purge_times_s
from engine.analysis.steps import filled, gaps
from engine.core.arrays import FloatArray
from engine.domain.profile import WORKING_CELL_V
from engine.domain.session import Session
from engine.domain.stretch import Stretch, rows_of
from engine.records.wear import start_times_s

Source = Literal["counter", "faraday"]
_COUNTER_COVERAGE = 0.95  # of the logged time; with less, Faraday's law is the better figure


@dataclass(frozen=True)
class Totals:
    """A figure is None where the log cannot give it."""

    duration_s: float
    gaps_s: float
    energy_wh: float | None
    charge_ah: float | None
    mean_power_w: float | None  # over the time that has readings
    peak_power_w: float | None
    hydrogen_l: float | None
    hydrogen_source: Source | None
    efficiency_lhv: float | None
    purges: int | None
    starts: int | None


@dataclass(frozen=True)
class Statistics:
    least: float
    mean: float
    greatest: float


class _Sum:
    """Adds up what each step brought, between any two rows, in constant time. NaN is unknown."""

    def __init__(self, by_step: FloatArray) -> None:
        self._so_far = np.concatenate([[0.0], np.nancumsum(by_step)])
        self._known = np.concatenate([[0], np.cumsum(np.isfinite(by_step))]).astype(np.int32)

    def steps(self, rows: slice) -> int:
        return int(self._known[rows.stop - 1] - self._known[rows.start])

    def over(self, rows: slice) -> float | None:
        total = float(self._so_far[rows.stop - 1] - self._so_far[rows.start])
        return total if self.steps(rows) else None


class _Hydrogen:
    def __init__(self, source: Source, litres: FloatArray, energy_wh: FloatArray) -> None:
        self.source, self.litres = source, _Sum(litres)
        # The efficiency counts only the steps that have both.
        self._used_l, self._given_wh = _Sum(litres + 0 * energy_wh), _Sum(energy_wh + 0 * litres)

    def efficiency(self, rows: slice) -> float | None:
        used_l, given_wh = self._used_l.over(rows), self._given_wh.over(rows)
        if used_l is None or given_wh is None or used_l <= 0:
            return None
        return given_wh / (LHV_WH_PER_L * used_l)


class Totaliser:
    """Precomputes running sums, so that any stretch's totals are quick enough to follow a drag."""

    def __init__(self, log: Session, cells: int | None) -> None:
        time_s, blank = log.time_s, np.full(log.time_s.size, np.nan)
        is_gap = gaps(time_s)
        steps_h = np.where(is_gap, np.nan, np.diff(time_s) / 3600)
        voltage_v, current_a = (
            filled(time_s, log.channels.get(name, blank)) for name in ("voltage", "current")
        )
        self._time_s, self._power_w = time_s, voltage_v * current_a
        energy_wh, charge_ah = ((x[1:] + x[:-1]) / 2 * steps_h for x in (self._power_w, current_a))
        self._energy_wh, self._charge_ah = _Sum(energy_wh), _Sum(charge_ah)
        self._powered_h, self._gaps_s = (
            _Sum(steps_h + 0 * energy_wh),
            _Sum(np.diff(time_s) * is_gap),
        )
        self._counter = self._faraday = None
        if (counter_l := counted_l(time_s, log.channels.get("fuel_used", blank))) is not None:
            self._counter = _Hydrogen("counter", counter_l + 0 * steps_h, energy_wh)
        if cells:
            self._faraday = _Hydrogen("faraday", charge_ah * L_PER_CELL_AH * cells, energy_wh)
        self._purges_s, self._starts_s = purge_times_s(log), start_times_s(log)

    def totals(self, stretch: Stretch | None = None) -> Totals | None:
        """None for a stretch with fewer than two rows."""
        rows = rows_of(stretch, self._time_s)
        if rows.stop - rows.start < 2:
            return None
        first_s, last_s = float(self._time_s[rows.start]), float(self._time_s[rows.stop - 1])
        energy_wh, powered_h = self._energy_wh.over(rows), self._powered_h.over(rows)
        hydrogen = self._hydrogen(rows)

        def count(times_s: FloatArray | None) -> int | None:
            if times_s is None:
                return None
            return int(((times_s > first_s) & (times_s <= last_s)).sum())

        return Totals(
            duration_s=last_s - first_s,
            gaps_s=round(self._gaps_s.over(rows) or 0.0, 6),
            energy_wh=energy_wh,
            charge_ah=self._charge_ah.over(rows),
            mean_power_w=(energy_wh or 0.0) / powered_h if powered_h else None,
            peak_power_w=float(np.fmax.reduce(self._power_w[rows])) if powered_h else None,
            hydrogen_l=hydrogen.litres.over(rows) if hydrogen else None,
            hydrogen_source=hydrogen.source if hydrogen else None,
            efficiency_lhv=hydrogen.efficiency(rows) if hydrogen else None,
            purges=count(self._purges_s),
            starts=count(self._starts_s),
        )

    def _hydrogen(self, rows: slice) -> _Hydrogen | None:
        by_faraday = self._faraday.litres.steps(rows) if self._faraday else 0
        if self._counter and self._counter.litres.steps(rows) > _COUNTER_COVERAGE * by_faraday:
            return self._counter
        return self._faraday if by_faraday else None


class Spread:
    """One curve, ready to give the least, mean and greatest value of stretch after stretch.

    The mean is over time, so that a burst of rows does not outweigh the rest.
    """

    def __init__(self, time_s: FloatArray, values: np.ndarray) -> None:
        if not (known := np.isfinite(values)).all():
            time_s, values = time_s[known], values[known]
        self._time_s, self._values = time_s, values
        steps_s = np.diff(time_s) * ~gaps(time_s)
        self._logged_s, self._area = _Sum(steps_s), _Sum(steps_s * (values[1:] + values[:-1]) / 2)

    def statistics(self, stretch: Stretch | None) -> Statistics | None:
        rows = rows_of(stretch, self._time_s)
        if not (values := self._values[rows]).size:
            return None
        least, greatest, logged_s = values.min(), values.max(), self._logged_s.over(rows)
        mean = (self._area.over(rows) or 0.0) / logged_s if logged_s else values.mean()
        return Statistics(float(least), float(np.clip(mean, least, greatest)), float(greatest))


def channel_statistics(log: Session, stretch: Stretch | None) -> Mapping[str, Statistics]:
    """The least, mean and greatest value of each channel, except the module's codes."""
    found = {
        name: Spread(log.time_s, values).statistics(stretch)
        for name, values in log.channels.items()
        if not name.endswith("_code")
    }
    return {name: figures for name, figures in found.items() if figures}


def cells_if_they_fit(voltage_v: np.ndarray | None, cells: int) -> int | None:
    """`cells`, or None if the voltage does not fit that many: the log may be another stack's."""
    if voltage_v is None:
        return None
    sampled_v = voltage_v[:: voltage_v.size // 2000 + 1]
    if not (sampled_v := sampled_v[np.isfinite(sampled_v)]).size:
        return None
    cell_v = np.percentile(sampled_v, 99) / cells
    return cells if WORKING_CELL_V[0] <= cell_v <= WORKING_CELL_V[1] else None
