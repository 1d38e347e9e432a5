"""How long a usual log takes to diagnose, and a day at 5 Hz to open and diagnose.

The day's figures come from a fresh process, imports included. Peak memory needs Linux.
"""

import json
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from engine.demo import DEMO_CALIBRATION, DEMO_LOGS
from engine.diagnosis.flowchart import diagnose
from tests.benchmarks.timing import warm
from tests.engine.demo_logs import calibration, demo

ROOT = Path(__file__).parents[2]
DAY_ROWS = 432_000
CHILD = """
import json, sys, time
started = time.perf_counter()
from engine.logs.reader import read_log
session = read_log(sys.argv[1])
opened = time.perf_counter()
from pathlib import Path
from engine.diagnosis.flowchart import diagnose
from engine.calibration.calibration import load_calibration
diagnose(session, load_calibration(Path(sys.argv[2])))
status = open("/proc/self/status").read()
print(json.dumps({
    "open_s": opened - started,
    "diagnose_s": time.perf_counter() - opened,
    "peak_mb": int(status.split("VmHWM:")[1].split()[0]) / 1024,
}))
"""


def write_long_log(path, rows):
    """A demo log's 17 columns at 5 Hz, repeated, with five rows to each timestamp."""
    lines = DEMO_LOGS[-1].path.read_text(encoding="utf-8").splitlines()
    heading, *readings = (line for line in lines if not line.startswith("#"))
    readings = [line.split(",", 2)[2] for line in readings]
    start = datetime(2025, 1, 23, 9, 30)
    with path.open("w", encoding="utf-8") as file:
        print(heading, file=file)
        for second in range(rows // 5):
            stamp = f"{start + timedelta(seconds=second):%d/%m/%Y,%H:%M:%S}"
            file.write(f"{stamp},{readings[second % len(readings)]}\n" * 5)
    return path


def run(*arguments):
    command = [sys.executable, "-c", CHILD, *map(str, arguments)]
    return json.loads(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout)


def measure():
    log = demo("cooling")
    took = warm(lambda: diagnose(log, calibration()), 5)
    yield f"Diagnosis alone, faulty {log.duration_s / 60:.0f}-minute log", f"{took.wall:.2f} s"
    with tempfile.TemporaryDirectory() as folder:
        day = run(write_long_log(Path(folder) / "day.csv", DAY_ROWS), DEMO_CALIBRATION)
    yield (
        "A day at 5 Hz, 17 columns: open; diagnose; peak memory",
        f"{day['open_s']:.1f} s; {day['diagnose_s']:.1f} s; {day['peak_mb']:.0f} MB",
    )
