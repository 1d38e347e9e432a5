"""Puts a log's rows on one time axis that only goes forward, and says what that took.

- A step of exactly one hour, on the hour, between 00:00 and 04:00, is daylight saving.
- After a clock restart the run carries on if the stack temperature stayed within `_SAME_RUN_K`.
  Otherwise a new run begins after `_UNKNOWN_PAUSE_S`.
- Rows stamped before the logger's clock was set (in 1970 or 2000, say) are dated from later rows.
- Rows that share one timestamp are spread evenly.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.core.arrays import BoolArray, FloatArray, IntArray
from engine.core.notices import Notice, notice
from engine.domain.readings import runs_of
from engine.domain.sampling import local_periods
from engine.logs.clock import Clock, usual_step
from engine.logs.dates import DAY_S
from engine.logs.question import LayoutError
from engine.tables.limits import MAX_SPAN_YEARS
from engine.tables.table import Table, listed

_YEAR_S = 365.25 * DAY_S
_HOUR_S = 3600.0
_UNKNOWN_PAUSE_S = 600.0  # long enough that nothing is simulated across it
_SAME_RUN_K = 1.5
_MOST_RESETS = 10
_SHORTEST_SETTING_S = 90 * DAY_S
_FIRST_YEARS = (1900, 1904, 1970, 1980, 2000, 2001, 2010, 2015, 2016, 2020, 2021)
_OTHER_RATE = 2.5  # times the usual period
_LONGEST_STRAY_RUN = 4
_SHORTEST_SHARE_S = 0.004  # of a stamp that many rows share


@dataclass(frozen=True, eq=False)
class Timeline:
    rows: IntArray  # of the table, in order of time
    time_s: FloatArray  # from 0
    origin_s: float  # the clock's reading at 0
    warnings: tuple[Notice, ...]
    copies: IntArray  # the rows that were dropped as repeats of others


def build_timeline(
    clock: Clock, rows: IntArray, channels: Mapping[str, FloatArray], table: Table
) -> Timeline:
    """Order those of `rows` that have a believable time."""
    return _Repair(clock, rows, channels, table).run()


class _Repair:
    def __init__(
        self, clock: Clock, rows: IntArray, channels: Mapping[str, FloatArray], table: Table
    ) -> None:
        self.clock, self.channels, self.table = clock, channels, table
        self.rows = rows[np.isfinite(clock.seconds[rows])]
        self.seconds = clock.seconds[self.rows]
        self.step_s = usual_step(self.seconds)
        self.jitter_s = max(2.0, 3 * self.step_s)
        self.warnings: list[Notice] = []
        self.copies = self.rows[:0]

    def run(self) -> Timeline:
        self._check_that_time_passes()
        self._turn_if_newest_first()
        self._follow_setting()
        self._drop_copies()
        if not self._sort_if_shuffled():
            self._drop_strays()
            self._unwrap()
            self._remove_daylight_saving()
            self._join_resets()
            self._sort()
        self._check_that_time_passes()
        origin_s = float(self.seconds[0])
        time_s = self._spread(np.round(self.seconds - origin_s, 6))
        if time_s[-1] > MAX_SPAN_YEARS * _YEAR_S:
            line = self._lines(np.array([np.diff(time_s).argmax() + 1]))[0]
            log, limit = self.table.source, MAX_SPAN_YEARS
            raise LayoutError("logs.error.long_span", log=log, limit=limit, line=line)
        self._note_gaps(time_s)
        self._note_rates(time_s)
        return Timeline(self.rows, time_s - time_s[0], origin_s, tuple(self.warnings), self.copies)

    def _check_that_time_passes(self) -> None:
        size, stamps = self.seconds.size, 1 + np.count_nonzero(np.diff(self.seconds))
        rows_per_stamp = size / stamps
        is_coarse = self.step_s > 60 or self.step_s / rows_per_stamp < _SHORTEST_SHARE_S
        if size != 1 and (stamps == 1 or (rows_per_stamp > 20 and is_coarse)):
            raise LayoutError("logs.error.time_stands", log=self.table.source)

    def _turn_if_newest_first(self) -> None:
        steps = np.diff(self.seconds)
        if (steps < 0).sum() > 9 * (steps > 0).sum():
            self._take(np.arange(self.rows.size)[::-1])
            self.warnings.append(notice("logs.warning.reversed"))

    def _follow_setting(self) -> None:
        """Re-date rows written before the logger's clock was set, at first or after a reboot."""
        if not self.clock.is_dated:
            return
        steps = np.diff(self.seconds)
        leaps = np.flatnonzero(np.abs(steps) > _SHORTEST_SETTING_S) + 1
        firsts, settings = np.append(0, leaps[:-1]), []
        ends = np.append(leaps[1:], self.seconds.size)
        for first, place, end in zip(firsts, leaps.tolist(), ends, strict=False):
            if steps[place - 1] < 0 or end - place <= _LONGEST_STRAY_RUN:
                continue
            is_brief = self.seconds[place - 1] - self.seconds[first] < _HOUR_S
            goes_on = self._readings_go_on(place)
            if _is_day_one(self.seconds[first]) or (
                steps[place - 1] > _YEAR_S and is_brief and goes_on
            ):
                pause_s = self.step_s if goes_on else max(_UNKNOWN_PAUSE_S, 20 * self.step_s)
                self.seconds[first:place] += steps[place - 1] - pause_s
                settings.append(place)
        if settings:
            lines = self._lines(np.array(settings))
            self.warnings.append(notice("logs.warning.clock_set", lines=lines))

    def _drop_copies(self) -> None:
        """Drop rows pasted twice, unless the logger often gives several rows one stamp."""
        steps = np.diff(self.seconds)
        if (steps > 0).all() or (steps == 0).mean() > 0.3:
            return
        order = np.argsort(self.seconds, kind="stable")
        same = np.diff(self.seconds[order]) == 0
        for values in self.channels.values():
            ordered = values[self.rows[order]]
            same &= (ordered[1:] == ordered[:-1]) | (np.isnan(ordered[1:]) & np.isnan(ordered[:-1]))
        is_copy = np.zeros(self.rows.size, dtype=bool)
        is_copy[order[1:][same]] = True
        # After a reset a steady reading can repeat by chance, but not on most rows.
        is_revisit = self.seconds <= np.append(-np.inf, np.maximum.accumulate(self.seconds)[:-1])
        if is_copy.sum() > 0.9 * is_revisit.sum():
            self.copies = self.rows[is_copy]
            self._take(~is_copy)

    def _sort_if_shuffled(self) -> bool:
        """Sort a sheet that was sorted by another column, known by its many steps back in time."""
        steps = np.diff(self.seconds)
        landings = self.seconds[1:][steps < -max(2.0, 3 * usual_step(np.sort(self.seconds)))]
        far_from_start = landings > self.seconds.min() + 0.02 * np.ptp(self.seconds)
        if far_from_start.sum() <= max(_MOST_RESETS, 0.002 * steps.size):
            return False
        self._sort()
        self.step_s = usual_step(self.seconds)
        return True

    def _drop_strays(self) -> None:
        """Drop a few rows whose times are far from the rows on both sides, if those sides agree."""
        keep = np.ones(self.rows.size, dtype=bool)
        # The first or last row may be alone on its side of midnight.
        edge = np.nan if self.clock.cycle_s else np.inf
        padded = np.concatenate([[-edge], self.seconds, [edge]])
        for place in (np.flatnonzero(np.diff(self.seconds) < -self.jitter_s) + 1).tolist():
            first, end = _stray_run(padded, place, self.jitter_s)
            keep[first:end] = False
        if keep.size > 20 and padded[-2] - padded[-3] > 2 * np.ptp(self.seconds[:-1]):
            keep[-1] = False  # such as a row of sums
        if keep.any():
            self._take(keep)

    def _unwrap(self) -> None:
        steps = np.diff(self.seconds)
        if self.clock.cycle_s:
            self._shift(np.where(steps < -self.clock.cycle_s / 2, self.clock.cycle_s, 0.0))
        elif self.clock.is_wall_clock:  # a date column that was never moved on at midnight
            at_midnight = self.seconds[1:] % DAY_S < self.jitter_s
            self._shift(np.where(at_midnight & (np.abs(steps + DAY_S) < self.jitter_s), DAY_S, 0.0))

    def _remove_daylight_saving(self) -> None:
        if not self.clock.is_wall_clock or self.jitter_s > _HOUR_S / 4:
            return
        steps, landing_s = np.diff(self.seconds), self.seconds[1:] % DAY_S
        on_the_hour = (landing_s % _HOUR_S < self.jitter_s) & (landing_s < 5 * _HOUR_S)
        hours = np.sign(steps) * on_the_hour * (np.abs(np.abs(steps) - _HOUR_S) < self.jitter_s)
        if hours.any():
            self._shift(-_HOUR_S * hours)
            lines = self._lines(np.flatnonzero(hours) + 1)
            self.warnings.append(notice("logs.warning.daylight_saving", lines=lines))

    def _join_resets(self) -> None:
        """Go on after a clock that restarts, with a gap unless the stack kept running."""
        steps = np.diff(self.seconds)
        places = np.flatnonzero(steps < -self.jitter_s) + 1
        if not places.size or self._parts_are_only_out_of_order(places):
            return
        goes_on = np.array([self._readings_go_on(place) for place in places.tolist()])
        pause_s = max(_UNKNOWN_PAUSE_S, 20 * self.step_s)
        shifts = np.zeros(steps.size)
        shifts[places - 1] = np.where(goes_on, self.step_s, pause_s) - steps[places - 1]
        self._shift(shifts)
        if goes_on.any():
            self.warnings.append(notice("logs.warning.reset", lines=self._lines(places[goes_on])))
        if not goes_on.all():
            lines = self._lines(places[~goes_on])
            self.warnings.append(notice("logs.warning.restart", lines=lines))

    def _parts_are_only_out_of_order(self, places: IntArray) -> bool:
        if np.ptp(self.seconds) > _YEAR_S:
            return False
        breaks = np.flatnonzero(np.abs(np.diff(self.seconds)) > self.jitter_s) + 1
        spans = sorted((part.min(), part.max()) for part in np.split(self.seconds, breaks))
        apart = all(end < start for (_, end), (start, _) in pairwise(spans))
        fits_exactly = np.diff(np.sort(self.seconds)).max() <= self.jitter_s
        if fits_exactly or not self.clock.is_dated:
            return apart and bool(fits_exactly)
        return apart and not all(map(self._readings_go_on, places))

    def _readings_go_on(self, place: int) -> bool:
        if "stack_temp" not in self.channels:
            return True
        near = (self.rows[max(0, place - 3) : place], self.rows[place : place + 3])
        before, after = (t[np.isfinite(t)] for t in (self.channels["stack_temp"][r] for r in near))
        return bool(
            before.size and after.size and abs(np.median(before) - np.median(after)) < _SAME_RUN_K
        )

    def _sort(self) -> None:
        back = np.flatnonzero(np.diff(self.seconds) < 0) + 1
        if back.size:
            lines = self._lines(back)
            self.warnings.append(notice("logs.warning.sorted", count=back.size, lines=lines))
            self._take(np.argsort(self.seconds, kind="stable"))

    def _spread(self, time_s: FloatArray) -> FloatArray:
        """Share each stamp's interval evenly among the rows that carry it."""
        stamps, firsts, counts = np.unique(time_s, return_index=True, return_counts=True)
        if stamps.size == time_s.size:
            return time_s
        if stamps.size == 1:
            raise LayoutError("logs.error.time_stands", log=self.table.source)
        gaps, usual_s = np.diff(stamps), usual_step(stamps)
        usual_count = np.median(counts[1:-1]) if counts.size > 2 else counts.max()
        interval_s = np.minimum(np.append(gaps, usual_s), usual_s)
        opens, closes = np.append(True, gaps > 1.5 * usual_s), np.append(gaps > 1.5 * usual_s, True)
        # A run starts and ends part-way through a stamp, so those stamps have fewer rows.
        period_s = interval_s / np.where(opens | closes, np.maximum(counts, usual_count), counts)
        delay_s = np.where(opens & ~closes, interval_s - counts * period_s, 0)
        place = np.arange(time_s.size) - np.repeat(firsts, counts)
        if usual_count > 1:
            self.warnings.append(notice("logs.warning.spread", period=usual_s / usual_count))
        return time_s + np.repeat(delay_s, counts) + place * np.repeat(period_s, counts)

    def _note_gaps(self, time_s: FloatArray) -> None:
        steps = np.diff(time_s)
        periods_s = local_periods(steps)
        places = np.flatnonzero(steps > np.maximum(10.0, 10 * periods_s))
        if places.size:
            lines, longest = self._lines(places + 1), float(steps.max())
            self.warnings.append(
                notice("logs.warning.gaps", count=places.size, longest=longest, lines=lines)
            )

    def _note_rates(self, time_s: FloatArray) -> None:
        steps, usual_s = np.diff(time_s), usual_step(time_s)
        ratio = local_periods(steps) / (usual_s or 1.0)
        others = runs_of((ratio > _OTHER_RATE) | (ratio < 1 / _OTHER_RATE))
        run = max(others, key=lambda run: steps[run].sum(), default=None)
        if run and run.stop - run.start >= 10 and steps[run].sum() > 0.05 * time_s[-1]:
            line = self._lines(np.array([run.start or run.stop]))[0]
            fast, slow = sorted((usual_s, float(np.median(steps[run]))))
            self.warnings.append(notice("logs.warning.rate", line=line, fast=fast, slow=slow))

    def _take(self, selection: IntArray | BoolArray) -> None:
        self.rows, self.seconds = self.rows[selection], self.seconds[selection]

    def _shift(self, added_to_steps: FloatArray) -> None:
        self.seconds = self.seconds + np.append(0, np.cumsum(added_to_steps))

    def _lines(self, places: IntArray) -> tuple[int | str, ...]:
        return listed(self.table.line_numbers[self.rows[places]])


def _is_day_one(seconds: float) -> bool:
    """Whether this is just after 1 January of a year at which unset clock chips start."""
    starts = (np.datetime64(str(year), "s").astype(np.int64) for year in _FIRST_YEARS)
    return any(-DAY_S <= seconds - start < 3 * DAY_S for start in starts)


def _stray_run(padded: FloatArray, place: int, jitter_s: float) -> tuple[int, int]:
    """The shortest range of rows around `place` whose times are out of line. Empty if none."""
    for length in range(1, _LONGEST_STRAY_RUN + 1):
        found = []
        for first, end in ((place, place + length), (place - length, place)):
            if first >= 0 and end <= padded.size - 2:
                before, *run, after = padded[first : end + 2].tolist()
                if before <= after and min(abs(run[0] - before), abs(after - run[-1])) > jitter_s:
                    found.append((after - before, first, end))
        if found:
            return min(found)[1:]
    return 0, 0
