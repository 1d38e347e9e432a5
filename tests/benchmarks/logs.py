"""How long a day at 5 Hz takes to open and diagnose, and how the cost grows with the log.

Each figure comes from a fresh process, imports included. Peak memory needs Linux.
"""

import json
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from engine.demo import DEMO_CALIBRATION, DEMO_LOGS

ROOT = Path(__file__).parents[2]
DAY_ROWS = 432_000
CHILD = """
import json, sys, time
started = time.perf_counter()
from engine.logs.reader import read_log
imported = time.perf_counter()
session = read_log(sys.argv[1])
opened = time.perf_counter()
if len(sys.argv) > 2:
    from pathlib import Path
    from engine.diagnosis.flowchart import diagnose
    from engine.calibration.calibration import load_calibration
    diagnose(session, load_calibration(Path(sys.argv[2])))
status = open("/proc/self/status").read()
print(json.dumps({
    "open_s": opened - started,
    "read_s": opened - imported,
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
    with tempfile.TemporaryDirectory() as folder:
        day = write_long_log(Path(folder) / "day.csv", DAY_ROWS)
        run(DEMO_LOGS[0].path, DEMO_CALIBRATION)  # compiles the kernels
        opened, diagnosed = run(day), run(day, DEMO_CALIBRATION)
        longer = run(write_long_log(Path(folder) / "ten-days.csv", 10 * DAY_ROWS))
    yield "Open 24 h at 5 Hz (432,000 rows, 17 columns)", f"{opened['open_s']:.1f} s", "3 s"
    yield "Diagnose it", f"{diagnosed['diagnose_s']:.1f} s", "15 s"
    yield "Peak memory to open and diagnose it", f"{diagnosed['peak_mb']:.0f} MB", "700 MB"
    for what, key in (("Time", "read_s"), ("Peak memory", "peak_mb")):
        growth = f"{longer[key] / opened[key]:.1f} times"
        yield f"{what} to open a log ten times as long", growth, "about 10 times"
