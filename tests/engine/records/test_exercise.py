from dataclasses import replace

import numpy as np
import pytest

from engine.domain.session import Session
from engine.records.exercise import Ending, exercise_in
from i18n import say

HALF, IDLE = (34, 18, 2), (42, 1, 2)
NORMAL, TRIP, STANDBY = (20, 0, 4), (0, 0, 5), (0, 0, 0)


def run(*parts):
    """Each part is seconds, and then volts, amperes and the module's state."""
    table = np.repeat([values for _, values in parts], [seconds for seconds, _ in parts], axis=0)
    channels = dict(zip(("voltage", "current", "state_code"), table.T.astype(float), strict=True))
    return Session(np.arange(float(len(table))), channels)


@pytest.mark.parametrize(
    ("parts", "counts"),
    [
        ([(601, HALF), (30, NORMAL)], True),
        ([(3000, (27, 44, 2)), (120, IDLE), (30, NORMAL), (60, STANDBY)], True),
        ([(300, HALF), (5, IDLE), (301, HALF), (30, NORMAL)], True),
        ([(700, HALF), (30, NORMAL), (60, HALF), (30, TRIP)], True),
        ([(590, HALF), (30, NORMAL)], False),
        ([(3000, (37, 10, 2)), (30, NORMAL)], False),
        ([(120, HALF), (60, IDLE)] * 10 + [(30, NORMAL)], False),
        ([(8, HALF), (8, IDLE)] * 50 + [(30, NORMAL)], False),
        ([(900, HALF), (30, TRIP)], False),
        ([(900, HALF), (5, NORMAL), (30, TRIP)], False),
        ([(900, HALF), (30, TRIP), (60, IDLE), (30, NORMAL)], False),
        ([(900, HALF), (30, STANDBY)], False),
        ([(900, HALF), (60, IDLE)], False),
    ],
)
def test_only_sustained_half_power_and_a_normal_shutdown_count(parts, counts):
    found = exercise_in(run(*parts))
    assert found.counts is counts
    assert found.lacks is None if counts else " " in say(found.lacks)


def test_with_no_state_the_load_must_come_off_before_the_stop():
    unloaded = run((900, HALF), (20, IDLE), (30, STANDBY)).without("state_code")
    assert exercise_in(unloaded).counts
    assert not exercise_in(run((900, HALF), (30, STANDBY)).without("state_code")).counts
    failed = {**unloaded.channels, "failure_code": 6.0 * (unloaded.time_s >= 920)}
    assert exercise_in(replace(unloaded, channels=failed)).ending is Ending.TRIP


def test_a_gap_breaks_the_spell_and_a_slow_logger_does_not():
    log = run((800, HALF), (60, NORMAL))
    assert not exercise_in(replace(log, time_s=log.time_s + 900 * (log.time_s > 400))).counts
    slow = Session(log.time_s[::30], {name: values[::30] for name, values in log.channels.items()})
    assert exercise_in(slow).counts


def test_a_run_under_way_says_how_long_is_left():
    assert exercise_in(run((400, HALF), (60, IDLE), (101, HALF))).left_s == 500
    assert exercise_in(run((400, HALF), (60, IDLE))).left_s == 600
    assert exercise_in(run((900, HALF), (30, TRIP), (101, HALF))).left_s == 500
    assert exercise_in(run((700, HALF), (60, IDLE))).left_s == 0
    assert exercise_in(Session(np.zeros(0), {})).left_s == 600
