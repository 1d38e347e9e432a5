"""How soon the program answers, from the start of a new process."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
RUNS = 5
# The warm-up begins right after the first frame, so it marks the moment that the window is up.
WINDOW = """
import os, main, gui.application
gui.application.warm_up = lambda window: os._exit(0)
main.main([])
"""


def median_seconds(*arguments):
    times = []
    with tempfile.TemporaryDirectory() as home:
        environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "STACKSCOUT_HOME": home}
        for _ in range(RUNS + 1):
            started = time.perf_counter()
            command = [sys.executable, *arguments]
            subprocess.run(command, cwd=ROOT, env=environment, check=True, capture_output=True)
            times.append(time.perf_counter() - started)
    return statistics.median(times[1:])


def measure():
    yield "Window up, warm", f"{median_seconds('-c', WINDOW):.2f} s", "2 s"
    yield "`--help`", f"{median_seconds('main.py', '--help'):.2f} s", "0.3 s"
