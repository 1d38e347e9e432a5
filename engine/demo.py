"""The demo: simulated logs of one Nexa-like unit, and its calibration."""

from dataclasses import dataclass
from pathlib import Path

from engine.core.jobs import Job
from engine.core.notices import Notice, notice
from resources import RESOURCES

_FOLDER = RESOURCES / "demo"


@dataclass(frozen=True)
class DemoLog:
    path: Path
    title: Notice


DEMO_LOGS = tuple(
    DemoLog(_FOLDER / f"simulated-{name}.csv", notice(f"diagnosis.demo.{name}"))
    for name in ("cooling", "healthy", "cell", "sensor", "flooding")
)
HEALTHY_LOG = DEMO_LOGS[1].path
BASELINE_LOGS = tuple(_FOLDER / f"simulated-baseline-{number}.csv" for number in (1, 2, 3))
DEMO_CALIBRATION = _FOLDER / "calibration.json"


def warm_up(job: Job) -> None:
    """Compile the kernels, or load them from the cache, by diagnosing the demo."""
    from engine.calibration.calibration import load_calibration
    from engine.diagnosis.baseline import Baseline
    from engine.logs.reader import read_log

    Baseline.of(load_calibration(DEMO_CALIBRATION)).diagnose(read_log(DEMO_LOGS[0].path), job)
