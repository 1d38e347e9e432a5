"""Whole commands, each a new process, beside the first release's. Needs Linux and git."""

import io
import os
import pty
import subprocess
import sys
import tarfile
import tempfile
import time
from functools import partial
from pathlib import Path

from tests.benchmarks.timing import in_turns, warm

ROOT = Path(__file__).parents[2]
FIRST_RELEASE = "4a46091"
# The warm-up begins right after the first frame, so it marks the moment that the window is up.
WINDOW = """
import os, main, gui.application
gui.application.warm_up = lambda window: os._exit(0)
main.main([])
"""


def start(root, home, words, stderr=None):
    environment = {**os.environ, "PYTHONPATH": str(root), "STACKSCOUT_HOME": str(home)}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, *words]
    return subprocess.Popen(
        command, cwd=root, env=environment, stdout=subprocess.DEVNULL, stderr=stderr
    )


def run(root, home, words):
    assert start(root, home, words).wait() == 0


def diagnosing(name):
    """Each release has its own demo, simulated alike."""
    log, calibration = f"resources/demo/simulated-{name}.csv", "resources/demo/calibration.json"
    return ["main.py", "diagnose", log, "--calibration", calibration, "--lang", "en"]


def first_diagnosis(home):
    ours, terminal = pty.openpty()
    started, shown = time.perf_counter(), b""
    process = start(ROOT, home, diagnosing("cooling"), terminal)
    os.close(terminal)  # so that reading fails, and does not hang, if nothing is said
    while b"first time" not in shown:
        shown += os.read(ours, 1000)
    told_s = time.perf_counter() - started
    assert process.wait() == 0
    os.close(ours)
    return f"{time.perf_counter() - started:.1f} s; says why after {told_s:.1f} s"


def measure():
    with tempfile.TemporaryDirectory() as folder:
        old, old_home, home = (Path(folder) / name for name in ("old", "old-home", "home"))
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(old, filter="data")
        yield "First `diagnose`, compiling the kernels", first_diagnosis(home)
        run(old, old_home, diagnosing("cooling"))
        for kind, name in (("faulty", "cooling"), ("healthy", "healthy")):
            words = diagnosing(name)
            now, then = in_turns(
                3, partial(run, ROOT, home, words), partial(run, old, old_home, words)
            )
            shares = f"{now.wall / then.wall:.2f} of version 1.0's (CPU {now.cpu / then.cpu:.2f})"
            yield f"`diagnose` command, {kind} log", f"{now.wall:.2f} s, {shares}"
        yield "Window up", f"{warm(partial(run, ROOT, home, ['-c', WINDOW])).wall:.2f} s"
