import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from engine.diagnosis.load_cycle import four_zone_cycle
from engine.domain.zones import find_zones

RATED_A = 46.0


def staircase(*parts):
    """Current and true zone, from (zone, seconds a level, levels) parts."""
    current = np.concatenate([np.repeat(levels, seconds) for _, seconds, levels in parts])
    zones = np.concatenate([np.full(seconds * len(levels), z) for z, seconds, levels in parts])
    return current.astype(float), zones


CYCLE = staircase(
    (1, 360, [1]),
    (2, 180, range(5, 44, 4)),
    (3, 90, [46, 30, 41, 24, 38, 27, 44]),
    (4, 120, [36, 28, 20, 12, 6]),
    (1, 100, [1]),
)


@pytest.mark.parametrize("scale", [1.0, 0.1, 8.0])
def test_a_noisy_cycle_with_spikes_gets_its_zones_on_any_size_of_stack(scale):
    current, truth = CYCLE
    random = np.random.default_rng(1)
    current = current + random.normal(0, 0.2, current.size)
    current[random.choice(current.size, 30)] = 70
    assert np.mean(find_zones(current * scale, RATED_A * scale) == truth) > 0.99


def test_the_thesis_cycle_gets_the_zones_that_the_thesis_gives_it():
    truth = np.repeat([1, 2, 3, 4], np.diff([0, 360, 1680, 2820, 3360]))
    assert np.mean(find_zones(four_zone_cycle(RATED_A), RATED_A) == truth) > 0.98


def test_smooth_ramps_are_found():
    current = np.interp(np.arange(1500), [0, 200, 600, 900, 1300], [1, 1, 40, 40, 1])
    assert find_zones(current, RATED_A)[[100, 400, 750, 1100, 1400]].tolist() == [1, 2, 3, 4, 1]


@pytest.mark.parametrize("levels", [[25], [5, 40, 5], [24, 30, 36, 42, 24], [30, 0] * 20], ids=str)
def test_steady_loads_jumps_and_short_pauses_are_load_changes(levels):
    current = np.repeat([*levels, 30], 10 if 0 in levels else 100).astype(float)
    assert set(find_zones(current, RATED_A)) == {3}


def test_a_gap_is_outside_every_zone_and_does_not_break_a_ramp():
    current, truth = (values.copy() for values in CYCLE)
    current[1000:1100], truth[1000:1100] = np.nan, 0
    assert np.array_equal(find_zones(current, RATED_A), truth)


@given(arrays(float, st.integers(0, 300), elements=st.floats(-100, 100) | st.just(np.nan)))
def test_every_reading_gets_a_zone(current):
    zones = find_zones(np.repeat(current, 7), RATED_A)
    assert np.array_equal(zones == 0, np.isnan(np.repeat(current, 7)))
    assert set(zones) <= {0, 1, 2, 3, 4}
