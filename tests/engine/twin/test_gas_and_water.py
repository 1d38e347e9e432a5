import numpy as np
import pytest

from engine.domain.faults import EXTENSIONS, Fault
from engine.live.virtual import VirtualNexa
from engine.twin.gas_and_water import SimulatedModule
from engine.twin.simulation import simulate
from tests.engine.demo_logs import calibration

CELLS = 47


def run(amps, *ids):
    module = SimulatedModule(calibration().twin, 50.0)
    logged = module.run(np.full(1200, float(amps)), 22.0, [Fault(name) for name in ids]).channels
    return logged | {"sag": 2 * logged["voltage"] / CELLS - logged["purge_voltage"]}


def loss_mv(amps, fault):
    return 1e3 * (run(amps)["voltage"] - run(amps, fault)["voltage"]) / CELLS


def purges(logged):
    return np.flatnonzero(np.diff(logged["sag"]) < -0.1)


def test_a_healthy_module_is_the_twin_with_a_purge_that_follows_the_load():
    logged = run(30)
    plain = simulate(calibration().twin, np.full(1200, 30.0), 22.0, 50.0)
    assert np.array_equal(logged["voltage"], plain.channels["voltage"])
    assert len(purges(logged)) == pytest.approx(2 * len(purges(run(15))), abs=2)
    assert np.array_equal(purges(logged), np.flatnonzero(np.diff(logged["fuel_leak"]) > 100))
    assert np.median(logged["fuel_leak"]) < 60


def test_flooding_grows_at_high_current_and_is_erratic_and_drying_is_ohmic_and_smooth():
    flooded, dry = loss_mv(36, "F15"), loss_mv(36, "F16")
    for loss in (flooded, dry):
        assert loss[:30].max() < 10 and loss[-200:].mean() > 40
    assert np.diff(flooded).std() > 10 * np.diff(dry).std()
    assert abs(loss_mv(9, "F15")).max() < 1
    assert loss_mv(9, "F16")[-1] == pytest.approx(dry[-1] / 4, rel=0.25)


def test_a_blocked_purge_lets_the_pair_sag_with_no_puff():
    logged = run(30, "F17")
    assert np.diff(logged["sag"]).min() >= -1e-9 and logged["sag"][-1] > 2 * run(30)["sag"].max()
    assert np.ptp(logged["fuel_leak"]) == 0


def test_escaping_hydrogen_stays_under_the_alarm():
    ppm = run(30, "F18")["fuel_leak"]
    assert ppm[200:].min() > 2000 and ppm.max() < 8000


def test_crossover_shows_at_idle_and_hardly_under_load():
    assert 20 < loss_mv(1.2, "F19")[30] < 60 and abs(loss_mv(30, "F19")[30]) < 5
    assert 100 < np.median(run(30, "F19")["fuel_leak"]) < 1000


@pytest.mark.parametrize("fault", EXTENSIONS)
def test_the_virtual_nexa_shows_the_fault_and_keeps_running(fault):
    healthy, faulty = (VirtualNexa(calibration().twin) for _ in range(2))
    healthy.load_a = faulty.load_a = 40.0
    faulty.faults = (Fault(fault),)
    for _ in range(300):
        messages = healthy.next_message(), faulty.next_message()
    assert messages[0] != messages[1] and faulty.failure is None
