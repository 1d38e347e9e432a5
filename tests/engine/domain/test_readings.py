import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.domain.readings import readings_of
from engine.domain.session import Session


def readings(time_s, **channels):
    arrays = {name: np.array(values, float) for name, values in channels.items()}
    return readings_of(Session(np.array(time_s, float), arrays))


def test_a_spike_goes_but_a_step_and_a_brief_load_stay():
    amps = np.repeat([10.0, 30.0], 20)
    volts = np.repeat([38.0, 32.0], 20)
    amps[30], volts[30], volts[10] = 45.0, 28.0, 44.0
    clean = readings(range(40), current=amps, voltage=volts)
    assert np.flatnonzero(np.isnan(clean.get("voltage"))).tolist() == [10]
    assert np.array_equal(clean.get("current"), amps)


def test_a_brief_code_survives_the_seconds_median():
    codes = np.zeros(50)
    codes[22] = 6
    assert readings(np.arange(50) / 5, failure_code=codes).get("failure_code").max() == 6


def test_a_gap_has_no_rows_and_is_not_bridged():
    clean = readings([*range(20), *range(5000, 5020)], current=np.ones(40))
    assert len(clean.time_s) == 40
    assert np.flatnonzero(clean.after_gap).tolist() == [0, 20]


def test_a_coarse_log_is_bridged_to_every_second():
    clean = readings(range(0, 100, 10), current=np.arange(10))
    assert clean.period_s == 10
    assert clean.bridged("current")[[0, 4, 6, 90]].tolist() == [0, 0, 1, 9]


@given(st.lists(st.tuples(st.floats(0.01, 500), st.floats()), min_size=1, max_size=60))
def test_any_log_gives_rising_whole_seconds(rows):
    steps_s, values = zip(*rows, strict=True)
    clean = readings(np.cumsum(steps_s), current=values, voltage=values)
    assert np.array_equal(np.diff(clean.time_s) > 1, clean.after_gap[1:])
    assert np.all(np.diff(clean.time_s) >= 1)
    assert not np.isinf(clean.bridged("current")).any()
