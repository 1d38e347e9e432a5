"""The speed of the thesis's method."""

import timeit

import numpy as np

from engine.calibration.calibration import load_calibration
from engine.demo import DEMO_CALIBRATION
from engine.diagnosis.experiment import run_experiment
from engine.diagnosis.isolation import signature_pass
from engine.diagnosis.load_cycle import four_zone_cycle
from engine.diagnosis.matrix import unit_matrix
from engine.domain.faults import Fault
from engine.domain.profile import nexa_profile
from engine.domain.zones import find_zones
from engine.twin.twin import default_twin


def median_ms(function, repeats):
    return f"{1000 * np.median(timeit.repeat(function, number=1, repeat=repeats)):.2f} ms"


def measure():
    twin = load_calibration(DEMO_CALIBRATION).twin
    matrix, run = unit_matrix(twin), run_experiment(twin, Fault("F3"))
    kept = np.linspace(0, run.zones.size - 1, 1500).astype(int)  # from all four zones
    residuals, zones = run.residuals[:, kept], run.zones[kept]
    yield (
        "Signature pass, 1,500 samples against 14 faults",
        median_ms(lambda: signature_pass(residuals, zones, matrix), 200),
        "2 ms",
    )
    day_a = np.resize(four_zone_cycle(46), 86_400) + np.random.default_rng(0).normal(0, 0.1, 86_400)
    yield "Zones of a 24-hour log", median_ms(lambda: find_zones(day_a, 46), 20), "none"
    fresh = default_twin(nexa_profile())
    yield "Signature matrix, once for each twin", median_ms(lambda: unit_matrix(fresh), 1), "none"


if __name__ == "__main__":
    for line in measure():
        print(*line, sep=" | ")
