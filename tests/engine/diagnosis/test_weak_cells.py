import numpy as np
import pytest

from engine.domain.profile import stack_profile
from engine.domain.session import Session
from engine.logs.reader import read_log
from tests.engine.diagnosis.judging import judged


def stack(shares, since_s=300):
    """Eight cells that differ by 2 %, some of which fall to a share of their voltage."""
    rng, time_s = np.random.default_rng(1), np.arange(600.0)
    volts = 0.68 * rng.normal(1, 0.02, (8, 1)) + rng.normal(0, 0.002, (8, 600))
    for cell, share in shares.items():
        volts[cell - 1, since_s:] *= share
    cells = {f"cell_{k + 1}": row for k, row in enumerate(volts)}
    return Session(time_s, {"current": np.full(600, 8.0), "voltage": volts.sum(axis=0), **cells})


def weak(log, profile=None):
    found = judged(log, calibrated=False, profile=profile or stack_profile(8, 25.0))
    return [(fault.id, fault.cell) for fault in found.faults]


@pytest.mark.parametrize("since_s", [0, 300])
def test_each_weak_cell_is_one_finding_with_its_number(since_s):
    assert weak(stack({3: 0.8, 8: 0.0}, since_s)) == [("F4", 3), ("F4", 8)]


def test_a_slightly_low_cell_is_not_weak():
    assert weak(stack({1: 0.94}, 0)) == []


def test_the_measured_stack_with_three_dead_cells(shared_data):
    log = read_log(shared_data / "other-loggers/dead-cells.csv")
    for profile in (stack_profile(10, 10.0), stack_profile()):
        assert weak(log, profile) == [("F4", 1), ("F4", 2), ("F4", 3)]
