import numpy as np
import pytest

from engine.domain.session import Session
from engine.logs.reader import read_log
from engine.records.wear import measure_wear


def stretches(*parts):
    """Each part is seconds, volts and amperes."""
    seconds, voltage, current = np.array(parts, dtype=float).T
    repeats = seconds.astype(int)
    channels = {"voltage": voltage.repeat(repeats), "current": current.repeat(repeats)}
    return Session(np.arange(seconds.sum()), channels)


def test_stops_add_starts_and_no_hours():
    wear = measure_wear(
        stretches((60, 0, 0), (1800, 30, 20), (600, 0, 0), (1800, 40, 1), (9, 0, 0))
    )
    assert (wear.operating_h, wear.starts, wear.held_power_w) == (1.0, 2, 600.0)


def test_a_short_circuit_or_a_missing_reading_is_not_a_start():
    run = stretches((300, 30, 20), (2, 0, 50), (300, 30, 20), (60, np.nan, 20), (300, 30, 20))
    assert measure_wear(run).starts == 1


def test_a_brief_peak_is_not_held_power():
    assert measure_wear(stretches((500, 26, 46), (900, 40, 5))).held_power_w == 200.0
    assert measure_wear(stretches((500, 26, 46))).held_power_w == 0.0


def test_a_gap_in_the_log_is_not_running_time():
    run = stretches((3601, 30, 20))
    run.time_s[1800:] += 86_400
    assert measure_wear(run).operating_h == pytest.approx(1.0, abs=1e-3)


def test_the_modules_own_state_and_meter_come_first():
    run = stretches((7200, 30, 0))
    run.channels["state_code"] = np.repeat([2.0, 0.0], 3600)
    run.channels["stack_life"] = np.minimum(run.time_s, 3600) + 36_000
    wear = measure_wear(run)
    assert (wear.operating_h, wear.meter_h) == (1.0, 11.0)


def test_a_measured_run_with_deliberate_short_circuits_is_one_start(shared_data):
    mapping = "time=10:ms,voltage=7,current=8,stack_temp=13:F"
    run = read_log(shared_data / "h100" / "fullRace.txt", mapping)
    wear = measure_wear(run)
    assert wear.starts == 1
    assert wear.operating_h == pytest.approx(run.duration_s / 3600, rel=0.02)
