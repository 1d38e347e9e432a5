"""One diagnosis of a usual log."""

import timeit

from engine.diagnosis.flowchart import diagnose
from tests.engine.demo_logs import calibration, demo


def measure():
    log = demo("cooling")
    seconds = min(timeit.repeat(lambda: diagnose(log, calibration()), number=1, repeat=6))
    yield (
        f"Diagnosis of a faulty {log.duration_s / 60:.0f}-minute log, warm",
        f"{seconds:.3f} s",
        "0.25 s",
    )
