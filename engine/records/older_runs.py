"""Recognises a run that has no sketch, from its entry and the curves stored with its diagnosis."""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import groupby
from math import isclose
from typing import Any

import numpy as np

from engine.core.arrays import FloatArray
from engine.records.transaction import Transaction

Curve = tuple[FloatArray, FloatArray]  # whole seconds, and volts
_SAME_START_S = 2.0
_MINUTE_S = 60.0  # Excel drops the seconds
_SAME_METER_H = 5 / 3600
_FEWEST_POINTS = 20
_SAME_V, _OTHER_V = 0.006, 0.06  # differences that rounding explains; that it cannot
_ALIKE_POWER, _SAME_POWER = 2e-3, 1e-6


@dataclass(frozen=True)
class Facts:
    """`entry` has the columns of `sessions`, as stored."""

    entry: Mapping[str, Any]
    read_curve: Callable[[], Curve | None]

    @classmethod
    def stored(cls, transaction: Transaction, entry: Mapping[str, Any]) -> "Facts":
        return cls(entry, lambda: _stored_curve(transaction, entry["id"]))

    @cached_property
    def curve(self) -> Curve | None:
        return self.read_curve()

    @cached_property
    def started_at(self) -> datetime | None:
        return _date(self.entry["started_at"])


def is_one_run(earlier: Facts, later: Facts) -> bool:
    """`later` was opened later. Where the records cannot tell, they are two."""
    a, b = earlier.entry, later.entry
    same_path = a["path"] is not None and a["path"] == b["path"]
    same_length = abs(a["duration_s"] - b["duration_s"]) <= _SAME_START_S
    alike = same_length and isclose(a["held_power_w"], b["held_power_w"], rel_tol=_ALIKE_POWER)
    apart_s = None
    if earlier.started_at and later.started_at:
        apart_s = abs((earlier.started_at - later.started_at).total_seconds())
    if a["simulated"] != b["simulated"] or (apart_s or 0.0) > _MINUTE_S:
        return False
    if apart_s is None and not (same_path or alike):
        return False
    if (by_curves := _curves_agree(earlier.curve, later.curve)) is not None:
        return by_curves
    if (by_meters := _meters_agree(a, b)) is False or not _could_contain(a, b):
        return False
    if same_length:
        exact = a["held_power_w"] > 0 and isclose(
            a["held_power_w"], b["held_power_w"], rel_tol=_SAME_POWER
        )
        return exact or (alike and (apart_s is not None or bool(by_meters)))
    if apart_s is not None:
        return apart_s <= _SAME_START_S or (same_path and bool(by_meters))
    opened, reopened = _date(a["opened_at"]), _date(b["added_at"])
    assert opened and reopened
    too_soon_for_another = (reopened - opened).total_seconds() < b["duration_s"]
    return b["duration_s"] > a["duration_s"] and (bool(by_meters) or too_soon_for_another)


def join_older_runs(transaction: Transaction) -> None:
    """Every entry and diagnosis stays. Of each run, only the longest log goes on counting."""
    transaction.run("UPDATE sessions SET run_id = id")
    entries = transaction.run("SELECT * FROM sessions ORDER BY unit_id, id")
    for _, of_unit in groupby(entries, lambda entry: entry["unit_id"]):
        runs: list[list[Facts]] = []  # each with its longest log first
        for entry in of_unit:
            log = Facts.stored(transaction, dict(entry))
            run = next((run for run in reversed(runs) if is_one_run(run[0], log)), None)
            if run is None:
                runs.append([log])
            else:
                is_longer = entry["duration_s"] > run[0].entry["duration_s"] + _SAME_START_S
                run.insert(0 if is_longer else len(run), log)
        for longest, *copies in runs:
            for copy in copies:
                run_id = longest.entry["id"]
                transaction.update("sessions", copy.entry["id"], run_id=run_id, is_copy=True)


def _could_contain(a: Mapping[str, Any], b: Mapping[str, Any]) -> bool:
    short, long = sorted((a, b), key=lambda entry: entry["duration_s"])
    return bool(
        long["operating_h"] >= short["operating_h"] - _SAME_METER_H
        and long["starts"] >= short["starts"]
        and long["held_power_w"] >= short["held_power_w"] * (1 - _ALIKE_POWER)
    )


def _meters_agree(a: Mapping[str, Any], b: Mapping[str, Any]) -> bool | None:
    """Whether both logs began at the same hour-meter reading. None if the meter cannot tell."""
    if not (a["meter_h"] and b["meter_h"]):
        return None
    run_h = b["operating_h"] - a["operating_h"]
    if abs(b["meter_h"] - a["meter_h"] - run_h) <= _SAME_METER_H + 0.05 * abs(run_h):
        return True
    return None if a["meter_h"] == b["meter_h"] else False


def _curves_agree(a: Curve | None, b: Curve | None) -> bool | None:
    if a is None or b is None:
        return None
    _, in_a, in_b = np.intersect1d(a[0], b[0], return_indices=True)
    volts = a[1][in_a]
    apart_v = np.abs(volts - b[1][in_b])
    known = np.isfinite(apart_v)
    if np.count_nonzero(known) < _FEWEST_POINTS:
        return None
    usual_v = np.percentile(apart_v[known], 90)
    if usual_v <= _SAME_V and np.unique(volts[known]).size >= _FEWEST_POINTS / 2:
        return True
    return False if usual_v > _OTHER_V else None


def _stored_curve(transaction: Transaction, session_id: int) -> Curve | None:
    query = "SELECT traces FROM diagnoses WHERE session_id = ? AND traces IS NOT NULL LIMIT 1"
    for row in transaction.run(query, session_id):
        with suppress(ValueError, LookupError, TypeError):
            traces = json.loads(row["traces"])
            return np.array(traces["time_s"], float), np.array(traces["measured"]["voltage"], float)
    return None


def _date(stored: str | datetime | None) -> datetime | None:
    return datetime.fromisoformat(stored) if isinstance(stored, str) else stored
