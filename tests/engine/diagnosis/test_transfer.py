"""A small part of tests/studies/transfer.py: simulators that share no equation with the twin."""

from functools import cache

import pytest

from engine.calibration.calibrate import calibrate
from engine.domain.profile import nexa_profile
from engine.logs.reader import read_log
from tests.engine.diagnosis.judging import NOTHING_FOUND, ids, judged
from tests.simulators import bench_nexa, field_nexa, make_logs, sealed_nexa
from tests.simulators.common import Fault
from tests.simulators.disturbances import disturb

SEED = 51


@pytest.fixture(scope="module")
def verdict(tmp_path_factory):
    """`field_nexa` logs every channel, and `bench_nexa` only those of the serial port."""
    path = tmp_path_factory.mktemp("transfer") / "log.csv"

    def logged(plant, rows, age_h=0.0):
        return read_log(make_logs.write_log(path, rows, 0, age_h, port_only=plant is bench_nexa))

    @cache
    def calibration(plant, seed):
        return calibrate(
            [logged(plant, r) for r in make_logs.baseline(seed, plant)], nexa_profile()
        )

    def of(plant, *faults, disturbance=None, run=7, calibrated=True, seed=SEED, part=None, **day):
        rows = plant.run(plant.Unit.draw(seed), run, faults, **day)
        rows = disturb(rows, disturbance, SEED)[0] if disturbance else rows
        log = logged(plant, rows, day.get("age_h", 0.0))
        if part:  # as a live window has it
            log = log.between(*part).without("air_flow", "fan")
        return judged(log, calibrated and calibration(plant, seed))

    return of


@pytest.mark.parametrize("plant", [field_nexa, bench_nexa], ids=["field", "bench"])
@pytest.mark.parametrize(
    "day",
    [
        {"load": "random", "rest_days": 90, "startup": True, "peak": 35},
        {"load": "steady", "age_h": 1200},
    ],
)
def test_a_rested_or_aged_stack_is_healthy_and_below_its_calibration(verdict, plant, day):
    found = verdict(plant, **day)
    assert (found.verdict, found.condition.cell_mv < 0) == ("healthy", True)


@pytest.mark.parametrize(
    ("plant", "faults"),
    [
        (field_nexa, [Fault("F4", None, 700), Fault("F14", 0.7)]),
        (field_nexa, [Fault("F8", 1.12, 600, 500)]),
        (bench_nexa, [Fault("F4")]),
        (bench_nexa, [Fault("F10", None, 800)]),
    ],
)
def test_a_fault_lists_the_truth_and_nothing_else(verdict, plant, faults):
    found = verdict(plant, *faults)
    assert (found.verdict, sorted(ids(found.faults))) == ("fault", sorted(ids(faults)))


@pytest.mark.parametrize(("name", "truth"), make_logs.BEYOND.items())
def test_each_new_fault_is_among_the_first_three(verdict, name, truth):
    assert truth in ids(verdict(bench_nexa, Fault(name, None, 600)).faults)[:3]


@pytest.mark.parametrize("kind", ["loose_contact", "noisy_current", "hunting_regulator"])
def test_a_disturbance_outside_the_catalogue_is_unknown(verdict, kind):
    assert verdict(field_nexa, disturbance=kind).verdict == "unknown"


@pytest.mark.parametrize("seed", [3, SEED])
def test_a_load_step_that_deepens_the_sag_of_a_blocked_purge_is_no_dead_cell(verdict, seed):
    blocked = Fault("purge_stuck_closed", None, 522)
    assert ids(verdict(field_nexa, blocked, seed=seed, run=3047, load="random").faults) == ["F17"]


def test_with_no_calibration_a_quarter_of_the_area_lost_shows_against_the_sheet(verdict):
    found = verdict(bench_nexa, Fault("F3", 0.75), calibrated=False, peak=40)
    assert (found.basis, ids(found.faults)[0]) == ("typical", "F3")


@pytest.mark.parametrize(
    ("seed", "run", "load", "rest_days", "part"),
    [
        pytest.param(301, 301019, "steady", 112, (120, 1920), id="loaded within two minutes"),
        pytest.param(301, 301015, "microgrid", 2.4, (3471, 5157), id="begun between two loads"),
        pytest.param(301, 301022, "steady", 0.001, (0, 120), id="just after a warm restart"),
        pytest.param(306, 306045, "polarization", 105, (0, 322), id="rested and hardly loaded"),
    ],
)
def test_a_piece_of_a_healthy_run_raises_nothing(verdict, seed, run, load, rest_days, part):
    found = verdict(field_nexa, seed=seed, run=run, load=load, rest_days=rest_days, part=part)
    assert found.verdict in NOTHING_FOUND


def test_a_purge_that_stops_is_named_at_a_load_too_light_for_a_deep_sag(verdict):
    blocked = Fault("purge_stuck_closed", None, 756)
    found = verdict(sealed_nexa, blocked, seed=313, run=313018, load="microgrid", part=(0, 1800))
    assert ids(found.faults) == ["F17"]


@pytest.mark.parametrize(
    ("plant", "run", "day"),
    [
        (bench_nexa, 421018, {"age_h": 680, "rest_days": 10}),
        (
            field_nexa,
            408036,
            {"load": "random", "rest_days": 43, "startup": True, "part": (0, 9000)},
        ),
    ],
)
def test_with_no_calibration_a_busy_purge_is_no_crossover(verdict, plant, run, day):
    found = verdict(plant, seed=run // 1000, run=run, calibrated=False, **day)
    assert found.verdict == "insufficient_data"
