"""Each simulated module must be a believable Nexa, or a score on it would say nothing."""

from functools import cache
from statistics import fmean

import pytest

from tests.simulators.common import Fault
from tests.simulators.make_logs import HEADERS, PLANTS, plant_named

pytestmark = pytest.mark.parametrize("name", PLANTS)
IDLE, LOADED = slice(60, 120), slice(-300, None)


@cache
def steady(name, peak, fault=None):
    plant = plant_named(name)
    faults = [Fault(fault)] if fault else []
    return plant.run(plant.Unit.draw(1), 1, faults, "steady", peak, room_c=22, rest_days=1)


def mean(rows, key, part=LOADED):
    return fmean(row[key] for row in rows[part])


def test_it_meets_the_data_sheet(name):
    rows = steady(name, 43)
    assert set(rows[0]) == {"time", *HEADERS}
    assert mean(rows, "volts", IDLE) == pytest.approx(43, rel=0.05)
    assert mean(rows, "amps") == pytest.approx(46, abs=1.5)
    assert mean(rows, "volts") == pytest.approx(26, abs=2)
    assert mean(rows, "stack_t") == pytest.approx(65, abs=4)


def test_an_old_and_rested_unit_raises_no_alarm(name):
    plant = plant_named(name)
    rows = plant.run(plant.Unit.draw(2), 2, peak=38, age_h=1200, rest_days=60, startup=True)
    assert not any(row["warn"] or row["fail"] for row in rows)


@pytest.mark.parametrize(
    ("fault", "key", "part", "low", "high"),
    [
        ("F3", "volts", LOADED, -4, -1),
        ("F4", "volts", LOADED, -0.9, -0.5),
        ("flooding", "volts", LOADED, -4, -0.4),
        ("drying", "volts", LOADED, -4, -0.4),
        ("purge_stuck_closed", "purge_v", LOADED, -1.3, -0.2),
        ("purge_stuck_open", "leak_ppm", LOADED, 500, 8000),
        ("crossover", "volts", IDLE, -3, -0.5),
    ],
)
def test_a_fault_shows_and_is_not_absurd(name, fault, key, part, low, high):
    change = mean(steady(name, 30, fault), key, part) - mean(steady(name, 30), key, part)
    assert low < change < high
